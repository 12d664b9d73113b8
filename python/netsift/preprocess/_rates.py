"""A table as the core's `Rates`: the scores of its counts, or values without counting noise."""

from dataclasses import replace

import numpy as np

from netsift import _core
from netsift._utils.columns import orthonormal_basis, standardized
from netsift._utils.errors import InputError, counted
from netsift._utils.runtime import execution
from netsift._utils.typing import Arrays, Floats, Integers
from netsift.expression._expression import Expression
from netsift.expression._held import held_samples, sorted_by
from netsift.expression._scores import ScoredValues
from netsift.preprocess._count_fit import Scores, fit_scores
from netsift.preprocess._count_model import design_of
from netsift.preprocess._rate_sums import RateSums
from netsift.tables._checks import FEWEST_SAMPLES

# Errors in depth differ between types of cell, and leave their markers correlations of about this
# size. A million cells would show those as edges. The study `atlas-floor` halves and doubles it.
_LEAST_ERROR = 0.01


class RateModel:
    """Fits any of a table's genes, so that a large table can go a block at a time.

    `units` are the groups of samples by which influences are summed; by default, donors. Unless
    `to_all`, the cells that are held stand for the table. `rows` chooses those.
    """

    def __init__(
        self,
        table: Expression,
        is_counted: bool,
        n_jobs: int | None,
        *given: Floats,
        units: Integers | None = None,
        to_all: bool = True,
        rows: Integers | None = None,
    ) -> None:
        self._table, self._n_jobs, n = table, n_jobs, table.shape[0]
        self._design = design_of(table, *given) if is_counted else None
        self._units = table.design.donor_numbers() if units is None else units
        groups = self._design.groups if self._design else None
        is_held = groups is None or table.design.variables  # whose values are filled in already
        if rows is None:
            rows = np.arange(n) if is_held else held_samples(n, groups=groups)
        self.rows = sorted_by(rows, *(x for x in (groups, self._units) if x is not None))
        self._n_samples = n if to_all else len(rows)
        self.dof = self._design.dof if self._design else table.design.n_independent - 1
        self.dof -= n - self._n_samples
        if self.dof < FEWEST_SAMPLES:
            raise InputError(
                f"Donors, covariates and factors leave {counted(max(self.dof, 0), 'degree')} of "
                "freedom, which is too few. Use fewer covariates, or more samples."
            )

    @property
    def groups(self) -> Integers:
        """Of all samples, each of which has its own level."""
        assert self._design is not None
        return self._design.groups

    def scores(self, genes: Integers) -> Scores:
        """Variables have no counts, and come last."""
        counts, n_exact = self._table.measurement.counts, len(genes)
        if self._design is None or counts is None:
            return self._exact(genes)
        n_exact = int(self._table.genes[genes].isin(self._table.design.variables).sum())
        if n_exact == len(genes):
            return self._exact(genes)
        counted_genes, to_all = genes[: len(genes) - n_exact], self._n_samples > len(self.rows)
        if not np.array_equal(counted_genes, np.arange(counts.shape[1])):
            counts = counts.take(genes=counted_genes)
        fitted = fit_scores(counts, self._design, self.rows, self._n_jobs, to_all=to_all)
        fitted = replace(fitted, genes=counted_genes)
        return fitted.beside(self._exact(genes[-n_exact:])) if n_exact else fitted

    def in_all_samples(self, scores: Scores) -> ScoredValues:
        assert self._design is not None and self._table.measurement.counts is not None
        counts = self._table.measurement.counts.take(genes=scores.genes)
        return ScoredValues(counts, counts.samples, counts.genes, self._design, scores.model)

    def sums(
        self, scores: Scores, n_sources: int | None = None, among_sources: Arrays | None = None
    ) -> RateSums:
        """By default every gene is a source."""
        whole = self.in_all_samples(scores) if self._n_samples > len(self.rows) else None
        n_sources, dof_factor = n_sources or len(scores.genes), self._n_samples / self.dof
        return RateSums(
            scores, whole, n_sources, self._units, dof_factor, self._n_jobs, among_sources
        )

    def rates(self, sums: RateSums, *, to_compare: bool = False) -> _core.Rates:
        """Those `to_compare` have influences by any units, and no traces.

        The errors of the traces would differ between the conditions.
        """
        scores, are_donors = sums.held, self._table.design.donors is not None
        has_units = self._units is not None and (are_donors or to_compare)
        directions, sizes = self._traces(scores)
        count = 0 if to_compare else len(sizes)
        of_genes, of_pairs = sums.of_genes, sums.of_pairs
        with execution(self._n_jobs) as run:
            return _core.Rates(
                scores.tables,
                of_genes,
                of_pairs,
                scores.model["bends"],
                scores.model["twists"],
                self._n_samples,
                self.dof,
                _LEAST_ERROR if self._design else 0,
                np.bincount(self._units) / len(self._units) if has_units else (),  # type: ignore[arg-type]
                are_donors,
                sums.of_units,
                directions[:, :count],
                sizes[:count],
                run,
            )

    def factor_leverages(self, scores: Scores) -> Floats:
        """Return genes x graded factors, which leave two genes the product of their rows."""
        factors = self._table.design.factors
        directions = self._traces(scores)[0][:, factors.n_types if factors else 1 :]
        return orthonormal_basis(directions / np.sqrt(len(scores.genes)))

    def factor_loadings(self, scores: Scores) -> Floats:
        """Return genes x orthogonal graded factors, in units of the spread that a gene has left."""
        factors, spreads = self._table.design.factors, scores.model["spreads"]
        if self._design is None or factors is None or factors.count < factors.n_types:
            return np.zeros((len(spreads), 0))
        along = self._design.covariates.T @ standardized(factors.scores[:, factors.n_types - 1 :])
        effects = scores.model["slopes"].T @ orthonormal_basis(along / np.sqrt(len(self.groups)))
        return np.asarray(effects / np.where(spreads > 0, spreads, np.inf)[:, None])

    def _exact(self, genes: Integers) -> Scores:
        z = self._table.design.given_covariates(self._table.values.take(genes=genes).to_numpy())
        z, zeros = z[self.rows], np.zeros(len(genes))
        ones = np.broadcast_to(z.any(axis=0), z.shape)
        arrays = z * np.sqrt(self.dof), ones, z * z - ones / len(z)
        n_slopes = self._design.covariates.shape[1] if self._design else 0
        model = dict.fromkeys(("spreads", "bends", "twists"), zeros)
        model["slopes"] = np.zeros((n_slopes, len(genes)))
        singles = tuple(np.asfortranarray(x, np.float32) for x in arrays)
        return Scores(self.rows, genes, singles, model)

    def _traces(self, scores: Scores) -> tuple[Floats, Floats]:
        """Return how an error in depth or in a hidden factor moves each gene, and their sizes."""
        p, factors = len(scores.genes), self._table.design.factors
        if self._design is None:
            return np.zeros((p, 0)), np.zeros(0)
        effects, n_genes = np.ones((p, 1)), [self._table.measurement.n_size_genes]
        if factors and factors.count:
            along = self._design.covariates.T @ standardized(factors.scores)
            effects = np.c_[effects, scores.model["slopes"].T @ along]
            n_genes += [p / factors.count] * factors.count
        roots, spreads = np.sqrt(scores.mean_reliabilities), scores.model["spreads"]
        directions = effects * np.divide(roots, spreads, np.zeros(p), where=spreads > 0)[:, None]
        directions /= np.maximum(np.sqrt((directions**2).mean(axis=0)), 1e-300)
        # An estimate from m genes has the error of their mean, which any two then share by 1 / m.
        return directions, 1 / np.array(n_genes)
