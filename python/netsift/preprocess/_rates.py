"""A table as the core's `Rates`: the scores of its counts, or values without counting noise."""

import numpy as np

from netsift import _core
from netsift._utils.columns import orthonormal_basis, standardized
from netsift._utils.errors import InputError, counted
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, Integers
from netsift.expression._expression import Expression
from netsift.preprocess._count_model import Scores, design_of, fit_counts
from netsift.tables._checks import FEWEST_SAMPLES


class RateModel:
    """Fits any of a table's genes, so that a large table can go a block at a time."""

    def __init__(
        self, table: Expression, is_counted: bool, n_jobs: int | None, *given: Floats
    ) -> None:
        self._table, self._n_jobs = table, n_jobs
        self._design = design_of(table, *given) if is_counted else None
        self.dof = self._design.dof if self._design else table.design.n_independent - 1
        if self.dof < FEWEST_SAMPLES:
            raise InputError(
                f"Donors, covariates and factors leave {counted(max(self.dof, 0), 'degree')} of "
                "freedom, which is too few. Use fewer covariates, or more samples."
            )

    def scores(self, genes: Integers) -> Scores:
        """Variables have no counts, and come last."""
        counts, n_exact = self._table.measurement.counts, len(genes)
        if self._design is None or counts is None:
            return self._exact(genes)
        n_exact = int(self._table.genes[genes].isin(self._table.design.variables).sum())
        if n_exact == len(genes):
            return self._exact(genes)
        fitted = fit_counts(
            counts.take(genes=genes[: len(genes) - n_exact]), self._design, self._n_jobs
        )
        return fitted.beside(self._exact(genes[-n_exact:])) if n_exact else fitted

    def rates(
        self, scores: Scores, units: Integers | None = None, *, with_traces: bool = True
    ) -> _core.Rates:
        """`units` are the groups of samples by which influences are summed; by default, donors."""
        donors = self._table.design.donor_numbers()
        units = donors if units is None else units
        directions, sizes = self._traces(scores)
        count = len(sizes) * with_traces
        with execution(self._n_jobs) as run:
            return _core.Rates(
                scores.scores,
                scores.reliabilities,
                scores.variance_influences,
                scores.bends,
                scores.twists,
                self.dof,
                () if units is None else units,
                donors is not None,
                directions[:, :count],
                sizes[:count],
                run,
            )

    def factor_leverages(self, scores: Scores) -> Floats:
        """Return genes x graded factors, which leave two genes the product of their rows."""
        factors = self._table.design.factors
        directions = self._traces(scores)[0][:, factors.n_types if factors else 1 :]
        return orthonormal_basis(directions / np.sqrt(len(scores.spreads)))

    def _exact(self, genes: Integers) -> Scores:
        z = self._table.design.given_covariates(self._table.values.take(genes=genes).to_numpy())
        ones, zeros = np.broadcast_to(z.any(axis=0), z.shape), np.zeros(len(genes))
        arrays = z * np.sqrt(self.dof), ones, z * z - ones / len(z)
        n_levels, n_slopes = (
            (self._design.groups.max() + 1, self._design.covariates.shape[1])
            if self._design
            else (1, 0)
        )
        means = np.zeros((n_levels, len(genes))), np.zeros((n_slopes, len(genes)))
        singles = [np.asfortranarray(x, np.float32) for x in arrays]
        return Scores(singles[0], singles[1], singles[2], *means, zeros, zeros, zeros)

    def _traces(self, scores: Scores) -> tuple[Floats, Floats]:
        """Return how an error in depth or in a hidden factor moves each gene, and their sizes."""
        p, factors = len(scores.spreads), self._table.design.factors
        if self._design is None:
            return np.zeros((p, 0)), np.zeros(0)
        effects, n_genes = np.ones((p, 1)), [self._table.measurement.n_size_genes]
        if factors and factors.count:
            along = self._design.covariates.T @ standardized(factors.scores)
            effects = np.c_[effects, scores.slopes.T @ along]
            n_genes += [p / factors.count] * factors.count
        roots = np.sqrt(scores.mean_reliabilities)
        directions = (
            effects
            * np.divide(roots, scores.spreads, np.zeros(p), where=scores.spreads > 0)[:, None]
        )
        directions /= np.maximum(np.sqrt((directions**2).mean(axis=0)), 1e-300)
        # An estimate from m genes has the error of their mean, which any two then share by 1 / m.
        return directions, 1 / np.array(n_genes)
