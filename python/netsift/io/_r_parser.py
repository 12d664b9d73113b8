"""The rdata library's parser, held to lengths that a file of this size can have.

The library allocates whatever length a file states, so a damaged one could take gigabytes. Two
of the places have no public hook, which is why pyproject.toml gives rdata an upper bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from rdata import conversion, parser
from rdata.parser._ascii import ParserASCII
from rdata.parser._xdr import ParserXDR

_SHORT = 100_000  # R saves a sequence such as 1:n in a few bytes, so a small file may have one


def unserialize(data: memoryview) -> Any:
    """`data` start with the line that names the encoding: X for binary, or A for text."""

    def checked(length: Any) -> int:
        if not 0 <= length <= len(data) + _SHORT:
            raise ValueError("A length is more than the file can hold.")
        return int(length)

    def checked_sequence(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def construct(state: Any) -> Any:
            checked(state.value[0])
            return expand(state)

        return construct

    def frame(columns: Any, attributes: Any) -> Any:
        if np.ma.is_masked(names := attributes["row.names"]):  # only their number is saved
            checked(abs(int(names[-1])))
        return conversion.DEFAULT_CLASS_MAP["data.frame"](columns, attributes)

    base: Any = ParserXDR if data[0] == ord("X") else ParserASCII

    class Parser(base):
        def _parse_array(self, dtype: Any) -> Any:
            return self._parse_array_values(dtype, checked(self.parse_int()))

        def _parse_bytecode(self, references: Any, repeated: Any = None) -> Any:
            if repeated is None:
                repeated = [None] * checked(self.parse_int())
            return super()._parse_bytecode(references, repeated)

    compact = dict(parser.DEFAULT_ALTREP_MAP)
    for kind in b"compact_intseq", b"compact_realseq":
        compact[kind] = checked_sequence(compact[kind])
    reader = Parser(data[2:], expand_altrep=True, altrep_constructor_dict=compact)
    parsed = reader.parse_all()
    reader.check_complete()
    # A table needs no other class, and a time series would be expanded to its stated span.
    classes: Any = {name: conversion.DEFAULT_CLASS_MAP[name] for name in ("factor", "ordered")}
    return conversion.convert(
        parsed, constructor_dict={**classes, "data.frame": frame}, default_encoding="utf-8"
    )
