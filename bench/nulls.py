"""Every p-value and q-value that netsift prints, crossed with every ordinary fault.

A run of a claim gives the share of its findings that are false. Where nothing is there, that is 1
for any finding, so its mean is the share of runs with a finding.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

import netsift
from bench.faults import FAULTS, TREE_SIZE, Fault, Forest, gene_names, lagged_effects
from bench.harness import Settings, over_seeds, standard_error
from netsift import Expression

NOMINAL, TARGET = 0.05, 0.07
_N_GENES = 100
_N_REWIRED_TREES = 2

Rates = dict[str, float]


def _false_share(is_false: "np.ndarray | pd.Series[bool]") -> float:
    return float(np.sum(is_false)) / max(1, len(is_false))


def _passing(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["q_value"] <= NOMINAL]


def _any_finding(table: pd.DataFrame) -> float:
    return float(len(_passing(table)) > 0)


def _forest(fault: Fault, rng: Generator, n_genes: int = _N_GENES) -> tuple[Forest, Expression]:
    forest = Forest.random(n_genes, rng)
    return forest, fault.observe(forest.values, n_genes, rng)


def _unrelated(fault: Fault, rng: Generator, n_genes: int = _N_GENES) -> Expression:
    return fault.observe(np.copy, n_genes, rng)


def one_network(fault: Fault, rng: Generator) -> Rates:
    forest, X = _forest(fault, rng)
    found = {
        "infer": netsift.infer(X, n_jobs=1),
        "infer, edge test": netsift.infer(X, method="edge-test", n_jobs=1),
        "infer, BINCO": netsift.infer(X, method="binco", n_jobs=1),
        "infer, stability": netsift.infer(X, method="stability", n_jobs=1),
    }
    return {name: netsift.score_network(each, forest.truth()).fdr for name, each in found.items()}


def regulators(fault: Fault, rng: Generator) -> Rates:
    """The first half of the genes are a forest of regulators, and each other gene follows one."""
    half = _N_GENES // 2
    among = Forest.random(half, rng)
    forest = Forest(
        np.r_[among.parents, rng.integers(half, size=half)],
        np.r_[among.correlations, rng.uniform(0.5, 0.8, half)],
    )
    X = fault.observe(forest.values, _N_GENES, rng)
    found = netsift.find_regulators(X, range(half), n_resamples=1, n_jobs=1)
    return {"regulators": netsift.score_network(found, forest.truth()).fdr}


def rewired(fault: Fault, rng: Generator) -> Rates:
    """In the second condition, two trees have lost all their edges."""
    first = Forest.random(_N_GENES, rng)
    forests, arm = (first, first.without_trees(_N_REWIRED_TREES)), np.arange(fault.n_subjects) % 2

    def draw(innovations: np.ndarray) -> np.ndarray:
        return np.where(arm[:, None] == 0, *(each.values(innovations) for each in forests))

    X = fault.observe(draw, _N_GENES, rng)
    found = netsift.compare(X, arm, gene_sets=first.trees(), n_resamples=0, n_jobs=1)
    changed = gene_names(_N_REWIRED_TREES * TREE_SIZE)
    lost = set(first.truth().edges.query("target in @changed")[["source", "target"]].sum(axis=1))
    differential = found.differential["source"] + found.differential["target"]
    changed_trees = list(first.trees())[:_N_REWIRED_TREES]
    scores = map(netsift.score_network, found.significant.values(), (x.truth() for x in forests))
    return {
        "compare, differential edges": _false_share(~differential.isin(lost)),
        "compare, rewired genes": _false_share(
            ~_passing(found.rewired_genes)["gene"].isin(changed)
        ),
        "compare, rewired sets": _false_share(
            ~_passing(found.rewired_sets)["gene_set"].isin(changed_trees)
        ),
        "compare, a condition's edges": float(np.mean([score.fdr for score in scores])),
    }


def course(fault: Fault, rng: Generator) -> Rates:
    effects, truth = lagged_effects(40, 20, rng)
    found = netsift.timecourse(fault.course(effects, rng), "time", "series", n_jobs=1)
    return {"timecourse": netsift.score_network(found, truth).fdr}


def course_without_edges(fault: Fault, rng: Generator) -> Rates:
    X = fault.course(lagged_effects(20, 0, rng)[0], rng)
    found = netsift.timecourse(X, "time", "series", n_resamples=5, n_jobs=1)
    return {"timecourse, no edge": float(found.n_edges > 0)}


def alike(fault: Fault, rng: Generator) -> Rates:
    _, X = _forest(fault, rng, 50)
    subject, arm = np.divmod(np.arange(X.shape[0]), 2)
    settings = {"n_resamples": 0, "n_permutations": 99, "method": "intertwined", "n_jobs": 1}
    lasso = netsift.PairedGraphicalLasso(alpha=0.3, fusion=0.1, n_permutations=19, n_jobs=1)
    p_values = {
        "compare, p-value": netsift.compare(X, arm, **settings).p_value,
        "compare, paired p-value": netsift.compare(X, arm, subject, **settings).p_value,
        "PairedGraphicalLasso": lasso.fit(X.data.iloc[:, :20], arm, subject).p_value_,
    }
    shifts = netsift.filter_correlated_genes(X, arm, n_jobs=1)["shift_q_value"]
    rates = {name: float(p_value <= NOMINAL) for name, p_value in p_values.items()}
    return rates | {"Gene filter, shift": float(shifts.min() <= NOMINAL)}


def unrelated_tables(fault: Fault, rng: Generator) -> Rates:
    """Traits and a second table are drawn apart from the first, but with the same fault."""
    forest, X = _forest(fault, rng)
    modules, other = list(forest.trees().values()), _unrelated(fault, rng)
    traits = other.data.iloc[:, :10].add_prefix("trait_")
    cca = netsift.SparseCCA(n_permutations=39, n_jobs=1).fit(
        X.data.iloc[:, :30], other.data.iloc[:, :30]
    )
    preserved = netsift.module_preservation(modules, X, other, n_permutations=399)
    rates = {
        "module_traits": _any_finding(netsift.module_traits(modules, X, traits)),
        "module_preservation": _any_finding(preserved),
        "SparseCCA": float(cca.p_value_ <= NOMINAL),
    }
    # Factors and curves make genes correlate, which is just what this filter is to report.
    if fault not in (FAULTS["Many factors"], FAULTS["Shared curves"]):
        filtered = netsift.filter_correlated_genes(other, np.arange(X.shape[0]) % 2, n_jobs=1)
        rates["Gene filter, strength"] = float(filtered["q_value_0"].min() <= NOMINAL)
    return rates


def random_gene_sets(fault: Fault, rng: Generator) -> Rates:
    _, X = _forest(fault, rng)
    sets = {f"set{k}": rng.choice(X.genes, 15, replace=False) for k in range(20)}
    modules = netsift.find_modules(X, method="correlation", n_jobs=1)
    edges = netsift.enrich_network(modules.network, sets, n_permutations=1000)
    is_overall = edges["gene_set"] == "(any gene set)"
    return {
        "enrich_modules": _any_finding(netsift.enrich_modules(modules, sets)),
        "enrich_network": _any_finding(edges[~is_overall]),
        "enrich_network, any set": _any_finding(edges[is_overall]),
    }


def _cell(rates: "pd.Series[float]") -> str:
    """A rate is bold if it is above the target, and two standard errors above the nominal one."""
    if (rates := rates.dropna()).empty:
        return ""
    is_missed = rates.mean() > max(TARGET, NOMINAL + 2 * standard_error(rates))
    return f"**{rates.mean():.2f}**" if is_missed else f"{rates.mean():.2f}"


def _cross(settings: Settings, claims: list[Callable[..., Rates]], n_runs: int) -> None:
    print(f"| | {' | '.join(FAULTS)} |\n|{' --- |' * (len(FAULTS) + 1)}")
    for claim in claims:
        runs = [
            pd.DataFrame(over_seeds(settings, partial(claim, f), n_runs)) for f in FAULTS.values()
        ]
        for name in runs[0]:
            cells = (_cell(each[name]) if name in each else "" for each in runs)
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


def false_discovery_rates(settings: Settings) -> None:
    """The FDR of each kind of finding where some are true, under each fault. 20 runs a cell."""
    _cross(settings, [one_network, regulators, rewired, course], 20)


def false_alarms(settings: Settings) -> None:
    """The share of runs with a finding where none is true, under each fault. 100 runs a cell."""
    _cross(settings, [course_without_edges, alike, unrelated_tables, random_gene_sets], 100)
