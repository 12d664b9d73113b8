"""Files as other programs write them."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import netsift as ns

VALUES = {"TP53": [1.5, -0.25, 5], "MYC": [2, 4, 6.25]}
ROWS = "TP53\t1.5\t-0.25\t5\nMYC\t2\t4\t6.25\n"
COLUMNS = "sample,TP53,MYC\na,1.5,2\nb,-0.25,4\nc,5,6.25\n"
GEO = (
    '!Series_title\t"A study, of sorts"\n\n!Sample_title\t"one"\t"two"\t"three"\n'
    '!Sample_characteristics_ch1\t"diet: fat"\t"diet: lean"\t"age: 3"\n'
    '!Sample_characteristics_ch1\t"age: 1"\t"age: 2"\t"diet: fat"\n'
    f'!series_matrix_table_begin\n"ID_REF"\t"a"\t"b"\t"c"\n{ROWS}!series_matrix_table_end\n'
)
GCT = "#1.3\n2\t3\t1\t1\nid\tchr\ta\tb\tc\ndiet\tna\tfat\tlean\tfat\n" + ROWS.replace(
    "3\t1", "3\t17\t1"
).replace("C\t", "C\t8\t")
FILES = {
    "title": "My experiment,,\nMade in 2020\n\n" + COLUMNS,
    "comments": "# one, two, three\n" + COLUMNS + "# the end\n",
    "total": COLUMNS + "Total,6.25,12.25\n",
    "csv2": COLUMNS.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + COLUMNS.replace(",", ";"),
    "spaces": COLUMNS.replace(",", "  ").replace("\n", " \n"),
    "old Mac": COLUMNS.replace("\n", "\r").replace("-", "\N{MINUS SIGN}"),
    "hashed header": "#gene\ta\tb\tc\n" + ROWS,
    "GEO": GEO,
    "GCT 1.2": "#1.2\n2\t3\nName\tDescription\ta\tb\tc\n"
    "TP53\t7157\t1.5\t-0.25\t5\nMYC\t\t2\t4\t6.25\n",
    "GCT 1.3": GCT,
    "featureCounts": "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\ta\tb\tc\n"
    "TP53\t17\t1\t9\t+\t9\t1.5\t-0.25\t5\nMYC\t8\t1\t9\t-\t9\t2\t4\t6.25\n",
    "row numbers": '"","gene","length",a,b,c\n1,TP53,9,1.5,-0.25,5\n2,MYC,8,2,4,6.25\n',
    "names last": "a,b,c,Symbol\n1.5,-0.25,5,TP53\n2,4,6.25,MYC\n",
    "STAR": "\ta\tb\tc\nN_unmapped\t9\t9\t9\n" + ROWS,
    "HTSeq": "a\tb\tc\n" + ROWS + "__no_feature\t9\t9\t9\n",
}


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8", **options):
        (tmp_path / "table").write_bytes(content.encode(encoding))
        return ns.read_expression(tmp_path / "table", **options)

    return read


def assert_as_expected(expression):
    assert list(expression.data.index) == ["a", "b", "c"]
    assert expression.data.to_dict("list") == VALUES


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_each_text_format(read, name, encoding):
    assert_as_expected(read(FILES[name], encoding))


@pytest.mark.parametrize("content", [GEO, GCT], ids=["GEO", "GCT"])
def test_a_format_gives_its_metadata_and_notices_a_cut(read, content):
    assert read(content, metadata="Diet").metadata["diet"].tolist() == ["fat", "lean", "fat"]
    with pytest.raises(ns.InputError, match=r"ends before|cut short"):
        read(content[: content.index("MYC")])


def test_workbooks_and_parquet(tmp_path):
    frame = pd.DataFrame(VALUES, index=pd.Index(list("abc"), name="sample"))
    frame.to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    frame.T.rename_axis("gene").to_parquet(tmp_path / "a.parquet")
    for name in "a.xlsx", "a.parquet":
        assert_as_expected(ns.read_expression(tmp_path / name))
    (tmp_path / "b.xlsx").write_bytes((tmp_path / "a.xlsx").read_bytes()[:500])
    with pytest.raises(ns.InputError, match="not a readable"):
        ns.read_expression(tmp_path / "b.xlsx")


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
def test_h5ad_with_a_sparse_layer(tmp_path, anndata):

    frame = pd.DataFrame(VALUES, index=list("abc"))
    annotated = anndata.AnnData(frame * 0, layers={"log": sparse.csr_matrix(frame.to_numpy())})
    annotated.obs["day"] = [1, 2, 3]
    with anndata.settings.override(allow_write_nullable_strings=True):
        annotated.write_h5ad(tmp_path / "a.h5ad")
    expression = ns.read_expression(tmp_path / "a.h5ad", layer="log")
    assert_as_expected(expression)
    assert expression.metadata["day"].tolist() == ["1", "2", "3"]
    with pytest.raises(ns.InputError, match="'log'"):
        ns.read_expression(tmp_path / "a.h5ad", layer="raw")


@pytest.mark.parametrize(
    ("genes", "samples"),
    [
        (["TP53", "MYC", "EGFR"], ["WT_1", "WT_2", "KO_1"]),
        (["ENSG00000141510", "ENSG00000136997", "ENSG00000146648"], ["x", "y", "z"]),
        (["7157", "4609", "1956"], ["GSM1", "GSM2", "GSM3"]),
    ],
)
def test_names_show_which_way_round_it_is(read, genes, samples):
    frame = pd.DataFrame(np.arange(9.0).reshape(3, 3) / 2, samples, genes)
    for written in frame, frame.T:
        assert read(written.to_csv()).data.to_dict("list") == frame.to_dict("list")


def test_doubt_is_an_error_that_a_sample_sheet_settles(read):
    content = ",a,b,c\nx,1,2,3\ny,4,5,6\n"
    with pytest.raises(ns.InputError, match="--genes-in"):
        read(content)
    with pytest.raises(ns.InputError, match="no gene names"):
        read("s1,s2,s3\n1.5,2,3\n4,5,6\n")
    sheet = pd.DataFrame({"diet": ["fat", "lean", "fat", "fat"], "id": list("cbad")})
    with pytest.warns(ns.DataWarning, match="table lacks: 'd'"):
        expression = read(content, samples=sheet)
    assert expression.metadata.to_dict("list") == {"diet": ["fat", "lean", "fat"]}
    with pytest.raises(ns.InputError, match=r"no row for the samples 'c'.*'d'"):
        read(content, samples=sheet[1:])


def test_damaged_names_get_a_warning_and_marks_of_thousands_an_error(read):
    with pytest.warns(ns.DataWarning, match="'1-Mar'"):
        assert "1-Mar" in read(COLUMNS.replace("MYC", "1-Mar")).data
    with pytest.warns(ns.DataWarning, match="Windows-1252"):
        assert "Mÿc" in read(COLUMNS.replace("MYC", "Mÿc"), "cp1252").data
    with pytest.raises(ns.InputError, match="thousands"):
        read("sample\tA\tB\na\t1,200\t30\nb\t2,500\t700\n")


def test_an_unknown_numeric_column_does_not_become_a_gene_unnoticed(read, small):
    with pytest.warns(ns.DataWarning, match="whole numbers.*'Gleason'"):
        read(small.data.assign(Gleason=np.arange(80) % 4).to_csv())


@pytest.mark.parametrize(
    "name", ["hub500.csv", "breast_cancer.csv", "tcell34.csv", "arabidopsis800.csv"]
)
def test_the_public_data_need_no_option(shared, name):
    assert "Genes are in columns" in ns.read_expression(shared / "data" / name).notes[0]
