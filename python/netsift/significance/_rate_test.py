"""Which genes are co-expressed, and which of those pairs no third gene explains."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.statistics import hold_without_one, normal_p_values, q_values
from netsift._utils.typing import Arrays, Flags, Floats, Integers
from netsift.expression._expression import Expression
from netsift.preprocess._count_fit import Scores
from netsift.preprocess._count_model import has_many_cells
from netsift.preprocess._rate_sums import RateSums
from netsift.preprocess._rates import RateModel
from netsift.scheduling._passes import stage
from netsift.significance._examined_edges import examine
from netsift.significance._faint_causes import owed_to_faint_causes
from netsift.significance._stages import joined_scans

MOST_EDGES = 100_000  # of co-expression that a result lists
_MOST_LINKS = 1_000_000  # bounds the memory
_WEAKEST_LINK = 2.0  # the statistic by which a rival must go with both genes of a pair
_FEWEST_CARRIERS = 10  # with more, no sample holds a third of a pair's evidence
_CELLS_PER_BLOCK = 50_000_000  # of the targets of regulators


def scan_links(
    rates: _core.Rates,
    scores: Scores,
    n_sources: int,
    n_rivals: int,
    first_target: int,
    fdr: float,
    n_jobs: int | None,
) -> Arrays:
    """Return the pairs that may be edges or rivals, with the histogram of all pairs' statistics.

    A pair of noisy genes can hardly be found, and so is given less of the rate (Genovese et al.
    2006). Its `prior` weight is the product of their reliabilities, and `priors` sums those of all.
    The first `n_rivals` genes are paired with all, but only the first `n_sources` can have edges.
    """
    threshold, weights = min(_WEAKEST_LINK, -special.ndtri(fdr / 2)), scores.mean_reliabilities
    with stage("Testing pairs"), execution(n_jobs) as run:
        pairs, histogram = rates.scan(n_rivals, first_target, threshold, _MOST_LINKS, run)
    earlier = np.cumsum(np.r_[0, weights[:-1] * (np.arange(len(weights) - 1) < n_sources)])
    products = weights[pairs["source"]] * weights[pairs["target"]]
    pairs |= {
        "prior": np.where(pairs["source"] < n_sources, products, 0),
        "priors": np.array([(earlier * weights)[first_target:].sum()]),
        "histogram": histogram,
    }
    if rates.has_donors:
        # They only lower a statistic, and cost a pass for each pair. But a pair that fails in one
        # block of genes could pass among all.
        is_block = n_sources < len(weights)
        may_pass = is_block | (q_values(expected_unrelated(pairs)) <= 2 * fdr)
        with execution(n_jobs) as run:
            source, target = pairs["source"][may_pass], pairs["target"][may_pass]
            own = pairs["statistic"][may_pass]
            pairs["statistic"][may_pass] = rates.by_donor(source, target, own, run)
    return pairs


def expected_unrelated(pairs: Arrays) -> Floats:
    """For each pair, how many unrelated ones would seem as clearly co-expressed."""
    expected = normal_p_values(pairs["statistic"]) * pairs["priors"].sum()
    priors = pairs["prior"]
    return np.asarray(np.divide(expected, priors, np.full(len(priors), np.inf), where=priors > 0))


def test_directness(
    rates: _core.Rates,
    pairs: Arrays,
    n_sources: int,
    tested: Flags,
    fdr: float,
    widening: float,
    n_jobs: int | None,
) -> Arrays:
    """Return what rivals leave of each pair. One that is not tested has a statistic of -inf."""
    least = -special.ndtri(fdr / 2)  # that can pass in the second family
    with stage("Testing rivals"), execution(n_jobs) as run:
        found = rates.test_directness(
            pairs, n_sources, np.flatnonzero(tested), least, widening, run
        )
    left, partial = np.full(len(tested), -np.inf), np.zeros(len(tested))
    rivals = np.full((len(tested), found[2].shape[1]), -1, np.int32)
    left[tested], partial[tested], rivals[tested] = found
    return {"left": left, "partial": partial, "rivals": rivals}


def family_of(expected_false: Floats, fdr: float) -> Flags:
    """Flag the pairs whose directness is worth a test: those that can pass in the first family."""
    return q_values(expected_false) <= fdr / 2


def in_two_families(expected_false: Floats, p_values: Floats, n_chosen: int) -> Floats:
    """Return the expected false findings, where a finding must pass two tests in turn.

    Each test gets half of the rate, and the second has only the pairs that the first has chosen to
    allow for (Bogomolov and Heller 2013).
    """
    both: Floats = 2 * np.maximum(expected_false, p_values * n_chosen)
    return both


@dataclass(frozen=True)
class RateTest:
    """Pairs stand once, with a regulator or the earlier gene as their source."""

    pairs: Arrays
    histogram: Integers  # of all pairs' statistics
    inflation: float  # by which those were divided
    fdr: float
    are_measured: Flags  # for each source, whether its counts are enough to make it a rival

    @property
    def n_tests(self) -> int:
        return int(self.histogram.sum())

    @property
    def n_coexpressed(self) -> int:
        """The number that pass, which can be more than are listed."""
        if len(self.pairs["source"]) < _MOST_LINKS:
            return int(self._coexpression()[1].sum())
        beyond = np.cumsum(self.histogram[::-1])[::-1]
        p_values = normal_p_values(np.arange(len(beyond)) / _core.SCAN_BINS_PER_UNIT)
        return int(beyond[p_values * self.n_tests <= self.fdr * beyond].max(initial=0))

    def coexpressed(self, *, in_full: bool = False) -> Arrays:
        rates, passes = self._coexpression()
        statistics = self.pairs["statistic"]
        kept = np.flatnonzero(passes)
        kept = kept[
            np.argsort(-np.abs(statistics[kept]), kind="stable")[: None if in_full else MOST_EDGES]
        ]
        return self._edges(kept, "correlation", statistics, normal_p_values(statistics), rates)

    def direct(self) -> Arrays:
        plain, left = self.pairs["statistic"], self.pairs["left"]
        first, second = normal_p_values(plain), special.ndtr(-left)
        expected_false = in_two_families(
            expected_unrelated(self.pairs), second, np.isfinite(left).sum()
        )
        rates = q_values(np.where(np.isfinite(left), expected_false, np.inf))
        statistics = np.copysign(np.clip(left, 0, np.abs(plain)), plain)
        return self._edges(
            self._holding(rates), "partial", statistics, np.maximum(first, second), rates
        )

    def _coexpression(self) -> tuple[Floats, Flags]:
        rates = q_values(expected_unrelated(self.pairs))
        return rates, self._holding(rates)

    def _holding(self, rates: Floats) -> Flags:
        passes: Flags = rates <= self.fdr
        passes[passes] = hold_without_one(self.pairs["if_swayed"][passes], self.fdr)
        return passes

    def _edges(self, kept: Integers | Flags, weight: str, *evidence: Floats) -> Arrays:
        columns = self.pairs["source"], self.pairs["target"], np.clip(self.pairs[weight], -1, 1)
        names = "source", "target", "weight", "statistic", "p_value", "q_value"
        return {name: x[kept] for name, x in zip(names, (*columns, *evidence), strict=True)}


class BlockScan:
    """Collects the tests of some blocks of genes, each of which starts with the same sources."""

    def __init__(
        self, table: Expression, fdr: float, with_directness: bool, n_jobs: int | None
    ) -> None:
        self._table, self._fdr, self._n_jobs = table, fdr, n_jobs
        self._with_directness, self._inflation = with_directness, 1.0
        self._blocks: list[Arrays] = []
        self._are_measured = np.zeros(0, bool)
        # Later blocks need these as the links between rivals.
        self._among_sources: Arrays = dict.fromkeys(
            ("source", "target", "statistic", "covariance"), np.zeros(0)
        )

    def add(self, model: RateModel, sums: RateSums, n_sources: int) -> None:
        scores, rates, n_rivals = sums.held, model.rates(sums), sums.n_sources
        is_first, fdr, n_jobs = not self._blocks, self._fdr, self._n_jobs
        pairs = scan_links(
            rates, scores, n_sources, n_rivals, 0 if is_first else n_rivals, fdr, n_jobs
        )
        if is_first:
            self._are_measured = np.array([rates.is_measured(j) for j in range(n_sources)])
        if is_first and self._table.design.n_factors and self._with_directness:
            self._inflation = rates.null_spread  # what the factors leave behind is no edge
        # Where a few genes make up a factor, no fit tells its trace from their own edges. Only
        # what exceeds the trace counts.
        leverages = model.factor_leverages(scores)
        traces = np.einsum("ij,ij->i", leverages[pairs["source"]], leverages[pairs["target"]])
        margins = np.sqrt(model.dof) * np.abs(traces)
        beyond = np.maximum(np.abs(pairs["statistic"]) - margins, 0)
        pairs["statistic"] = np.copysign(beyond, pairs["statistic"]) / self._inflation
        pairs["correlation"] = _correlations(pairs, rates)
        pairs["if_swayed"] = if_swayed(pairs, scores, self._table, fdr, n_jobs)
        if self._with_directness:
            is_chosen = family_of(expected_unrelated(pairs), fdr)
            links = {name: np.r_[pairs[name], x] for name, x in self._among_sources.items()}
            tested = np.r_[is_chosen, np.zeros(len(self._among_sources["source"]), bool)]
            # Further cells raise the inflation, but not the errors of the model that it divides.
            share = len(scores.rows) / self._table.shape[0]
            of_held = np.sqrt(1 + (self._inflation**2 - 1) * share)
            growth = self._inflation / of_held
            direct = test_directness(rates, links, n_rivals, tested, fdr, growth, n_jobs)
            pairs |= {name: x[: len(is_chosen)] for name, x in direct.items()}
            pairs["left"] = (pairs["left"] - margins / growth) / of_held
            if self._table.design.factors and share < 1 and n_sources == len(scores.genes):
                pairs["left"] -= owed_to_faint_causes(pairs, n_sources)
            if is_first:
                self._among_sources = {
                    name: pairs[name][pairs["target"] < n_rivals] for name in links
                }
        self._blocks.append(pairs | {end: scores.genes[pairs[end]] for end in ("source", "target")})

    def joined(self) -> RateTest:
        pairs = joined_scans(self._blocks)
        histogram = _rescaled(pairs.pop("histogram"), self._inflation)
        return RateTest(pairs, histogram, self._inflation, self._fdr, self._are_measured)

    def run(
        self, model: RateModel, sources: Integers, rivals: Integers, others: Integers
    ) -> RateTest:
        """Test the `sources` against all. Both they and the `rivals` may explain a pair."""
        own, among_own = model.scores(np.r_[sources, rivals]), None
        width = max(len(own.genes), _CELLS_PER_BLOCK // len(model.rows))
        for first in range(0, max(len(others), 1), width):
            block = others[first : first + width]
            scores = own.beside(model.scores(block)) if len(block) else own
            self.add(model, sums := model.sums(scores, len(own.genes), among_own), len(sources))
            if among_own is None and first + width < len(others):
                among_own = sums.among_sources
            del scores, sums  # before the next block is held
        return self.joined()


def if_swayed(
    pairs: Arrays, scores: Scores, table: Expression, fdr: float, n_jobs: int | None
) -> Floats:
    """Return each pair's p-value without its extreme sample, or 0 if none stands out.

    The widening for heavy tails lets one sample add at most 1 to a chi-square. Among many cells,
    where that widening is well known, it is guard enough.
    """
    if has_many_cells(table) or len(scores.rows) < table.shape[0]:
        return np.zeros(len(pairs["source"]))
    passes = q_values(expected_unrelated(pairs)) <= 2 * fdr
    few, p_values = passes & (pairs["carriers"] < _FEWEST_CARRIERS), np.zeros(len(passes))
    if few.any():
        genes, ends = np.unique([pairs["source"][few], pairs["target"][few]], return_inverse=True)
        values = scores.scores[np.ix_(np.argsort(scores.rows), genes)].astype(float)
        none = sparse.csc_array((len(genes),) * 2)
        source, target = ends.reshape(2, -1)
        p_values[few] = examine(values, none, source, target, table.design, n_jobs).if_swayed
    return p_values


def _correlations(pairs: Arrays, rates: _core.Rates) -> Floats:
    spreads = np.sqrt(rates.variances)
    correlations: Floats = pairs["covariance"] / (
        spreads[pairs["source"]] * spreads[pairs["target"]]
    )
    return correlations


def _rescaled(histogram: Integers, inflation: float) -> Integers:
    places = np.arange(len(histogram))
    bins = np.where(places == places[-1], places, (places + 0.5) / inflation).astype(int)
    return np.bincount(bins, histogram, len(histogram)).astype(int)
