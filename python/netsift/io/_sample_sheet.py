"""A separate table about the samples, joined by their names."""

import os
import re
from collections.abc import Sequence
from itertools import chain, takewhile
from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing, warn
from netsift.expression._metadata import as_text, find_column
from netsift.expression._spellings import plain_spelling
from netsift.io._formats import geo_series
from netsift.io._header import find_header, header_and_body
from netsift.io._names import SUMMARY_TITLE
from netsift.io._rows import word_rows
from netsift.io._source import Source

_FEWEST_LINES_ABOUT_COLUMNS = 3  # cBioPortal has four, each as wide as the header under them
_ROW_NUMBER_TITLE = re.compile(r"|index|row|#|x|unnamed: 0|\.\.\.1", re.IGNORECASE)
_KEY_TITLE = re.compile(r"samples?([ ._-]?(id|name|number|no))?|id|name", re.IGNORECASE)
_STARS_ENDING = re.compile(r"(?<=[^\W_])(?=Aligned\.|ReadsPerGene\.)")  # follows without a mark


def read_sample_sheet(sheet: str | os.PathLike[str] | pd.DataFrame) -> pd.DataFrame:
    """All as text, with the samples' names in some column."""
    if isinstance(sheet, pd.DataFrame):
        is_numbered = isinstance(sheet.index, pd.RangeIndex) and sheet.index.name is None
        return as_text(sheet if is_numbered else sheet.reset_index(allow_duplicates=True)).rename(
            columns=str
        )
    source = Source.at(Path(sheet))
    if geo_series.matches(source):
        return geo_series.read_sheet(source)
    rows = list(word_rows(source))
    n_comments = len(list(takewhile(lambda row: row[1][0].startswith("#"), rows)))
    start = n_comments if n_comments >= _FEWEST_LINES_ABOUT_COLUMNS else 0
    first, *rest = find_header(chain(rows[start:]), source)
    is_above_header = _groups_titles(first[1], [cells for _, cells in rest])
    header, body = header_and_body(chain([first] * (not is_above_header), rest), source)
    cells = ([cell.strip() for cell in row] for row in body)
    kept = [row for row in cells if not (SUMMARY_TITLE.fullmatch(row[0]) or row[0] == "#q2:types")]
    return pd.DataFrame(kept, columns=header, dtype=str)


def _groups_titles(line: Sequence[str], below: list[Sequence[str]]) -> bool:
    """Whether a line is a spreadsheet's merged cells: it has gaps above full titles."""
    if len(below) < 2 or len(below[0]) != len(line) or all(cell.strip() for cell in line[1:]):
        return False
    return all(
        title.strip() and all(row[j : j + 1] != [title] for row in below[1:])
        for j, title in enumerate(below[0])
    ) and not re.search(r"\d", "".join(below[0]))


def join_sample_sheet(
    metadata: pd.DataFrame, sheet: pd.DataFrame, wanted: Sequence[str]
) -> tuple[pd.DataFrame, str]:
    """The column that names most of the samples is the key. The sheet's other columns prevail."""
    sheet, note = (
        _with_samples_in_rows(sheet, metadata.index),
        "The sample sheet was joined by name",
    )
    columns = [pd.Index(sheet.iloc[:, j]) for j in range(sheet.shape[1])]
    key, samples, how = _key_column(metadata, columns)
    note += f"{how}."
    names = columns[key]
    unknown, unlisted = names[~names.isin(samples)].unique(), samples[~samples.isin(names)].unique()
    if len(unlisted):
        others = f", while it has {listing(unknown, 10)}, which the table lacks" * bool(
            len(unknown)
        )
        raise InputError(
            f"The sample sheet has no row for the samples {listing(unlisted, 10)}{others}. Names "
            "must match."
        )
    if len(unknown):
        warn(f"The sample sheet lists samples that the table lacks: {listing(unknown, 10)}.")
    others_only = sheet.iloc[:, [j for j, title in enumerate(sheet.columns) if j != key and title]]
    joined, remark = _one_row_each(others_only.set_axis(names)[names.isin(samples)], wanted)
    joined = joined.reindex(samples).set_axis(metadata.index)
    own_only = metadata.drop(columns=joined.columns, errors="ignore")
    return pd.concat([own_only, joined], axis=1), note + remark


def _with_samples_in_rows(sheet: pd.DataFrame, samples: pd.Index) -> pd.DataFrame:
    n_across = samples.isin(sheet.columns).sum()
    if n_across < 2 or n_across <= samples.isin(sheet.to_numpy().ravel()).sum():
        return sheet
    cells = np.vstack([sheet.columns, sheet.to_numpy()]).T
    return pd.DataFrame(cells[1:], columns=cells[0], dtype=str)


def _key_column(metadata: pd.DataFrame, columns: list[pd.Index]) -> tuple[int, pd.Index, str]:
    """Return a column of the sheet, what it calls each sample, and how so if that is another name.

    Failing the samples' names, it has the values of the table's column of the same title. That is
    how cells find the row of their donor.
    """
    samples = metadata.index
    best = max(range(len(columns)), key=lambda j: samples.isin(columns[j]).sum())
    if samples.isin(columns[best]).all():
        return _past_row_numbers(samples, columns, best)
    for j, names in enumerate(columns):
        spelt = _as_in_sheet(samples, names)
        if spelt is None and (plain := _as_in_sheet(names, samples)) is not None:
            spelt = names[plain.get_indexer(samples)] if samples.isin(plain).all() else None
        if spelt is not None:
            own, other = next((a, b) for a, b in zip(samples, spelt, strict=True) if a != b)
            return j, spelt, f", taking {own!r} for {other!r} and so on"
    for j, names in enumerate(columns if not samples.isin(columns[best]).any() else []):
        for title, own in metadata.items():
            is_same = find_column([title], str(names.name)) is not None
            is_numbers = pd.to_numeric(names.to_series(), errors="coerce").notna().any()
            if names.is_unique and (is_same or not is_numbers) and own.isin(names).all():
                return j, pd.Index(own), f" of {title!r}"
    return best, samples, ""


def _past_row_numbers(
    samples: pd.Index, columns: list[pd.Index], first: int
) -> tuple[int, pd.Index, str]:
    """Where samples are called 1, 2 and so on, the sheet's row numbers name them all by chance."""
    own = columns[first]
    counts = ([str(k + start) for k in range(len(own))] for start in (0, 1))
    if list(own) not in counts or not _ROW_NUMBER_TITLE.fullmatch(str(own.name)):
        return first, samples, ""
    rivals = [j for j, x in enumerate(columns) if samples.isin(x).all() and not x.equals(own)]
    for j in rivals:
        if _KEY_TITLE.fullmatch(title := str(columns[j].name)):
            return j, samples, f" in its column {title!r}"
    if rivals:
        warn(
            f"The sample sheet was joined by its row numbers, but {columns[rivals[0]].name!r} has "
            "the same numbers in another order. If those name the samples, title them 'sample'."
        )
    return first, samples, ""


def _as_in_sheet(samples: pd.Index, names: pd.Index) -> pd.Index | None:
    """Sees through letter case, R's make.names, and files' folders and endings, if one to one."""
    distinct = names.unique()
    by_key = dict(zip(map(_key, distinct), distinct, strict=True))
    if len(by_key) < len(distinct):
        return None
    found = []
    for sample in samples:
        words = _key(_STARS_ENDING.sub(".", re.split(r"[/\\]", sample)[-1])).split(".")
        folder = _key("".join(re.split(r"[/\\]", sample)[-2:-1]))
        keys = [_key(sample), *(".".join(words[:k]) for k in range(len(words), 0, -1)), folder]
        found.append(next((by_key[key] for key in keys if key and key in by_key), None))
    return pd.Index(found) if None not in found and len(set(found)) == len(found) else None


def _key(name: str) -> str:
    return plain_spelling(re.sub(r"^X(?=[\d.])", "", re.sub(r"[\W_]", ".", normalize("NFC", name))))


def _one_row_each(rows: pd.DataFrame, wanted: Sequence[str]) -> tuple[pd.DataFrame, str]:
    """A sheet may have a row for each file of a sample. The columns that agree are kept."""
    is_repeat = rows.index.duplicated()
    if not is_repeat.any():
        return rows, ""
    agree = (rows.groupby(level=0).transform("first").to_numpy() == rows.to_numpy()).all(axis=0)
    differing = rows.columns[~agree]
    if not agree.any() or any(find_column(differing, name) is not None for name in wanted):
        raise InputError(
            f"The sample sheet lists {listing(rows.index[is_repeat].unique())} more than once, "
            f"with different values under {listing(differing)}. Keep one row each."
        )
    remark = f" Left out {listing(differing)}, which differs between a sample's rows."
    return rows.loc[~is_repeat, agree], remark * bool(len(differing))
