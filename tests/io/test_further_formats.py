"""R's files, BIOM, Olink, folders of 10x samples, and the formats that are only named."""

import gzip
import io
import json
import pickle
import shutil
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import netsift

FROM_R = Path(__file__).parent / "from_r"
IN_R = pd.DataFrame(
    [[1, 2, 3, 4], [5, np.nan, 0, 8], [0, 9, 7, 0]],
    ["TP53", "MYC", "EGFR"],
    ["GSM1", "GSM2", "GSM3", "GSM4"],
)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("matrix.rds", IN_R),
        ("text.rds", IN_R),
        ("turned.rds", IN_R + 0.5),
        ("frame.rds", IN_R),
        ("sparse.rds", IN_R.fillna(0)),
        ("workspace.RData", IN_R),
    ],
)
def test_what_r_has_saved(assert_holds, tmp_path, name, expected):
    assert_holds(netsift.read_expression(FROM_R / name), expected)
    (packed := tmp_path / name).write_bytes(gzip.compress((FROM_R / name).read_bytes()))
    assert_holds(netsift.read_expression(packed), expected)


def test_a_sheet_from_r_keeps_its_factors_and_gaps():
    found = netsift.read_expression(FROM_R / "matrix.rds", samples=FROM_R / "sheet.rds").metadata
    assert found.to_dict("list") == {
        "diet": ["café", "plain", "", "plain"],
        "age": ["3", "", "5", "6"],
    }


def test_other_objects_of_r_are_named(tmp_path):
    with pytest.raises(netsift.InputError, match=r"'list'.*saveRDS"):
        netsift.read_expression(FROM_R / "list.rds")
    (cut := tmp_path / "cut.rds").write_bytes((FROM_R / "matrix.rds").read_bytes()[:60])
    with pytest.raises(netsift.InputError, match="no readable R file"):
        netsift.read_expression(cut)


def biom_json(counts, kind):
    entries = [[i, j, int(x)] for (i, j), x in np.ndenumerate(counts.to_numpy())]
    return json.dumps(
        {
            "matrix_type": kind,
            "rows": [
                {"id": x, "metadata": {"taxonomy": ["k__B", f"g__{x}"]}} for x in counts.index
            ],
            "columns": [{"id": x, "metadata": {"site": "gut"}} for x in counts],
            "data": entries if kind == "sparse" else counts.to_numpy().tolist(),
        }
    )


@pytest.mark.parametrize("kind", ["sparse", "dense"])
def test_biom_as_json(counts, tmp_path, assert_holds, kind):
    (path := tmp_path / "table.biom").write_text(biom_json(counts, kind))
    assert_holds(found := netsift.read_expression(path), counts)
    assert set(found.metadata["site"]) == {"gut"}
    assert netsift.prepare(found, counts="auto").adjustments.counts == "microbiome"
    named = netsift.read_expression(path, id_column="taxonomy")
    assert named.genes[0] == f"k__B; g__{counts.index[0]}"


def test_biom_as_hdf5_and_in_a_qiime_artifact(counts, tmp_path, assert_holds):
    matrix = sparse.csr_array(counts.T.to_numpy(float))
    with h5py.File(path := tmp_path / "feature-table.biom", "w") as file:
        file["observation/ids"], file["sample/ids"] = list(counts.index), list(counts)
        for name in "data", "indices", "indptr":
            file[f"sample/matrix/{name}"] = getattr(matrix, name)
    with zipfile.ZipFile(artifact := tmp_path / "table.qza", "w") as archive:
        archive.write(path, "0f3a/data/feature-table.biom")
        archive.writestr("0f3a/metadata.yaml", "type: FeatureTable[Frequency]")
    for source in path, artifact:
        assert_holds(netsift.read_expression(source), counts)


@pytest.mark.parametrize("name", ["npx.xlsx", "npx.csv"])
def test_olinks_wide_export(levels, tmp_path, assert_holds, name):
    rows = [
        ["A project", "NPX Manager"],
        ["NPX data"],
        ["Panel", *["Inflammation"] * 42],
        ["Assay", *levels.index, "Plate ID", "QC Deviation from median"],
        ["Uniprot ID", *(f"P{j}" for j in range(40))],
        ["OlinkID", *(f"OID{j}" for j in range(40))],
        [],
        *([sample, *values, "plate 1", 0.01 * len(sample)] for sample, values in levels.items()),
        [],
        ["LOD", *[0.5] * 40],
        ["Missing Data freq.", *["5%"] * 40],
    ]
    cells = pd.DataFrame([[*row, *[None] * (43 - len(row))] for row in rows])
    write = cells.to_excel if name.endswith("xlsx") else cells.to_csv
    write(tmp_path / name, header=False, index=False)
    assert_holds(found := netsift.read_expression(tmp_path / name), levels)
    assert list(found.metadata) == ["Plate ID", "QC Deviation from median"]


def write_sample(folder, prefix, counts):
    folder.mkdir(parents=True, exist_ok=True)
    mmwrite(folder / f"{prefix}matrix.mtx", sparse.coo_array(counts.to_numpy()))
    features = "".join(f"ID-{gene}\t{gene}\tGene Expression\n" for gene in counts.index)
    (folder / f"{prefix}features.tsv").write_text(features)
    (folder / f"{prefix}barcodes.tsv").write_text("\n".join(counts.columns))


def write_h5(path, counts):
    path.parent.mkdir(parents=True, exist_ok=True)
    matrix = sparse.csc_array(counts.to_numpy())
    with h5py.File(path, "w") as file:
        for name in "data", "indices", "indptr", "shape":
            file[f"matrix/{name}"] = getattr(matrix, name)
        file["matrix/barcodes"] = list(counts)
        file["matrix/features/id"] = [f"ID-{gene}" for gene in counts.index]
        file["matrix/features/name"] = list(counts.index)


def test_a_visium_folder_gives_its_filtered_spots(counts, tmp_path, assert_holds):
    write_h5(tmp_path / "filtered_feature_bc_matrix.h5", counts.iloc[:, :9])
    write_h5(tmp_path / "raw_feature_bc_matrix.h5", counts)
    write_sample(tmp_path / "filtered_feature_bc_matrix", "", counts.iloc[:, :9])
    (tmp_path / "spatial").mkdir()
    (tmp_path / "spatial" / "scalefactors_json.json").write_text("{}")
    assert_holds(netsift.read_expression(tmp_path), counts.iloc[:, :9])


LAYOUTS = {
    "prefixes": lambda top, name, x: write_sample(top, f"{name}_", x),
    "folders": lambda top, name, x: write_sample(top / name / "outs" / "filtered_bc", "", x),
    "solo": lambda top, name, x: write_sample(top / name / "Solo.out/Gene/filtered", "", x),
    "h5": lambda top, name, x: write_h5(top / f"{name}_filtered_feature_bc_matrix.h5", x),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_several_10x_samples_are_merged_by_feature(counts, tmp_path, assert_holds, layout):
    LAYOUTS[layout](tmp_path / "all", "GSM1_ctrl", counts)
    LAYOUTS[layout](tmp_path / "all", "GSM2_stim", 2 * counts[::-1])
    sheet = pd.DataFrame({"library": ["GSM2_stim", "GSM1_ctrl"], "sex": ["f", "m"]})
    found = netsift.read_expression(tmp_path / "all", samples=sheet)
    assert_holds(found, counts.add_prefix("GSM1_ctrl_").join(2 * counts.add_prefix("GSM2_stim_")))
    assert list(found.metadata["sample"]) == ["GSM1_ctrl"] * 14 + ["GSM2_stim"] * 14
    assert list(found.metadata["sex"]) == ["m"] * 14 + ["f"] * 14


def test_samples_with_other_features_keep_those_in_common(counts, tmp_path):
    write_sample(tmp_path, "a_", counts)
    write_sample(tmp_path, "b_", counts[3:])
    with pytest.warns(netsift.DataWarning, match="The 37 that all have"):
        assert list(netsift.read_expression(tmp_path).genes) == list(counts.index[3:])


def test_other_counts_of_the_same_cells_are_no_samples(counts, tmp_path):
    write_sample(tmp_path / "Gene" / "filtered", "", counts)
    write_sample(tmp_path / "GeneFull" / "filtered", "", counts)
    with pytest.raises(netsift.InputError, match="Name one"):
        netsift.read_expression(tmp_path)


def test_the_id_column_of_cells(counts, tmp_path, anndata):
    ids = [f"ID-{gene}" for gene in counts.index]
    about = pd.DataFrame({"feature_name": [None, *counts.index[1:]]}, ids)
    cells = anndata.AnnData(counts.T.to_numpy(float), pd.DataFrame(index=counts.columns), about)
    cells.write_h5ad(h5ad := tmp_path / "cells.h5ad")
    named = netsift.read_expression(h5ad, id_column="feature_name")
    assert list(named.genes) == [ids[0], *counts.index[1:]]
    write_h5(tenx := tmp_path / "cells.h5", counts)
    assert list(netsift.read_expression(tenx, id_column="id").genes) == ids
    with h5py.File(loom := tmp_path / "cells.loom", "w") as file:
        file["matrix"], file["col_attrs/CellID"] = counts.to_numpy(), list(counts)
        file["row_attrs/Gene"], file["row_attrs/Accession"] = list(counts.index), ids
    assert list(netsift.read_expression(loom, id_column="accession").genes) == ids
    for path in h5ad, tenx, loom:
        with pytest.raises(netsift.InputError, match="--id-column names 'absent'"):
            netsift.read_expression(path, id_column="absent")


@pytest.mark.parametrize(
    "option", ["layer", "worksheet", "quantity", "sample_columns", "gene_columns", "ignore_columns"]
)
def test_no_option_is_ignored(counts, tmp_path, option):
    write_sample(tmp_path / "tenx", "", counts)
    (tmp_path / "table.biom").write_text(biom_json(counts, "dense"))
    counts.to_csv(tmp_path / "table.csv")
    counts.melt(ignore_index=False, var_name="sample").to_csv(tmp_path / "long.csv")
    (tmp_path / "htseq").mkdir()
    for sample in counts.columns[:3]:
        counts[sample].to_csv(tmp_path / "htseq" / f"{sample}.txt", sep="\t", header=False)
    shutil.copy(FROM_R / "sparse.rds", tmp_path)
    for path in tmp_path.iterdir():
        assert netsift.read_expression(path).shape
        with pytest.raises(netsift.InputError, match=f"--{option.replace('_', '-')}"):
            netsift.read_expression(path, **{option: "absent"})


def test_options_that_contradict_each_other(levels, read_frame):
    with pytest.raises(netsift.InputError, match="--gene-columns for genes in columns"):
        read_frame(levels, genes_in="rows", gene_columns=["K*"])


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (saved(lambda file: np.save(file, np.eye(3))), "NumPy"),
        (pickle.dumps([1]), "pickle"),
        (saved(IN_R.to_feather), "Feather.*Parquet"),
        (gzip.compress(b"@read1\nACGT\n+\nIIII\n"), "FASTQ.*salmon"),
        (b"[CEL]\nVersion=3\n", "CEL.*rma"),
        (b"!Checksum\tabc\n^HEADER\n!Version\t1.2\n", "ADAT.*SomaDataIO"),
        (saved(IN_R.to_stata), "Stata"),
        (b"<!DOCTYPE html>\n<html>", "web page"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_foreign_format_is_named(tmp_path, content, words):
    (path := tmp_path / "data.csv").write_bytes(content)
    with pytest.raises(netsift.InputError, match=words):
        netsift.read_expression(path)


def test_nf_cores_scaled_counts_are_told_by_the_files_name(tmp_path):
    rng = np.random.default_rng(0)
    scaled = pd.DataFrame(rng.lognormal(5, 1.5, (80, 1)) * rng.lognormal(0, 0.3, (80, 12)))
    path = tmp_path / "salmon.merged.gene_counts_length_scaled.tsv"
    scaled.add_prefix("s").rename("g{}".format).rename_axis("gene_id").to_csv(path, sep="\t")
    assert netsift.prepare(path, counts="auto").measurement.kind == "bulk"


def test_pooled_cells_of_a_10x_folder_are_bulk_counts(tmp_path):
    rng = np.random.default_rng(0)
    for donor in "abcd":
        cells = pd.DataFrame(rng.poisson(2, (60, 50))).add_prefix("c").add_prefix("G", axis=0)
        write_sample(tmp_path, f"{donor}_", cells)
    assert netsift.prepare(tmp_path, counts="auto").adjustments.counts == "umi"
    assert netsift.prepare(tmp_path, subject="sample").adjustments.counts == "bulk"


def test_nf_cores_lengths_are_refused(counts, tmp_path):
    counts.to_csv(path := tmp_path / "salmon.merged.gene_lengths.tsv", sep="\t")
    with pytest.raises(netsift.InputError, match="lengths"):
        netsift.read_expression(path)


def test_genera_are_a_microbiome(counts, read_frame):
    table = read_frame(counts.rename_axis("Genus"), genes_in="rows")
    assert netsift.prepare(table, counts="auto").measurement.kind == "microbiome"
