"""Separators, the ways in which a sheet meets a table, and labels that are spelt in two ways."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift
from netsift.io._lists import read_gene_list

CELLS = ["day 7", "Mar 03 2021", "1 2 3", "a;b", "x|y|z", "7", "2, 4", "5.25"]


@given(st.sampled_from(",;\t|"), st.lists(st.sampled_from(CELLS), min_size=1, max_size=4))
def test_the_separator_gives_the_lines_the_headers_width(tmp_path_factory, separator, cells):
    folder = tmp_path_factory.getbasetemp()
    (table := folder / "four.csv").write_text("gene,s0,s1,s2,s3\nA,1,2,3,4\nB,4,3,2,9\n")
    with (sheet := folder / "sheet.txt").open("w", newline="") as file:
        rows = [[f"s{i}", *cells] for i in range(4)]
        header = ["sample", *"abcd"[: len(cells)]]
        csv.writer(file, delimiter=separator).writerows([header, *rows])
    assert netsift.read_expression(table, samples=sheet).metadata.to_numpy().tolist() == [cells] * 4


@pytest.mark.parametrize(
    ("text", "genes"),
    [
        ("TP53 (7157)\nMYC (4609)\n", ["TP53 (7157)", "MYC (4609)"]),
        ("TP53|7157\nMYC|4609\n", ["TP53|7157", "MYC|4609"]),
        ("gene score\nTP53 1.5\nMYC 2\n", ["TP53", "MYC"]),
        ("TP53 kinase\nMYC factor\n", ["TP53", "MYC"]),
        ("citric acid\nlactic acid\n", ["citric acid", "lactic acid"]),
        ("factor,source\nTP53,a paper\nMYC,a screen\n", ["TP53", "MYC"]),
        ("TP53 MYC", ["TP53", "MYC"]),
        ("TP53,protein 53\nMYC,factor 1\n", ["TP53", "MYC"]),
        ("TP53,TF\nMYC,TF\n", ["TP53", "MYC"]),
        ('"","gene"\n"1","TP53"\n"2","MYC"\n', ["TP53", "MYC"]),
        ('"","x"\n"1","TP53"\n"2","MYC"\n', ["TP53", "MYC"]),
        ('"x"\n"1" "TP53"\n"2" "MYC"\n', ["TP53", "MYC"]),
        ("sep=,\ngene\nTP53\nMYC\n", ["TP53", "MYC"]),
        ("My list\nSaved on Monday\n\ngene\nTP53\nMYC\n", ["TP53", "MYC"]),
        ("Gene symbol\nTF\nMYC\n", ["TF", "MYC"]),
        ("citric acid\nglucose\n", ["citric acid", "glucose"]),
        ("sep=,\nMy list,,\nscore,note,symbol\n1,a,TP53\n2,b,MYC\n3,c,Total\n", ["TP53", "MYC"]),
    ],
)
def test_lists_of_genes(tmp_path, text, genes):
    (path := tmp_path / "genes.txt").write_text(text)
    assert read_gene_list(path) == genes


def test_a_sheet_may_be_turned_or_in_another_case(levels, read_frame, tmp_path):
    sheet = pd.DataFrame({"diet": ["fat", "lean"] * 7, "age": range(14)}, levels.columns)
    for form in sheet.T, sheet.rename(str.lower), sheet.rename("aln/{}.bam".format):
        form.to_csv(path := tmp_path / "sheet.csv")
        found = read_frame(levels, samples=path).metadata
        assert found.to_numpy().tolist() == sheet.astype(str).to_numpy().tolist()


def test_numbered_rows_take_the_names_that_the_sheet_has(levels, read_frame, tmp_path):
    frame = levels.T.rename_axis("ModelID").reset_index()
    frame.insert(0, "RunID", [f"r-{i}" for i in range(14)])
    sheet = pd.DataFrame({"ModelID": levels.columns[::-1], "site": list("abcdefghijklmn")})
    sheet.to_csv(path := tmp_path / "sheet.csv")  # whose rows are numbered too
    found = read_frame(frame, samples=path)
    assert list(found.samples) == list(levels.columns)
    assert "".join(found.metadata["site"]) == "nmlkjihgfedcba"


@pytest.mark.parametrize("other", ["Day 7", "day7", "day\xa07", "\uff44ay 7", "day 7\u200b"])
def test_one_label_in_two_spellings(levels, read_frame, other):
    labels = ["day 7"] * 5 + [other] * 2 + ["day 1"] * 7
    with pytest.warns(netsift.DataWarning, match="taken for the same"):
        found = read_frame(levels, samples=pd.DataFrame({"when": labels}, levels.columns))
    assert netsift.prepare(found, where={"when": other}).shape[0] == 7
    for given_labels in labels, pd.Categorical(labels):
        with pytest.warns(netsift.DataWarning, match="taken for the same"):
            fit = netsift.ConsensusLasso(0.9).fit(levels.T, given_labels)
        assert sorted(fit.networks_) == ["day 1", "day 7"]


def test_genotypes_stay_apart(levels):
    with pytest.warns(netsift.DataWarning, match="kept apart"):
        fit = netsift.ConsensusLasso(0.9).fit(levels.T, ["AA"] * 5 + ["Aa"] * 5 + ["aa"] * 4)
    assert len(fit.networks_) == 3


def test_na_is_a_label_wherever_groups_are_named(levels):
    regions = ["NA", "EU"] * 7
    assert sorted(netsift.ConsensusLasso(0.9).fit(levels.T, regions).networks_) == ["EU", "NA"]
    summary = netsift.summarize_activity(levels.T, regions).activity_by_group
    assert set(summary["group"]) == {"EU", "NA"}


def test_a_word_among_measurements_is_named(levels):
    weights = [*np.linspace(20, 30, 13).round(1).astype(str), "#DIV/0!"]
    table = netsift.Expression(levels.T, pd.DataFrame({"weight": weights}, levels.columns))
    for step in "covariates", "variables":
        with pytest.raises(netsift.InputError, match="'#DIV/0!' for the sample 'K13_ab'"):
            netsift.prepare(table, **{step: ["weight"]})


def test_a_sheets_row_numbers_do_not_name_numbered_samples(levels, read_frame, tmp_path):
    table, path = levels.set_axis(range(1, 15), axis=1), tmp_path / "sheet.csv"
    order = sorted(range(1, 15), key=str)
    sheet = pd.DataFrame({"sample": order, "own": [f"of {k}" for k in order]}, range(1, 15))
    sheet.to_csv(path)
    found = read_frame(table, samples=path).metadata
    assert list(found["own"]) == [f"of {k}" for k in range(1, 15)]
    sheet.rename_axis("mouse").to_csv(path)
    assert list(read_frame(table, samples=path).metadata["own"]) == list(sheet["own"])
    sheet.rename(columns={"sample": "run order"}).to_csv(path)
    with pytest.warns(netsift.DataWarning, match="row numbers, but 'run order'"):
        assert list(read_frame(table, samples=path).metadata["own"]) == list(sheet["own"])


def test_stars_file_names_find_their_rows(levels, read_frame):
    sheet = pd.DataFrame({"name": levels.columns, "age": range(14)})[::-1]
    table = levels.rename(columns="star/{}Aligned.sortedByCoord.out.bam".format)
    assert list(read_frame(table, samples=sheet).metadata["age"]) == list(map(str, range(14)))


def test_a_series_matrix_names_its_samples_in_a_description(levels, read_frame, tmp_path):
    lines = {
        "geo_accession": [f"GSM{k}" for k in range(14)],
        "characteristics_ch1": [f"age: {k}" for k in range(14)],
        "description": ["polyA RNA"] * 14,
        "description ": [f"Library name: {name}" for name in levels.columns[::-1]],
    }
    text = "".join("\t".join([f"!Sample_{key.strip()}", *x]) + "\n" for key, x in lines.items())
    (path := tmp_path / "series.txt").write_text(text)
    found = read_frame(levels, samples=path).metadata
    assert list(found) == ["geo_accession", "age"]
    assert list(found["age"]) == list(map(str, range(13, -1, -1)))


def test_only_ensembl_identifiers_are_listed_without_their_version(levels):
    names = [f"ENSG{j:011}.{j % 7 + 1}" for j in range(39)] + ["AL627309.1"]
    table = levels.set_axis(names).T
    with pytest.warns(netsift.DataWarning, match=r"not in the table.*'AL627309\.2'"):
        kept = netsift.prepare(table, genes=[f"ENSG{3:011}", f"ENSG{5:011}.9", "AL627309.2"])
    assert list(kept.genes) == [names[3], names[5]]
    calm = table.var().iloc[:39].idxmin()
    assert calm in netsift.prepare(table, top=2, always_keep=[calm.split(".")[0]]).genes
