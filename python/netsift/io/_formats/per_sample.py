"""A folder with one file for each sample, from salmon, kallisto, RSEM, STAR or HTSeq."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing
from netsift._utils.memory import require_memory
from netsift.io._fixed import oriented
from netsift.io._grid import Grid
from netsift.io._header import header_and_body
from netsift.io._other_rows import COUNTER_ROW
from netsift.io._request import Matrix, Request
from netsift.io._rows import number_rows
from netsift.io._source import Source, distinguishing_names
from netsift.io._text import opening_text
from netsift.io._titles import chosen_quantity

OPTIONS = frozenset({"quantity"})
_COMMON_ENDING = re.compile(r"_?ReadsPerGene.*|[._]quant.*|_counts?\b.*|\..*")
_STRANDS = ("unstranded", "stranded_first", "stranded_second")
_STRANDED_SHARE = 0.8  # of the unstranded counts; half for a library without strands


@dataclass(frozen=True)
class _Kind:
    name: str
    start: str  # a pattern for the first lines, after any comments
    counts: str | None  # the column to read; None for the strand that the library has
    titles: tuple[str, ...] = ()  # where the file has no header


# Where a sample has several files, the first kind is read.
_KINDS = (
    _Kind("RSEM", r"gene_id\ttranscript_id\(s\)\t.*expected_count", "expected_count"),
    _Kind("RSEM isoform", r"transcript_id\tgene_id\t.*expected_count", "expected_count"),
    _Kind("salmon", r"Name\tLength\tEffectiveLength\tTPM\tNumReads", "NumReads"),
    _Kind("kallisto", r"target_id\tlength\teff_length\test_counts", "est_counts"),
    _Kind("GDC STAR", r"gene_id\t.*unstranded\tstranded_first", None),
    _Kind("STAR", r"N_unmapped(\t\d+){3}\r?\n", None, ("gene", *_STRANDS)),
    _Kind("featureCounts", r"Geneid\tChr\tStart\tEnd\tStrand\tLength\t[^\t\n]+\n", ""),
    _Kind("HTSeq", r"((?![\d.]*\t)[^\t\n]+\t\d+\r?\n){3}", "count", ("gene", "count")),
)


def _kind(source: Source) -> _Kind | None:
    text = re.sub(r"\A(#.*\n)*", "", opening_text(source))
    return next((kind for kind in _KINDS if re.match(kind.start, text)), None)


def matches(source: Source) -> bool:
    return source.opener is None or source.is_archive or _kind(source) is not None


def read(source: Source, request: Request) -> Matrix:
    kind, files = _files(source)
    names = distinguishing_names(files, _COMMON_ENDING)
    first = _read_one(files[0], kind)
    require_memory(8.0 * first.size * len(files), f"Merging {counted(len(files), 'file')}")
    tables = [first]
    for file in files[1:]:
        table = _read_one(file, kind)
        if not table.index.equals(first.index):
            odd = first.index.symmetric_difference(table.index).union(
                table.index[table.index.duplicated()]
            )
            if len(odd):
                raise InputError(
                    f"{file} and {files[0]} do not list the same genes ({listing(odd, 3)}). "
                    "Quantify all samples against one reference."
                )
            table = table.reindex(first.index)
        tables.append(table)
    default = _strand(tables) if kind.counts is None else kind.counts or "count"
    quantity = chosen_quantity(list(first.columns), request.quantity, files[0], default)
    if lacking := [
        file for file, table in zip(files, tables, strict=True) if quantity not in table
    ]:
        raise InputError(f"{lacking[0]} has no numbers under {quantity!r}.")
    values = np.array([table[quantity] for table in tables])
    note = f"Merged the {quantity!r} of {counted(len(files), f'{kind.name} file')}."
    matrix = Matrix(values, names, list(first.index), [note], quantity=quantity)
    return oriented(matrix, request, True, f"the output of {kind.name}")


def _files(source: Source) -> tuple[_Kind, list[Source]]:
    found = defaultdict(list)
    for member in source.members or [source]:
        if member.opener and (kind := _kind(member)):
            found[kind].append(member)
    if not found:
        raise InputError(
            f"{source} has neither a 10x matrix nor files from salmon, kallisto, RSEM, STAR, "
            f"featureCounts or HTSeq. Name one table instead. It has "
            f"{listing(member.path.name for member in source.members) or 'no file near its top'}."
        )
    kind = max(
        sorted(found, key=_KINDS.index),
        key=lambda each: len({*distinguishing_names(_preferred(found[each]), _COMMON_ENDING)}),
    )
    if len(files := _preferred(found[kind])) == 1:
        raise InputError(
            f"{files[0]} is one sample, as {kind.name} writes it. Put the files of all samples in "
            "one folder, and give that: netsift merges them."
        )
    return kind, files


def _preferred(files: list[Source]) -> list[Source]:
    """salmon's sums by gene, where it was asked for those beside its transcripts."""
    return [file for file in files if ".genes." in file.path.name] or files


def _read_one(file: Source, kind: _Kind) -> pd.DataFrame:
    """The numeric columns, by gene."""
    rows = (row for row in number_rows(file, None) if not row[1][0].startswith("#"))
    grid = Grid.from_rows(
        *header_and_body(chain([(0, list(kind.titles))] * bool(kind.titles), rows), file), False
    )
    titles = [*grid.header[:-1], "count"] if kind.counts == "" else grid.header
    table = pd.DataFrame(grid.numbers, grid.column_text(0), titles)
    is_number = (
        ~grid.is_word.any(axis=0) & (np.arange(len(titles)) > 0) & ~table.columns.duplicated()
    )
    return table.loc[[not COUNTER_ROW.fullmatch(name) for name in table.index], is_number]


def _strand(tables: list[pd.DataFrame]) -> str:
    totals = np.array([table.reindex(columns=_STRANDS).sum() for table in tables])
    for column in 1, 2:
        if (totals[:, column] > _STRANDED_SHARE * totals[:, 0]).all():
            return _STRANDS[column]
    return _STRANDS[0]
