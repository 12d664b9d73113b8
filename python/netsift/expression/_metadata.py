"""The text that describes samples."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from netsift._utils.typing import Flags

# "None" is not among them, since it is a common treatment.
_MISSING = ("", "na", "n/a", "#n/a", "nan", "<na>", "null", "[not available]")


def find_column(columns: Iterable[Any], name: str) -> Any | None:
    """The exact name, or else the only one that differs in letter case or surrounding space."""
    columns = list(columns)
    alike = [c for c in columns if str(c).strip().casefold() == name.strip().casefold()]
    return name if name in columns else alike[0] if len(alike) == 1 else None


def is_blank(text: "pd.Series[str]") -> Flags:
    """Where a column of text has no value."""
    return (text.isna() | text.str.strip().str.lower().isin(_MISSING)).to_numpy()


def as_text(metadata: pd.DataFrame) -> pd.DataFrame:
    """Missing values become blank."""
    return metadata.astype(object).where(metadata.notna(), "").astype(str)


def tidied(text: pd.DataFrame) -> pd.DataFrame:
    """As read from a file: marks of missing values become blank, and numbers plain."""
    tidy = text.copy()
    for j in range(text.shape[1]):
        tidy.iloc[:, j] = _plain_numbers(text.iloc[:, j].mask(is_blank(text.iloc[:, j]), ""))
    return tidy


def _plain_numbers(column: "pd.Series[str]") -> "pd.Series[str]":
    """1,200 could be a thousand and more, so some other cell must show the decimal mark."""
    for decimal, thousands in (",", "[. \xa0\u202f]"), ("[.]", "[, \xa0\u202f']"):
        number = rf"([+-]?(\d+|\d{{1,3}}({thousands}\d{{3}})+)({decimal}\d+)?)?"
        proof = rf"{decimal}(?:\d{{1,2}}$|\d{{4}})|^[+-]?0{decimal}|{thousands}\d+{decimal}"
        if column.str.fullmatch(number).all() and column.str.contains(proof).any():
            return column.str.replace(thousands, "", regex=True).str.replace(",", ".")
    return column
