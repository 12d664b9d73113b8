"""Damaged files give a sound table or an InputError. `make fuzz` searches much further."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netsift as ns
from fuzz_readers import SEEDS, check

MARKS = [
    b"",
    b"\n",
    b"\r",
    b"\t",
    b",",
    b";",
    b" ",
    b'"',
    b"#",
    b"!",
    b"\0",
    b"\xff",
    b"-1",
    b"inf",
]
EDITS = st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(MARKS))


@pytest.mark.slow
@settings(max_examples=150)
@given(st.sampled_from(SEEDS), st.lists(EDITS, max_size=4))
def test_mutated_files(tmp_path_factory, data, edits):
    for place, n_cut, inserted in edits:
        start = int(place * len(data))
        data = data[:start] + inserted + data[start + n_cut :]
    check(data, tmp_path_factory.getbasetemp())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gene,s1,s2\nTotal,1,2\n", "summary"),
        ("gene,start,end\nTP53,1,2\n", "no gene with numbers"),
    ],
)
def test_a_table_with_nothing_left_is_refused(tmp_path, text, words):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(ns.InputError, match=words):
        ns.read_expression(tmp_path / "table.csv")
