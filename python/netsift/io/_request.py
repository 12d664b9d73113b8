"""What the user says about a file, and what a format's reader returns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift.expression._metadata import find_column


@dataclass(frozen=True)
class Request:
    """The arguments of `read_expression`."""

    genes_in: str | None = None
    metadata: Sequence[str] = ()
    layer: str | None = None
    worksheet: str | None = None
    quantity: str | None = None
    id_column: str | None = None
    sample_columns: Sequence[str] = ()
    gene_columns: Sequence[str] = ()
    ignore_columns: Sequence[str] = ()
    listed_samples: Collection[str] = ()  # every cell of the sample sheet
    backed: bool | None = None


@dataclass(frozen=True)
class Matrix:
    values: Any  # samples x genes: an array, a sparse one, or Values that stay in the file
    samples: Sequence[str]
    genes: Sequence[str]  # may repeat
    notes: Sequence[str]
    metadata: pd.DataFrame = field(default_factory=pd.DataFrame)  # text, by position
    gene_names: dict[str, str] | None = None  # where `genes` are probes, and the file names them
    origin: str = ""  # says why the values are not those of the main matrix


def described(matrix: Matrix, about: dict[str, dict[str, str]]) -> Matrix:
    """With further metadata, given by title and then by sample."""
    columns = {title: [by.get(s, "") for s in matrix.samples] for title, by in about.items()}
    further = pd.DataFrame(columns, dtype=str)
    return replace(matrix, metadata=pd.concat([matrix.metadata, further], axis=1))


def matching_titles(titles: Sequence[str], patterns: Sequence[str], option: str) -> set[str]:
    """Each pattern is a title, several with commas between, or has * for any text."""
    found: set[str] = set()
    for whole in patterns:
        for pattern in [whole] if whole in titles else map(str.strip, whole.split(",")):
            if (title := find_column(titles, pattern)) is not None:
                found.add(title)
            elif matches := {title for title in titles if fnmatchcase(title, pattern)}:
                found |= matches
            else:
                raise InputError(
                    f"{option} names {pattern!r}, which is no column. There are "
                    f"{listing(titles, 8)}."
                )
    return found


def chosen_quantity(
    names: Collection[str], request: Request, default: str | None, where: object
) -> str:
    """Of a file with several values for each sample and gene."""
    name = default if request.quantity is None else find_column(names, request.quantity)
    if name is None:
        raise InputError(
            f"{where} has these quantities for each sample: {listing(names, 10)}. Choose one with "
            "--quantity."
        )
    return str(name)
