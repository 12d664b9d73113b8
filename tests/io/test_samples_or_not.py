"""Tables with no samples at all, and with rows or columns that only look like one."""

import numpy as np
import pandas as pd
import pytest

import netsift


@pytest.mark.parametrize(
    ("titles", "words"),
    [
        ("baseMean log2FoldChange lfcSE stat pvalue padj", "statistics, not samples"),
        ("logFC AveExpr t P.Value adj.P.Val B", "statistics, not samples"),
        ("p_val avg_log2FC pct.1 pct.2 p_val_adj", "statistics, not samples"),
        ("A_logFC A_FDR B_logFC B_FDR C_logFC C_FDR", "statistics, not samples"),
        ("group scores logfoldchanges pvals pvals_adj pct_nz_group", "statistics, not samples"),
        ("A_p_val A_avg_log2FC A_pct.1 A_pct.2 B_p_val B_pct.1", "statistics, not samples"),
        ("coef stderr N N.not.0 pval qval", "statistics, not samples"),
        ("FPKM FPKM_conf_lo FPKM_conf_hi", "one sample"),
        ("Start End Coverage FPKM TPM", "one sample"),
    ],
)
def test_a_table_without_samples_is_refused(levels, read_frame, titles, words):
    frame = levels.iloc[:, : len(titles.split())].set_axis(titles.split(), axis=1)
    for genes_in in None, "rows":
        with pytest.raises(netsift.InputError, match=words):
            read_frame(frame, genes_in=genes_in)


def test_a_correlation_matrix_is_read_but_not_analysed(levels, read_frame):
    whole = levels.T.corr()
    for matrix in whole, whole.where(np.tri(40, dtype=bool)):
        with pytest.raises(netsift.InputError, match="correlation matrix"):
            netsift.prepare(read_frame(matrix), counts="auto")
    with pytest.raises(netsift.InputError, match="correlation matrix"):
        netsift.find_modules(whole.to_numpy())
    fit = netsift.GraphicalLasso(0.6, covariance="precomputed").fit(read_frame(whole))
    assert fit.precision_.shape == (40, 40)


def test_deep_samples_among_sparse_counts_stay(read_frame, assert_holds):
    rng = np.random.default_rng(0)
    values = rng.poisson(rng.lognormal(2, 1.2, (150, 12))) * (rng.random((150, 12)) < 0.4)
    frame = pd.DataFrame(values).add_prefix("Gut").add_prefix("OTU", axis=0)
    frame = frame.rename(columns={"Gut11": "lake.top.5m"})
    frame["lake.top.5m"] *= 60
    assert_holds(read_frame(frame), frame)


def test_extremes_and_empty_annotation_are_no_samples(levels, read_frame, assert_holds):
    about = {"Remark": np.nan, "Class": "x", "low": levels.min(axis=1), "top": levels.max(axis=1)}
    assert_holds(read_frame(pd.DataFrame(about).join(levels)), levels)


def test_a_sample_under_an_annotations_title_is_not_lost_in_silence(levels, read_frame):
    frame = levels.rename(columns={"K0_ab": "Start"})
    with pytest.warns(netsift.DataWarning, match="'Start'"):
        read_frame(frame)
    sheet = pd.DataFrame({"sample": frame.columns})
    assert "Start" in read_frame(frame, samples=sheet).samples
    with pytest.raises(netsift.InputError, match=r"'n\.d\.' in sample 'K1_ab'"):
        read_frame(levels.assign(K1_ab=["n.d."] * 35 + [1.5] * 5))


@pytest.mark.parametrize(
    ("title", "index"),
    [("nr", range(14)), ("order", np.r_[7:14, 0:7] + 1), ("cell_index", np.arange(14) ** 2)],
)
def test_an_index_of_cells_is_no_gene(counts, read_frame, title, index):
    frame = counts.T.reset_index(drop=True)
    frame.insert(0, title, index)
    assert list(read_frame(frame, index=False, genes_in="columns").genes) == list(counts.index)


def test_numbers_among_the_metadata_are_no_genes(counts, read_frame, assert_holds):
    frame = counts.T.assign(site="gut", year=counts.iloc[0], days_since_start=counts.iloc[1])
    frame.insert(0, "check", "passed")
    frame.insert(0, "scale_factor", counts.iloc[2])
    with pytest.warns(netsift.DataWarning, match="'scale_factor', 'year', 'days_since_start'"):
        assert_holds(read_frame(frame, genes_in="columns"), counts)


def test_what_seurat_says_of_each_cell_is_no_gene(counts, read_frame, assert_holds):
    about = {"nCount_RNA": counts.sum(), "percent.mt": 2.5, "seurat_clusters": np.arange(14) % 3}
    assert_holds(found := read_frame(counts.T.assign(**about), genes_in="columns"), counts)
    assert list(found.metadata) == list(about)


def test_a_sample_with_one_value_is_read_without_numpys_warning(levels, read_frame, assert_holds):
    frame = levels.assign(K0_ab=[7.5] + [np.nan] * 39)
    assert_holds(read_frame(frame), frame)


def test_a_table_in_memory_is_doubted_by_its_names(levels):
    named = levels.set_axis([f"ENSG{j:011}" for j in range(40)])
    with pytest.warns(netsift.DataWarning, match="wrong way round"):
        netsift.prepare(named)
    with pytest.warns(netsift.DataWarning, match="'Length' are named like annotation"):
        netsift.prepare(named.assign(Length=9.5).T)
    assert netsift.prepare(named.T).shape == (14, 40)


def test_ratios_with_replicates_across_the_top_have_genes_in_rows(read_frame, assert_holds):
    titles = [f"{group}.{k}" for group in ("hot", "cold", "dry") for k in (1, 2, 3)]
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 9)).round(2), columns=titles)
    assert_holds(read_frame(frame := frame.add_prefix("spot-", axis=0)), frame)
    with pytest.raises(netsift.InputError, match="--genes-in"):
        read_frame(frame.set_axis(list("abcdefghi"), axis=1))


def test_silent_genes_do_not_make_the_others_suspect(counts, read_frame):
    silent = pd.DataFrame(0, [f"ZZ{j}" for j in range(200)], counts.columns)
    assert read_frame(pd.concat([counts, silent]).rename_axis("gene")).shape == (14, 240)


def test_mothurs_tables(counts, read_frame, assert_holds):
    about = pd.DataFrame({"label": 0.03, "Group": counts.columns, "numOtus": 40})
    taxa = counts.set_axis([f"Otu{j}" for j in range(40)])
    assert_holds(read_frame(about.join(taxa.T.reset_index(drop=True)), index=False), taxa)
    summary = pd.concat([taxa.sum().to_frame("Root").T, taxa]).rename_axis("taxon")
    assert_holds(read_frame(summary.assign(taxlevel=[0] + [1] * 40)), taxa)


def test_humanns_totals(levels, read_frame, assert_holds):
    parts = levels.add_suffix("|g__B.s__B_x", axis=0) / 2
    whole = pd.concat([levels[:1].set_axis(["UNMAPPED"]), levels, parts])
    assert_holds(read_frame(whole.rename_axis("# Pathway")), levels)


@pytest.mark.parametrize("title", ["SampleType", "Sample_Type"])
def test_olinks_long_export(levels, read_frame, title):
    long = levels.set_axis([f"OID{j}" for j in range(40)]).rename_axis("OlinkID")
    long = long.melt(ignore_index=False, var_name="SampleID", value_name="NPX").reset_index()
    long["Assay"] = ["IL6", "IL6", *levels.index[2:]] * 14
    long[title] = np.where(long["SampleID"] == "K0_ab", "PLATE_CONTROL", "SAMPLE")
    with pytest.warns(netsift.DataWarning, match="'IL6'"):
        found = read_frame(long, index=False)
    np.testing.assert_allclose(found.data, levels.T[1:])


def test_the_total_under_a_long_table_is_no_sample(levels, read_frame, assert_holds):
    long = levels.rename_axis(columns="sample").T.stack().rename("value").reset_index()
    long.loc[len(long)] = "Total", "", long["value"].sum()
    assert_holds(read_frame(long, index=False), levels)


def test_an_empty_column_under_an_odd_name_is_no_gene(counts, read_frame, assert_holds):
    with pytest.warns(netsift.DataWarning, match="set aside as metadata: 'genotype'"):
        assert_holds(read_frame(counts.T.assign(genotype=np.nan), genes_in="columns"), counts)


def test_a_sample_whose_ratios_go_the_other_way_stays(read_frame, assert_holds):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 1)) * ([1] * 7 + [-1]) + rng.normal(0, 0.4, (200, 8))
    titles = [*(f"heat {minutes} min" for minutes in range(5, 40, 5)), "37C to 25C"]
    frame = pd.DataFrame(values, columns=titles).add_prefix("gene", axis=0)
    assert_holds(read_frame(frame), frame)


def test_a_very_typical_replicate_stays(levels, read_frame, assert_holds):
    frame = levels.set_axis([f"{x}_{k}" for x in "abcdefg" for k in (1, 2)], axis=1)
    frame.insert(7, "ytf__delQ__1", levels.median(axis=1).round(2))
    assert_holds(read_frame(frame), frame)


def test_cells_are_known_by_their_barcodes_whatever_they_hold(read_frame, assert_holds):
    rng = np.random.default_rng(0)
    barcodes = ["".join(rng.choice(list("ACGT"), 14)) for _ in range(30)]
    frame = pd.DataFrame(rng.poisson(0.3, (20, 30)), columns=barcodes).add_prefix("gene", axis=0)
    frame.iloc[4, 7] = 90
    assert_holds(read_frame(frame), frame)


@pytest.mark.filterwarnings("ignore:.*taken for gene annotation")
@pytest.mark.parametrize("mean", ["{}_avg", "Mean {}", "{}"])
def test_summaries_of_groups_are_no_samples(counts, read_frame, assert_holds, mean):
    samples = counts.iloc[:, :6].set_axis(
        [f"{x}-{k}" for x in ("Con", "HF") for k in "123"], axis=1
    )
    frame = samples.copy()
    for group in "Con", "HF":
        frame[mean.format(group)] = samples.filter(like=group).mean(axis=1).round(2)
        frame[f"{group}_SD"] = samples.filter(like=group).std(axis=1).round(2)
    frame["FC"], frame["P"] = np.random.default_rng(0).uniform(size=(2, 40))
    assert_holds(read_frame(frame), samples)


@pytest.mark.filterwarnings("ignore:.*taken for gene annotation")
def test_a_sample_beside_empty_replicates_is_not_their_mean(counts, read_frame):
    frame = counts.assign(wt=counts["K0_ab"] + 3, wt_1=np.nan, wt_2=np.nan)
    assert "wt" in read_frame(frame).samples


def test_samples_that_are_only_titled_like_summaries_stay(counts, read_frame, assert_holds):
    titles = ["wt", "wt_1", "wt_2", "SD_1", "SD_2", "rat_SD", "FC", "P", "MZ"]
    assert_holds(read_frame(frame := counts.iloc[:, :9].set_axis(titles, axis=1)), frame)


@pytest.mark.filterwarnings("ignore:.*taken for gene annotation")
@pytest.mark.parametrize(
    "titles", [("mz", "rt"), ("row m/z", "row retention time"), ("MASS", "RI")]
)
def test_a_table_of_peaks_has_intensities(counts, read_frame, assert_holds, titles):
    peaks = (counts * 10).set_axis([f"M{100 + j}T{j}" for j in range(40)])
    about = pd.DataFrame(np.random.default_rng(0).uniform(50, 900, (40, 2)), peaks.index, titles)
    assert_holds(found := read_frame(about.join(peaks)), peaks)
    assert netsift.prepare(found, counts="auto").measurement.kind == "intensities"


def test_weights_and_footnotes_are_no_genes(levels, read_frame, assert_holds):
    frame = levels.reindex(["EWEIGHT", *levels.index, "* log2", "Two mice died in week 3"])
    frame.iloc[0] = 1
    assert_holds(read_frame(frame.assign(GWEIGHT=frame.iloc[:, 0] * 0 + 1)), levels)


def test_diversity_is_no_taxon_and_an_index_names_the_cells(counts, read_frame):
    frame = counts.T.set_axis(7 * np.arange(14) ** 2).rename_axis("Cell_Index")
    found = read_frame(frame.assign(Shannon=np.linspace(2, 4, 14)))
    assert list(found.genes) == list(counts.index)
    assert list(found.samples) == list(frame.index.astype(str))


def test_olinks_controls_are_known_by_their_names(levels, read_frame):
    long = levels.rename(columns={"K0_ab": "CONTROL_SAMPLE_US_1"}).rename_axis("Assay")
    long = long.melt(ignore_index=False, var_name="SampleID", value_name="NPX").reset_index()
    found = read_frame(long.assign(OlinkID=[f"OID{j}" for j in range(40)] * 14), index=False)
    np.testing.assert_allclose(found.data, levels.T[1:])
