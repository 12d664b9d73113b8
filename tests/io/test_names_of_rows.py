"""Which column names the rows, and tables in which none does."""

import numpy as np
import pandas as pd
import pytest

import netsift


def layouts(levels, counts):
    """Genes in rows. Each has another sign of that, once its names are gone."""
    rng = np.random.default_rng(2)
    uneven = pd.DataFrame(rng.normal(20, 1, (60, 1)) + np.linspace(-1, 1, 9)).round(2)
    tested = {"baseMean": counts.mean(axis=1), "lfcSE": 0.3, "padj": rng.uniform(size=40)}
    distinct = counts.iloc[:, :6] * 40 + np.arange(40)[:, None]
    return {
        "levels": levels,
        "replicates": uneven.set_axis([f"{x}.{k}" for x in "GNP" for k in (1, 2, 3)], axis=1),
        "codes": uneven.set_axis([f"I{k}_5.08_H_0" for k in range(9)], axis=1),
        "statistics": pd.DataFrame(tested).join(levels),
        "whole numbers": distinct,
        "words": distinct.set_axis(["liver", "heart", "lung", "skin", "bone", "brain"], axis=1),
        "few genes": distinct[:4].set_axis([f"GSM{k}" for k in range(6)], axis=1),
    }


@pytest.mark.parametrize(
    "kind", ["levels", "replicates", "codes", "statistics", "whole numbers", "words", "few genes"]
)
def test_genes_without_names_are_numbered_only_if_asked(levels, counts, read_frame, kind):
    frame = layouts(levels, counts)[kind]
    with pytest.raises(netsift.InputError, match=r"no gene names.*--genes-in rows"):
        read_frame(frame, index=False)
    with pytest.warns(netsift.DataWarning, match="numbered from 1"):
        found = read_frame(frame, index=False, genes_in="rows")
    samples = levels if kind == "statistics" else frame
    assert list(found.samples) == list(samples.columns)
    assert list(found.genes) == [str(j + 1) for j in range(len(frame))]
    np.testing.assert_allclose(found.data, samples.T)


def test_numbered_genes_keep_to_one_quantity(counts, read_frame):
    scaled = (counts / counts.sum() * 1e6).round(2)
    both = counts.join(scaled.add_suffix(" CPM"))
    with pytest.warns(netsift.DataWarning, match="numbered from 1"):
        found = read_frame(both, index=False, genes_in="rows", quantity="CPM")
    np.testing.assert_allclose(found.data, scaled.T)


@pytest.mark.parametrize("title", ["V{}", "X{}", "g{}", "gene_{}", "{}_s_at", "chr1_{}00_9000"])
def test_samples_without_names_are_numbered(read_frame, title):
    rng = np.random.default_rng(3)
    centres = rng.uniform(4, 12, 12) if "chr" in title else 0
    frame = pd.DataFrame(centres + rng.normal(size=(200, 12))).rename(columns=title.format)
    np.testing.assert_allclose(read_frame(frame, index=False).data, frame)


@pytest.mark.parametrize("title", ["V1", "mz", "K99_ab"])
def test_numbers_that_do_not_vary_with_the_samples_are_names(counts, read_frame, title):
    names = 7919 * np.arange(1, 41) % 10007 * 100 + (0.25 if title == "mz" else 0)
    frame = counts.set_axis(names).rename_axis(title)
    assert list(read_frame(frame, genes_in="rows").genes) == list(map(str, names))


def test_the_id_column_names_the_genes_whatever_it_holds(counts, read_frame):
    frame = counts * 40 + np.arange(40)[:, None]
    found = read_frame(frame, index=False, id_column="K0_ab")
    assert list(found.genes) == list(frame["K0_ab"].astype(str))


def test_a_quantity_never_names_the_genes(counts, read_frame):
    with pytest.raises(netsift.InputError, match="no names"):
        read_frame((counts / 7).add_suffix(" CPM").join(counts), index=False)


def test_an_untitled_last_column_names_the_samples(counts, read_frame, assert_holds):
    assert_holds(read_frame(counts.T.assign(**{"": counts.columns}), index=False), counts)


def test_proteins_are_named_by_their_accession(levels, read_frame, assert_holds):
    frame = levels.rename_axis("Accession").reset_index()
    frame.insert(0, "Checked", "False")
    assert_holds(read_frame(frame, index=False), levels)


def test_genes_without_a_symbol_keep_their_identifier(levels, read_frame):
    frame = levels.set_axis(["", "", *levels.index[2:]]).rename_axis("Hugo_Symbol")
    frame.insert(0, "Entrez_Gene_Id", 7 * np.arange(40) + 100)
    assert list(read_frame(frame).genes) == ["100", "107", *levels.index[2:]]


@pytest.mark.parametrize("title", ["#OTU ID", "Entrez_Gene_Id"])
def test_numbers_that_name_the_genes_in_a_later_column(counts, read_frame, assert_holds, title):
    numbers = 7919 * np.arange(1, 41) % 10007
    frame = counts.assign(**{title: numbers}).set_axis(["known", "novel"] * 20).rename_axis("kind")
    assert_holds(read_frame(frame), counts.set_axis(numbers.astype(str)))


@pytest.mark.parametrize("quantities", [["normalized_count"], ["scaled_estimate", "raw_count"]])
def test_values_under_a_second_header_never_name_the_genes(levels, read_frame, quantities):
    frame = pd.concat(dict.fromkeys(quantities, levels), axis=1).swaplevel(axis=1)
    frame = frame.sort_index(axis=1, level=0, sort_remaining=False)
    with pytest.raises(netsift.InputError, match=r"no (gene )?names"):
        read_frame(frame, index=False)


@pytest.mark.parametrize("text", [",gene\n1,TP53\n2,MYC\n", "Protein IDs,Reverse\nP1,\nP2,+\n"])
def test_names_beside_nothing_but_numbering_or_marks(tmp_path, text):
    (tmp_path / "names.csv").write_text(text)
    with pytest.raises(netsift.InputError, match="no column of values"):
        netsift.read_expression(tmp_path / "names.csv")


@pytest.mark.parametrize("title", ["F2_{0}{1}", "m{0}_{1}", "mod_{0}_gene_{1}"])
def test_custom_alone_decides_only_with_a_warning(read_frame, title):
    titles = [title.format(*divmod(j, 4)) for j in range(12)]
    ratios = pd.DataFrame(np.random.default_rng(4).normal(size=(50, 12)), columns=titles)
    with pytest.warns(netsift.DataWarning, match="taken for genes.*--genes-in"):
        assert read_frame(ratios, index=False).shape == (50, 12)
    assert read_frame(ratios, index=False, genes_in="columns").shape == (50, 12)


def test_decimals_on_the_samples_scale_are_no_names(read_frame):
    ratios = pd.DataFrame(np.random.default_rng(4).normal(size=(50, 6)), columns=list("abcdef"))
    with pytest.warns(netsift.DataWarning, match="numbered from 1"):
        np.testing.assert_allclose(read_frame(ratios, index=False, genes_in="rows").data, ratios.T)
