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
    """As read from a file: marks of missing values become blank, and decimal commas points."""
    tidy = text.copy()
    for j in range(text.shape[1]):
        column = text.iloc[:, j].mask(is_blank(text.iloc[:, j]), "")
        # 1,200 could be a thousand and more, so some other cell must show what the comma is.
        is_number = column.str.fullmatch(r"([+-]?\d+(,\d+)?)?").all()
        if is_number and column.str.contains(r",(?!\d{3}$)|^[+-]?0,").any():
            column = column.str.replace(",", ".")
        tidy.iloc[:, j] = column
    return tidy
