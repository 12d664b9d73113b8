"""Which way round a table is, and what each column holds, judged from values and titles."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift

RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize("corner", ["sample", "", "Hybridization REF"])
def test_accessions_across_the_top_outweigh_the_corner(levels, read_frame, assert_holds, corner):
    frame = levels.sub(levels.mean(axis=1), axis=0).round(2).rename_axis(corner)
    frame.columns = [f"TCGA-QQ-{1000 + i}-01" for i in range(14)]
    assert_holds(read_frame(frame), frame)


@given(seed=st.integers(0, 10**6), turned=st.booleans())
def test_levels_alone_show_where_the_genes_are(tmp_path_factory, seed, turned):
    rng = np.random.default_rng(seed)
    values = rng.uniform(2, 14, (30, 1)) + rng.normal(0, 0.7, (30, 20))
    frame = pd.DataFrame(values, [f"u-{j}" for j in range(30)], [f"v-{i}" for i in range(20)])
    path = tmp_path_factory.getbasetemp() / "levels.csv"
    (frame.T if turned else frame).to_csv(path)
    assert netsift.read_expression(path).shape == (20, 30)


def test_a_conflict_stops_and_names_the_option(levels, read_frame, assert_holds):
    frame = levels.set_axis([f"u-{j}" for j in range(40)]).rename_axis("sample")
    with pytest.raises(netsift.InputError, match=r"levels differ.*headed 'sample'.*--genes-in"):
        read_frame(frame)
    assert_holds(read_frame(frame, genes_in="rows"), frame)


def test_repeated_group_names_are_samples(levels, read_frame):
    frame = levels.set_axis(["Control"] * 7 + ["Treatment"] * 7, axis=1).rename_axis("")
    assert read_frame(frame).shape == (14, 40)


ANNOTATIONS = {
    "position": lambda levels: RANDOM.integers(10**5, 10**8, 40),
    "significance": lambda levels: RANDOM.uniform(size=40),
    "fold change": lambda levels: RANDOM.normal(0, 1, 40),
    "mean": lambda levels: levels.mean(axis=1).round(2),
    "total": lambda levels: levels.sum(axis=1),
}


@pytest.mark.parametrize("kind", ANNOTATIONS)
@pytest.mark.parametrize("place", [0, 14])
def test_annotation_is_told_by_its_values(levels, read_frame, assert_holds, kind, place):
    frame = levels.copy()
    frame.insert(place, "Zorp", ANNOTATIONS[kind](levels))
    is_proven = kind in ("mean", "total")
    with contextlib.nullcontext() if is_proven else pytest.warns(match="'Zorp'.*--sample-columns"):
        found = read_frame(frame)
    assert_holds(found, levels)
    assert "Left out as gene annotation: 'Zorp'." in found.notes


def test_a_mean_on_another_scale_goes_with_the_statistics(levels, read_frame, assert_holds):
    mean = 2 ** (levels.mean(axis=1) + RANDOM.normal(0, 0.6, 40))
    with pytest.warns(netsift.DataWarning, match="'level', 'lfc'"):
        assert_holds(read_frame(levels.assign(level=mean, lfc=RANDOM.normal(size=40))), levels)
    with pytest.raises(netsift.InputError, match=r"'level'.*--ignore-columns"):
        read_frame(levels.assign(level=mean))


def test_an_odd_sample_stays_a_sample(counts, read_frame, assert_holds):
    frame = counts.assign(K0_ab=counts["K0_ab"] * 50, K13_ab=RANDOM.permutation(counts["K13_ab"]))
    assert_holds(read_frame(frame), frame)


def test_a_column_of_symbols_shows_that_rows_are_genes(levels, read_frame):
    frame = levels.sub(levels.mean(axis=1), axis=0).set_axis([f"MM{j}" for j in range(40)])
    frame = frame.rename_axis("spot").assign(gene_symbol=levels.index, At=np.arange(40) * 999_983)
    with pytest.warns(netsift.DataWarning, match="'At'"):
        assert read_frame(frame).shape == (14, 40)


def test_options_settle_the_columns(levels, read_frame, assert_holds):
    frame = levels.reset_index().assign(alias=[f"a{j}" for j in range(40)])
    found = read_frame(frame, index=False, id_column="alias", sample_columns=["K1*"])
    assert_holds(found, levels.filter(like="K1").set_axis(frame["alias"]))
    assert_holds(read_frame(levels, ignore_columns=["K0_ab"]), levels.iloc[:, 1:])
    with pytest.raises(netsift.InputError, match="--ignore-columns"):
        read_frame(levels, ignore_columns=["absent"])


def test_a_trait_among_genes_is_set_aside_and_a_silent_gene_is_not(levels, read_frame):
    frame = levels.T.rename_axis("sample").assign(ldl=RANDOM.normal(130, 30, 14).round(1))
    frame[levels.index[0]] = 0.0
    with pytest.warns(netsift.DataWarning, match="'ldl'"):
        found = read_frame(frame)
    assert list(found.metadata) == ["ldl"]
    assert list(found.data) == list(levels.index)
    assert "ldl" in read_frame(frame, gene_columns=["*"]).data


def test_rep_is_a_gene_unless_it_counts_replicates(levels, read_frame):
    assert "rep" in read_frame(levels.rename({levels.index[0]: "rep"})).data
    assert "rep" in read_frame(levels.T.rename_axis("sample").assign(rep=[1, 2] * 7)).metadata


def test_positions_come_before_the_names_in_a_bed_file(levels, read_frame, assert_holds):
    places = pd.DataFrame({"#chr": "chr1", "start": range(40), "end": range(1, 41)})
    frame = pd.concat([places, levels.rename_axis("gene_id").reset_index()], axis=1)
    assert_holds(read_frame(frame, index=False), levels)


def test_two_header_lines_of_quantities(counts, tmp_path, assert_holds):
    frame = pd.concat({"raw_count": counts, "scaled_estimate": counts / 1e6}, axis=1)
    frame = frame.swaplevel(axis=1)[counts.columns]
    lines = [["Hybridization REF", *frame.columns.get_level_values(0)]]
    lines += [["gene_id", *frame.columns.get_level_values(1)], *frame.itertuples()]
    (path := tmp_path / "t.txt").write_text("\n".join("\t".join(map(str, x)) for x in lines))
    with pytest.raises(netsift.InputError, match=r"'raw_count', 'scaled_estimate'.*--quantity"):
        netsift.read_expression(path, quantity="TPM")
    assert_holds(netsift.read_expression(path), counts)
    assert_holds(netsift.read_expression(path, quantity="scaled_estimate"), counts / 1e6)


@pytest.mark.parametrize(
    ("value", "other"),
    [
        ("LFQ intensity {}", "Peptides {}"),
        ("{}.AVG_Signal", "{}.Detection Pval"),
        ("{}_signal", "{}_pvalue"),
    ],
)
def test_quantities_in_titles_are_never_mixed(counts, read_frame, assert_holds, value, other):
    parts = counts.rename(columns=value.format), (counts % 7).rename(columns=other.format)
    assert_holds(read_frame(pd.concat(parts, axis=1)), counts)


def test_tumour_and_normal_are_samples_not_quantities(levels, read_frame):
    frame = levels.set_axis([f"P{i}_{kind}" for i in range(7) for kind in "TN"], axis=1)
    assert read_frame(frame).shape == (14, 40)


def test_decoy_proteins_are_left_out(counts, read_frame, assert_holds):
    frame = counts.rename({counts.index[0]: "CON__P1"}).assign(Reverse=[""] * 39 + ["+"])
    assert_holds(read_frame(frame), counts.iloc[1:-1])


def test_a_long_table(levels, read_frame, assert_holds):
    long = levels.rename_axis(columns="sample").stack().rename("value").reset_index()
    found = read_frame(long.assign(diet=long["sample"].str.len()), index=False)
    assert_holds(found, levels)
    assert list(found.metadata) == ["diet"]
    with pytest.raises(netsift.InputError, match="more than one row"):
        read_frame(pd.concat([long, long.tail(1)]), index=False)


def test_counts_without_a_header_keep_their_first_gene_or_stop(counts, tmp_path):
    counts.to_csv(tmp_path / "t.tsv", sep="\t", header=False)
    with pytest.raises(netsift.InputError, match="header"):
        netsift.read_expression(tmp_path / "t.tsv")


def test_a_worksheet_can_be_named(levels, tmp_path, assert_holds):
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        levels.to_excel(book, sheet_name="all")
        levels.iloc[:20].to_excel(book, sheet_name="some")
    assert_holds(netsift.read_expression(path, worksheet="some"), levels.iloc[:20])
    with pytest.raises(netsift.InputError, match="'all', 'some'"):
        netsift.read_expression(path, worksheet="none")


def test_parquet_keeps_a_named_range_index_and_its_nulls(levels, tmp_path):
    frame = levels.T.set_axis(pd.RangeIndex(101, 115, name="sample"))
    frame.assign(group=["a", None] * 7).to_parquet(path := tmp_path / "t.parquet")
    found = netsift.read_expression(path)
    assert list(found.data.index) == list(map(str, range(101, 115)))
    assert list(found.metadata["group"]) == ["a", ""] * 7


@given(seed=st.integers(0, 10**6), n_genes=st.integers(10, 60), depth=st.floats(0, 1.5))
def test_samples_named_by_words_are_never_dropped(tmp_path_factory, seed, n_genes, depth):
    rng, tissues = (
        np.random.default_rng(seed),
        ["liver", "brain", "heart", "lung", "skin", "gut", "bone", "eye"],
    )
    noise = rng.normal(size=(n_genes, 8)) * rng.uniform(0.2, 1, 8) + rng.normal(0, depth, 8)
    values = np.exp(rng.uniform(2, 8, (n_genes, 1)) + noise).round()
    frame = pd.DataFrame(values, [f"G{j}" for j in range(n_genes)], tissues).rename_axis("gene")
    frame.to_csv(path := tmp_path_factory.getbasetemp() / "tissues.csv")
    with contextlib.suppress(netsift.InputError):  # a conflict stops, and loses nothing
        assert list(netsift.read_expression(path).data.index) == tissues


def test_z_scores_say_nothing_by_their_levels(levels, read_frame, assert_holds):
    frame = levels + np.linspace(-3, 3, 14)  # the samples differ, and the genes will not
    frame = frame.sub(frame.mean(axis=1), axis=0).round(2).rename_axis("")
    assert_holds(read_frame(frame), frame)


def test_logarithms_of_cpm_have_levels_though_many_are_negative(read_frame, assert_holds):
    rng = np.random.default_rng(0)
    values = rng.normal(1, 3.5, (200, 1)) + rng.normal(0, 0.4, (200, 8))
    frame = pd.DataFrame(values, 7 * np.arange(200) + 24, [f"MCL1.D{x}" for x in "GHIJKLMN"])
    assert_holds(read_frame(frame), frame.rename(str))
