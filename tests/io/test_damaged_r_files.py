"""An R file may state any length, and must not be given the memory for it."""

import struct
import tracemalloc
from pathlib import Path

import pytest

import netsift

FROM_R = Path(__file__).parent / "from_r"
HUGE = 30_000_000
NA, NULL = -(2**31), 254
# R's types, and the flags of an object that has a class, attributes or a tag.
SYMBOL, PAIR, CHAR, INTEGER, REAL, STRING, LIST, BYTECODE, ALTREP = 1, 2, 9, 13, 14, 16, 19, 21, 238
CLASSED, ATTRIBUTED, TAGGED = 1 << 8, 1 << 9, 1 << 10


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def reals(*values):
    return ints(REAL, len(values)) + struct.pack(f">{len(values)}d", *values)


def char(text):
    return ints(CHAR | 64 << 12, len(text)) + text.encode()


def string(text):
    return ints(STRING, 1) + char(text)


def attributes(named):
    pairs = (ints(PAIR | TAGGED, SYMBOL) + char(name) + value for name, value in named.items())
    return b"".join(pairs) + ints(NULL)


def sequence(kind):
    about = ints(PAIR, SYMBOL) + char(kind) + ints(NULL)
    return ints(ALTREP) + about + reals(HUGE, 1, 1) + ints(NULL)


OF_A_FRAME = {
    "names": string("a"),
    "class": string("data.frame"),
    "row.names": ints(INTEGER, 2, NA, -HUGE),
}
OF_A_SERIES = {"tsp": reals(1, HUGE / 50, 1), "class": string("ts")}
OBJECTS = {
    "bytecode": ints(BYTECODE, HUGE, NULL, 0),
    "whole sequence": sequence("compact_intseq"),
    "real sequence": sequence("compact_realseq"),
    "frame": ints(LIST | CLASSED | ATTRIBUTED, 1, NULL) + attributes(OF_A_FRAME),
    "matrix": ints(REAL | ATTRIBUTED, 0) + attributes({"dim": ints(INTEGER, 2, 0, HUGE // 30)}),
    "series": ints(INTEGER | CLASSED | ATTRIBUTED, 1, 7) + attributes(OF_A_SERIES),
}
FILES = {name: b"X\n" + ints(2, 0, 0) + saved for name, saved in OBJECTS.items()}
FILES["text"] = f"A\n2\n0\n0\n{REAL}\n{HUGE}\n1\n".encode()


@pytest.mark.parametrize("kind", FILES)
def test_a_stated_length_takes_no_memory(tmp_path, kind):
    netsift.read_expression(FROM_R / "frame.rds")  # imports the library
    (path := tmp_path / "damaged.rds").write_bytes(FILES[kind])
    tracemalloc.start()
    try:
        with pytest.raises(netsift.InputError, match="saveRDS"):
            netsift.read_expression(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
