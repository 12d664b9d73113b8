"""The design of a study: what each sample belongs to, and how many independent ones are left."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.columns import orthonormal_basis, standardized_residuals
from netsift._utils.typing import Floats, Integers
from netsift.expression._adjustments import Factors, SampleCheck
from netsift.expression._values import Selection, group_means, indicators

_LABELS = (
    "conditions",
    "pairs",
    "subjects",
    "experiments",
    "times",
    "series",
    "treatments",
    "donors",
)


@dataclass(frozen=True, eq=False)
class Design:
    """Each Series has one label for each of the table's present samples, by position."""

    n_samples: int

    conditions: pd.Series[Any] | None = None
    pairs: pd.Series[Any] | None = None  # the subject, where each is in every condition
    subjects: pd.Series[Any] | None = None  # whose samples are averaged, or whose cells are summed
    donors: pd.Series[Any] | None = None  # whose cells stay apart
    experiments: pd.Series[Any] | None = None  # of replicates, in the search for modules
    times: pd.Series[Any] | None = None
    series: pd.Series[Any] | None = None  # the replicates of a time course
    treatments: pd.Series[Any] | None = None  # tight groups of samples that no column has named
    strata: tuple[pd.Series[Any], ...] = ()  # samples that differ in one are never averaged

    covariates: tuple[str, ...] = ()  # the columns that were regressed out
    covariate_dof: int = 0
    covariate_matrix: Floats | None = None  # samples x their columns; unknown for a rebuilt table
    centred_donors: Integers | None = None  # their numbers, once their means are out
    variables: tuple[str, ...] = ()  # the nodes that are traits and not genes
    sample_check: SampleCheck | None = None  # None until replicates have been averaged
    factors: Factors | None = None  # None until they have been looked for

    @property
    def is_paired(self) -> bool:
        return self.pairs is not None

    @property
    def lost_dof(self) -> int:
        """The degrees of freedom that covariates and hidden factors have used up."""
        return self.covariate_dof + (self.factors.lost_dof if self.factors else 0)

    @property
    def n_independent(self) -> int:
        return self.n_samples - self.lost_dof

    @property
    def n_factors(self) -> int:
        return self.factors.count if self.factors else 0

    def leverages(self) -> Floats:
        """Return each sample's leverage in the covariates and factors that are out."""
        leverages: Floats = (self.covariate_basis**2).sum(axis=1)
        if self.factors and self.factors.scores.size:
            leverages += _core.factor_leverages(self.factors.scores, self.factors.kept)
        return leverages

    @cached_property
    def covariate_basis(self) -> Floats:
        """Orthonormal, centred columns that span the covariates, where they are known."""
        if self.centred_donors is None:
            return self.basis_beside_donors
        columns = _group_basis(pd.factorize(self.centred_donors)[0])
        return orthonormal_basis(np.c_[self.basis_beside_donors, columns - columns.mean(axis=0)])

    @cached_property
    def basis_beside_donors(self) -> Floats:
        """The same without the donors, whose columns would be many and long."""
        if self.covariate_matrix is None:
            return np.zeros((self.n_samples, 0))
        return orthonormal_basis(self.covariate_matrix - self.covariate_matrix.mean(axis=0))

    def given_covariates(self, values: Floats) -> Floats:
        """Return each column less the covariates, with unit length, or zero if nothing is left."""
        return standardized_residuals(values, self.covariate_basis)

    def with_covariates(self, basis: Floats, dof: int, **changes: Any) -> Design:
        """Record that these orthonormal columns were regressed out, which took `dof`."""
        matrix = basis if self.covariate_matrix is None else np.c_[self.covariate_matrix, basis]
        return replace(
            self, covariate_dof=self.covariate_dof + dof, covariate_matrix=matrix, **changes
        )

    def with_group_means(self, groups: Integers) -> Design:
        """Record that each group's mean was taken out, at the cost of what that adds."""
        basis = _group_basis(groups)
        n_before = self.covariate_basis.shape[1]
        added = self.with_covariates(basis, 0).covariate_basis.shape[1] - n_before
        return self.with_covariates(basis, added)

    def with_donor_means(self, donors: Integers) -> Design:
        """The same for donors, who get no columns until some are needed."""
        basis = self.basis_beside_donors
        left = orthonormal_basis(basis - group_means(donors, basis)[donors])
        added = int(donors.max()) + left.shape[1] - self.covariate_basis.shape[1]
        return replace(self, covariate_dof=self.covariate_dof + added, centred_donors=donors)

    @property
    def knows_covariates(self) -> bool:
        """A table that was rebuilt from its values knows only their number."""
        return self.covariate_matrix is not None or self.centred_donors is not None

    def take(self, samples: Selection) -> Design:
        """Keep some samples. They are charged all degrees of freedom that the whole has lost."""
        if samples is None:
            return self
        rows = np.arange(self.n_samples)[samples]
        factors = self.factors and replace(self.factors, scores=self.factors.scores[rows])
        matrix = None if self.covariate_matrix is None else self.covariate_matrix[rows]
        return replace(self._labels_of(rows), factors=factors, covariate_matrix=matrix)

    def merged(self, groups: Integers) -> Design:
        """Join the samples of each group, which takes the labels of its first."""
        first = np.unique(groups, return_index=True)[1]
        factors = self.factors and replace(
            self.factors, scores=group_means(groups, self.factors.scores)
        )
        matrix = self.covariate_matrix
        matrix = None if matrix is None else group_means(groups, matrix)
        return replace(self._labels_of(first), factors=factors, covariate_matrix=matrix)

    def condition_numbers(self) -> Integers:
        """Number each sample's condition, in the order in which the conditions first occur."""
        if self.conditions is None:
            return np.zeros(self.n_samples, dtype=int)
        return self.conditions.factorize()[0]

    def condition_sizes(self) -> Integers:
        return np.bincount(self.condition_numbers())

    def donor_numbers(self) -> Integers | None:
        """Number the donors. One whose cells are in several conditions counts once in each."""
        if self.donors is None:
            return None
        keys = self.donors.factorize()[0] * self.n_samples + self.condition_numbers()
        return pd.factorize(keys)[0]

    def units(self) -> Integers:
        """Number the independent units: the subjects of a paired study, or else the samples."""
        return np.arange(self.n_samples) if self.pairs is None else self.pairs.factorize()[0]

    def permutations(self, rng: np.random.Generator, count: int) -> Integers:
        """Draw `count` orders of the rows that are equally likely if the labels do not matter.

        Paired samples change places only within their subject.
        """
        if self.pairs is None:
            blocks = np.arange(self.n_samples)[:, None]
        else:
            blocks = np.argsort(units := self.units(), kind="stable").reshape(units.max() + 1, -1).T
        orders = np.empty((count, self.n_samples), dtype=int)
        orders[:, blocks] = rng.permuted(np.tile(blocks, (count, 1, 1)), axis=1)
        return orders

    def _labels_of(self, rows: Integers) -> Design:
        def part(labels: pd.Series[Any]) -> pd.Series[Any]:
            return labels.iloc[rows].reset_index(drop=True)

        given: dict[str, Any] = {name: getattr(self, name) for name in _LABELS}
        parts: dict[str, Any] = {name: part(x) for name, x in given.items() if x is not None}
        parts |= (
            {} if self.centred_donors is None else {"centred_donors": self.centred_donors[rows]}
        )
        return replace(self, n_samples=len(rows), strata=tuple(map(part, self.strata)), **parts)


def relabellings(
    conditions: Integers, subjects: Integers, rng: np.random.Generator, count: int
) -> Integers:
    """Draw the conditions of some units anew, `count` times.

    The units of one subject change places with each other, and those that are a subject's only one
    with the others that are.
    """
    blocks = np.where(np.bincount(subjects)[subjects] > 1, subjects, -1)
    labels = np.empty((count, len(conditions)), dtype=int)
    shuffled = np.argsort(blocks + rng.random(labels.shape), axis=1)
    labels[:, np.argsort(blocks, kind="stable")] = conditions[shuffled]
    return labels


def _group_basis(groups: Integers) -> Floats:
    """Return an orthonormal column for each group."""
    basis: Floats = indicators(groups).T.toarray() / np.sqrt(np.bincount(groups))
    return basis
