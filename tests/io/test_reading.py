import gzip

import numpy as np
import pytest

import netsift as ns

TABLE = "sample,group,NA,TP53\n007,x,1.5,2\n008,y,-3e-1,4\n009,x,5,6.25\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ns.read_expression(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace(",", "\t"),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace(",", ", ").replace("\n", "\n\n"),
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        gzip.compress(TABLE.encode(), mtime=0),
        TABLE.removeprefix("sample"),
        TABLE.removeprefix("sample,"),
        "gene,007,008,009\ngroup,x,y,x\nNA,1.5,-0.3,5\nTP53,2,4,6.25\n",
    ],
)
def test_variants_read_the_same_and_names_stay_text(read, content):
    expression = read(content)
    assert list(expression.data.index) == ["007", "008", "009"]
    assert expression.data.to_dict("list") == {"NA": [1.5, -0.3, 5], "TP53": [2, 4, 6.25]}
    assert expression.metadata.to_dict("list") == {"group": ["x", "y", "x"]}
    assert "'group'" in expression.notes[-1]


def test_orientation_can_be_given(read):
    assert list(read("x,a,b\ng,1,2\nh,3,4\n", genes_in="rows").data.columns) == ["g", "h"]


def test_a_table_without_sample_names_keeps_its_first_gene(read):
    assert read("a,b\n1.5,2\n3,4\n").data.to_dict("list") == {"a": [1.5, 3], "b": [2, 4]}


def test_gaps_are_read_as_missing(read):
    assert np.isnan(read("a,b\n1,NA\n,4\n5,6\n").data.to_numpy()).sum() == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLE.replace(",4\n", ",low\n"), "'TP53' has 'low' in sample '008'"),
        (TABLE.replace(",4\n", "\n"), "Line 3"),
        ("", "no data"),
        ("a,b\n", "no data"),
        ("1.5,2.5\n3.5,4.5\n", "header"),
        (gzip.compress(TABLE.encode(), mtime=0)[:-9], "damaged gzip"),
    ],
)
def test_a_bad_file_is_explained(read, content, words):
    with pytest.raises(ns.InputError, match=words):
        read(content)


def test_most_variable_keeps_the_order_of_the_table():
    X = np.outer([0, 1, 2], [2, 1, 5, 3])
    assert list(ns.most_variable(X, 3).columns) == ["0", "2", "3"]
