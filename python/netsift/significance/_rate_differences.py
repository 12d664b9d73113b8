"""The tests of `compare` by the rates: for counts, for donors, and for co-expression in any table.

Each condition has its own model of counting noise, for its network and its estimates. A difference
must also show under one model for all conditions, whose counts are thinned to be alike.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from netsift import _core
from netsift._utils.errors import InputError, counted
from netsift._utils.runtime import execution
from netsift._utils.statistics import n_at_least, normal_p_values, q_values
from netsift._utils.typing import Arrays, Flags, Floats, Integers
from netsift.expression._expression import Expression
from netsift.expression._steps import subset
from netsift.preprocess._rate_sums import RateSums
from netsift.preprocess._rates import RateModel
from netsift.significance._candidate_pairs import effective_tests, n_clear
from netsift.significance._contrasts import CLEAR_POOLED, Contrasts, Units
from netsift.significance._evidence import Evidence
from netsift.significance._model_errors import of_factors, of_spreads
from netsift.significance._overall_test import N_CONTROL_PAIRS, control_pairs
from netsift.significance._pooled_influences import PooledInfluences, Shuffled
from netsift.significance._rate_test import MOST_EDGES, BlockScan, RateTest, in_two_families
from netsift.significance._rewiring import LikelyEdges, Rewiring

# The permutations get most of the rate, so that four donors against four can still reach 0.05. The
# rest is for a pair that only turns its sign, and so is no likely edge.
_SHARE_OF_PERMUTATIONS = 0.8
_MOST_CLEAR = 20_000  # pairs in the overall test, where the weaker ones have little weight
_FAIRLY_DIRECT = 1.96  # the least that can pass the second family at an FDR of 0.05

_OverallTest = Callable[[Integers, Integers, Floats], Shuffled]  # of pairs and their weights
# Of lists of genes: each condition's correlations and their variances, and each unit's influences.
_Estimates = list[Floats]


@dataclass(frozen=True)
class _Tested:
    test: RateTest
    keys: Integers  # of its pairs, in rising order

    def lookup(self, name: str, keys: Integers, missing: float) -> np.ndarray:
        return _looked_up(self.keys, self.test.pairs[name], keys, missing)


@dataclass(frozen=True)
class _Condition:
    rates: _core.Rates
    reliabilities: Floats
    loadings: Floats
    dof: int
    tested: _Tested


class RateComparison:
    """The tables are sorted by condition. `alike` has equal depths, and the same units."""

    def __init__(
        self,
        table: Expression,
        alike: Expression,
        is_counted: bool,
        is_direct: bool,
        fdr: float,
        seed: int,
        n_jobs: int | None,
    ) -> None:
        self._genes, self._is_direct, self._fdr = table.genes.tolist(), is_direct, fdr
        self._seed, self._n_jobs, self._units = seed, n_jobs, Units.of(table.design, seed)
        if self._units.are_donors and (fewest := np.bincount(self._units.conditions).min()) < 2:
            raise InputError(
                f"One condition has only {counted(fewest, 'donor')}, so nothing tells that donor "
                "from the condition. Each needs at least two."
            )
        self._sizes = table.design.condition_sizes()
        self._has_controls = table.design.factors is not None  # which stand for what those leave
        self._is_counted, self._alike_units = is_counted, Units.of(alike.design, seed)
        together = RateModel(alike, is_counted, n_jobs, units=self._alike_units.of_samples)
        sums = together.sums(together.scores(np.arange(table.shape[1])))
        self._together = together.rates(sums, to_compare=True)
        self._pooled = self._tested(alike, together, sums) if is_direct else None
        self._conditions = [self._condition(table, c) for c in range(len(self._sizes))]
        self._dofs = np.array([each.dof for each in self._conditions])

    def _condition(self, table: Expression, number: int) -> _Condition:
        rows, genes = table.design.condition_numbers() == number, np.arange(table.shape[1])
        own, units = subset(table, samples=rows), self._units.of_samples[rows]
        model = RateModel(own, self._is_counted, self._n_jobs, units=units - units.min())
        sums = model.sums(scores := model.scores(genes))
        tested, rates = self._tested(own, model, sums), model.rates(sums, to_compare=True)
        loadings = model.factor_loadings(scores)
        return _Condition(rates, scores.mean_reliabilities, loadings, model.dof, tested)

    def _tested(self, table: Expression, model: RateModel, sums: RateSums) -> _Tested:
        scan = BlockScan(table, self._fdr, self._is_direct, self._n_jobs)
        scan.add(model, sums, table.shape[1])
        test = scan.joined()
        return _Tested(test, self._keys(test.pairs["source"], test.pairs["target"]))

    def evidence(self, n_permutations: int, overall: _OverallTest | None = None) -> Evidence:
        """`overall` replaces the permutations of the units, and takes pairs with their weights."""
        edges = [
            x.tested.test.direct() if self._is_direct else x.tested.test.coexpressed()
            for x in self._conditions
        ]
        lists, list_weights = self._clear_pairs()
        clear = self._keys(lists[:, 0], lists[:, 1])
        keys = np.union1d(self._candidates(edges), clear)
        source, target = np.divmod(keys, len(self._genes))
        ends = np.c_[source, target]
        left, with_rivals = self._with_rivals(ends) if self._is_direct else (None, ends[:0])
        wanted = ends, with_rivals, lists if self._is_counted else lists[:0]
        of_ends, of_rivals, of_lists = self._estimates(*wanted)
        if overall is None:
            whole = self._shuffled(lists, list_weights, of_lists, n_permutations)
        else:
            whole = overall(lists[:, 0], lists[:, 1], list_weights)
        plain = self._contrasts(ends, of_ends)
        pooled, statistics = self._confirmed(ends, plain.statistics)
        best = np.abs(statistics).argmax(axis=0), np.arange(len(keys))
        p_values = np.minimum(1, len(statistics) * normal_p_values(statistics[best]))
        n_possible = len(self._genes) * (len(self._genes) - 1) // 2
        multipliers = effective_tests(pooled, n_possible, n_clear(pooled, len(self._genes)))
        weights = multipliers.min(initial=np.inf) / multipliers
        expected_false = p_values * multipliers
        by_pair = q_values(expected_false) / (1 - _SHARE_OF_PERMUTATIONS)
        shown, is_likely = plain, plain.is_likely
        if left is not None:
            is_chosen = q_values(expected_false) <= self._fdr / 2
            shown, if_indirect = self._given_rivals(with_rivals, of_rivals, left, is_chosen)
            along = np.sign(statistics[best]) * shown.statistics[best]
            second = np.maximum(if_indirect, special.ndtr(-along))
            expected_false = np.where(
                is_chosen, in_two_families(expected_false, second, is_chosen.sum()), np.inf
            )
            p_values = np.maximum(p_values, normal_p_values(along))
            is_likely = is_likely & shown.is_likely & (shown.pooled * plain.pooled > 0)
            is_likely &= np.isin(keys, clear)
            by_pair = np.maximum(by_pair, q_values(expected_false))
        best_pair = max(by_pair.min(initial=1), 1e-300)  # which can underflow
        p_value = min(whole.p_value / _SHARE_OF_PERMUTATIONS, best_pair)
        likely = LikelyEdges(
            source[is_likely],
            target[is_likely],
            special.chdtri(1, np.maximum(p_values[is_likely], 1e-300)),
            weights[is_likely],
            np.asfortranarray(shown.unit_influences()[:, is_likely]),
        )
        further = {"statistic": statistics[best], "p_value": p_values}
        return Evidence(
            source,
            target,
            np.clip(shown.estimates, -1, 1),
            *shown.intervals(),
            shown.fisher_z * np.sqrt(shown.precisions),
            np.array([self._q_values(each, keys) for each in edges]),
            np.maximum(q_values(expected_false), p_value),
            self._correlations_in,
            p_value,
            Rewiring(self._genes, (source, target, expected_false), likely, p_value, self._n_jobs),
            {
                "observed": float(whole.measures[0]),
                "permuted": whole.measures[1:].tolist(),
                "inflation": whole.inflation,
                "weakening": None,
            },
            {} if self._is_direct else further,
        )

    def typical_variances(self) -> Floats:
        """Return what counting multiplies a correlation's variance by, for each condition."""
        return np.array([1 / max(np.median(x.reliabilities), 1e-3) ** 2 for x in self._conditions])

    def _clear_pairs(self) -> tuple[Integers, Floats]:
        """Return the pairs that are clear in all samples together, with their weights.

        That choice sees no labels. Direct networks take the pairs that are direct there, with their
        rivals, since any other pair also differs where the mix of overlapping types does.
        """
        with execution(self._n_jobs) as run:
            pairs, _ = self._together.scan(len(self._genes), 0, CLEAR_POOLED, _MOST_CLEAR, run)
            genes, sizes = np.c_[pairs["source"], pairs["target"]], pairs["statistic"]
            if self._pooled is not None:
                keys = self._keys(*genes.T)
                is_direct = self._pooled.lookup("left", keys, -np.inf) > _FAIRLY_DIRECT
                genes = np.c_[genes, self._pooled.lookup("rivals", keys, -1)][is_direct]
                sizes = sizes[is_direct]
            if self._together.has_donors:
                sizes = self._together.by_donor(genes[:, 0], genes[:, 1], sizes, run)
        sizes = np.abs(sizes)
        return genes, np.minimum(1, len(self._genes) / n_at_least(sizes, sizes))

    def _shuffled(
        self, lists: Integers, weights: Floats, found: _Estimates, n_permutations: int
    ) -> Shuffled:
        own = self._contrasts(lists, found) if self._is_counted else None
        if own is not None:  # shuffling does not show the errors that factors leave
            weights = weights / (1 + self._of_factors(lists, found).sum(0) / found[1].sum(0))
        count = N_CONTROL_PAIRS if self._has_controls else 0
        controls = control_pairs(self._genes, lists[:, 0], lists[:, 1], count, self._seed)
        pairs = np.c_[controls.source, controls.target]
        if len(pairs):  # a changed edge changes the pairs that correlate
            sizes = np.abs(self._together.partial_correlations(pairs))
            pairs = pairs[sizes <= np.median(sizes)]
        with execution(self._n_jobs) as run:
            influences = self._together.correlations(_stacked(lists, pairs), run)[2]
        pooled = PooledInfluences(influences, self._alike_units)
        return pooled.permuted(weights, n_permutations, self._seed, own)

    def _confirmed(self, pairs: Integers, statistics: Floats) -> tuple[Floats, Floats]:
        """Return the pairs' statistics in all samples, and what both models show of a difference.

        A condition's own fit to its counts has errors that its influences do not show. Donors show
        those themselves.
        """
        with execution(self._n_jobs) as run:
            values, variances, influences = self._together.correlations(pairs, run)
        if self._is_counted and not self._units.are_donors:
            labels, signs = self._alike_units.conditions[None], np.sign(statistics)
            other = PooledInfluences(influences, self._alike_units).statistics(labels)[:, 0]
            statistics = signs * np.clip(signs * other, 0, np.abs(statistics))
        return values / np.sqrt(variances), statistics

    def _keys(self, source: Integers, target: Integers) -> Integers:
        return source.astype(np.int64) * len(self._genes) + target

    def _candidates(self, edges: list[Arrays]) -> Integers:
        """Two conditions differ clearly only in a pair that reaches this bar in one of them."""
        bar, keys = CLEAR_POOLED / np.sqrt(2), []
        for condition, own in zip(self._conditions, edges, strict=True):
            sizes = np.abs(condition.tested.test.pairs["statistic"])
            strongest = np.argsort(-sizes, kind="stable")[: min(MOST_EDGES, (sizes > bar).sum())]
            keys += [condition.tested.keys[strongest], self._keys(own["source"], own["target"])]
        return np.unique(np.concatenate(keys))

    def _q_values(self, edges: Arrays, keys: Integers) -> Floats:
        order = np.argsort(own := self._keys(edges["source"], edges["target"]))
        return _looked_up(own[order], edges["q_value"][order], keys, 1)

    def _estimates(self, *lists: Integers) -> list[_Estimates]:
        """Each row has a pair and then the genes that it is given, padded with -1.

        One pass over the cells serves all lists.
        """
        with execution(self._n_jobs) as run:
            found = [each.rates.correlations(_stacked(*lists), run) for each in self._conditions]
        ends = np.cumsum([len(each) for each in lists])[:-1]
        parts = [np.hsplit(np.vstack(x), ends) for x in zip(*found, strict=True)]
        return [list(own) for own in zip(*parts, strict=True)]

    def _contrasts(self, genes: Integers, found: _Estimates) -> Contrasts:
        estimates, variances, influences = found
        widening = self._dofs / np.maximum(self._dofs - 2, 1)  # as for Fisher's z
        variances = variances * widening[:, None]
        pairs, reliabilities = genes[:, :2], np.array([x.reliabilities for x in self._conditions])
        variances += of_spreads(pairs, estimates, variances, reliabilities, self._sizes)
        variances += self._of_factors(genes, found)
        scales = np.sqrt(reliabilities[:, pairs].prod(axis=2).min(axis=0))
        return Contrasts(
            estimates, variances, influences, scales, self._units, int(self._dofs.min())
        )

    def _of_factors(self, genes: Integers, found: _Estimates) -> Floats:
        return of_factors(genes[:, :2], found[0], found[1], [x.loadings for x in self._conditions])

    def _with_rivals(self, ends: Integers) -> tuple[Floats, Integers]:
        """Return how direct the pairs are in each condition, and each with its best rivals."""
        keys = self._keys(*ends.T)
        left = np.array([each.tested.lookup("left", keys, -np.inf) for each in self._conditions])
        rivals = np.array([each.tested.lookup("rivals", keys, -1) for each in self._conditions])
        return left, np.c_[ends, rivals[left.argmax(axis=0), np.arange(len(keys))]]

    def _given_rivals(
        self, lists: Integers, found: _Estimates, left: Floats, is_chosen: Flags
    ) -> tuple[Contrasts, Floats]:
        """Return the partial correlations, and each pair's p-value for being direct nowhere.

        A changed edge moves the others at its two genes, so a chosen pair is given the far ends of
        such edges beside its rivals.
        """
        clearest, longer = left.max(axis=0), lists.copy()
        changed = np.flatnonzero(is_chosen & (clearest > _FAIRLY_DIRECT))
        ends = lists[changed[np.argsort(-clearest[changed], kind="stable")], :2]
        for pair in changed:
            others = ends[np.isin(ends, lists[pair, :2]).any(axis=1)].ravel()
            genes = pd.unique(np.r_[lists[pair], others])
            genes = genes[genes >= 0][: lists.shape[1]]
            longer[pair, : len(genes)] = genes
        is_new = (longer != lists).any(axis=1)
        for array, new in zip(found, self._estimates(longer[is_new])[0], strict=True):
            array[:, is_new] = new
        n_tried = np.maximum(1, np.isfinite(left).sum(axis=0))
        return self._contrasts(longer, found), n_tried * special.ndtr(-clearest)

    def _correlations_in(self, condition: int, source: Integers, target: Integers) -> Floats:
        own, genes = self._conditions[condition], np.c_[source, target]
        if self._is_direct:
            genes = np.c_[genes, own.tested.lookup("rivals", self._keys(source, target), -1)]
        return np.clip(own.rates.partial_correlations(genes), -1, 1)


def _stacked(*lists: Integers) -> Integers:
    width = max(each.shape[1] for each in lists)
    return np.vstack(
        [np.pad(x, ((0, 0), (0, width - x.shape[1])), constant_values=-1) for x in lists]
    )


def _looked_up(known: Integers, values: np.ndarray, keys: Integers, missing: float) -> np.ndarray:
    """Return the row of `values` for each key, where `known` has their keys in rising order."""
    places = np.searchsorted(known, keys)
    places[np.append(known, -1)[places] != keys] = len(known)
    return np.concatenate([values, np.full((1, *values.shape[1:]), missing, values.dtype)])[places]
