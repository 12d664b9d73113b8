"""Genes that a user names."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing, warn
from netsift._utils.typing import Flags, Integers

_ENSEMBL_VERSION = re.compile(r"^(ENS[A-Z]+\d+)\.\d+$")


def without_versions(names: Iterable[Any]) -> pd.Index:
    """Only of Ensembl's identifiers, since AL627309.1 and AL627309.2 are two genes."""
    return pd.Index([_ENSEMBL_VERSION.sub(r"\1", str(name)) for name in names], dtype=str)


def _places(names: pd.Index, genes: pd.Index) -> Integers:
    """Of each name among the genes, or -1. An Ensembl identifier matches whatever its version."""
    exact = genes.get_indexer(names)
    if not names[exact < 0].str.startswith("ENS").any():
        return exact
    alike = _sole_places(without_versions(names), without_versions(genes))
    return np.where(exact < 0, alike, exact)


def _sole_places(names: pd.Index, genes: pd.Index) -> Integers:
    """Of each name among the genes, or -1 unless exactly one has it."""
    distinct = np.flatnonzero(~genes.duplicated(keep=False))
    return np.append(distinct, -1)[genes[distinct].get_indexer(names)]


def gene_flags(name: str, chosen: Iterable[Any], genes: Sequence[str] | pd.Index) -> Flags:
    """Flag the genes that are given by their names, their positions, or one boolean each."""
    entries = (
        list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
    )
    if len(entries) == len(genes) and all(isinstance(x, bool | np.bool_) for x in entries):
        return np.array(entries, dtype=bool)
    names = [str(entry) for entry in entries]
    positions = _places(pd.Index(names, dtype=str), pd.Index(genes))
    are_positions = all(isinstance(x, int | np.integer) and 0 <= x < len(genes) for x in entries)
    if (positions < 0).all() and are_positions:
        positions = np.array(entries, dtype=int)
    if (positions < 0).all():
        remedy = "Check the identifiers. Is the table transposed?"
        if {str(gene).lower() for gene in genes} & set(map(str.lower, names)):
            remedy = "They differ in letter case, as two species' genes do. Use the table's names."
        raise InputError(
            f"None of the {name} ({listing(names, 3) or 'an empty list'}) is a gene of the table, "
            f"whose genes are {listing(genes, 3)}. {remedy}"
        )
    if (positions < 0).any():
        absent = listing(np.array(names)[positions < 0])
        warn(f"These {name} are not in the table, or were dropped from it: {absent}.")
    return np.isin(np.arange(len(genes)), positions)


def listed_genes(name: str, chosen: Iterable[Any], genes: pd.Index) -> list[str]:
    """Turn a user's list into names, so that it still holds once genes have been dropped."""
    return list(genes[gene_flags(name, chosen, genes)])


def gene_positions(names: Iterable[Any], genes: Sequence[str] | pd.Index, what: str) -> Integers:
    """Return each name's place among the genes, or -1.

    Where most names differ from theirs in letter case, as mouse and human symbols do, that is
    ignored with a warning.
    """
    names, genes = pd.Index(list(map(str, names)), dtype=str), pd.Index(genes, dtype=str)
    exact, alike = _places(names, genes), _sole_places(names.str.upper(), genes.str.upper())
    further = np.flatnonzero((exact < 0) & (alike >= 0))
    if len(further) <= (exact >= 0).sum():
        return exact
    warn(
        f"{counted(len(set(alike[further])), 'gene')} of the {what} were matched regardless of "
        f"letter case, as {names[further[0]]!r} with {genes[alike[further[0]]]!r}. Between mouse "
        "and human that finds most orthologues, but not all."
    )
    return np.where(exact < 0, alike, exact)
