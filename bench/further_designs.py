"""Designs without any true finding, whose samples are unequal or related in ordinary ways."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

import netsift
from bench.faults import Forest, as_expression
from bench.harness import Settings
from bench.ordinary_designs import Design, Figures, report


def _forest(n_samples: int, n_genes: int, rng: Generator, family: int = 1) -> np.ndarray:
    """The members of a family share 40% of their variance."""
    shared = np.repeat(rng.normal(size=(n_samples // family, n_genes)), family, axis=0)
    own = rng.normal(size=(n_samples, n_genes))
    return Forest.random(n_genes, rng).values(np.sqrt(0.4) * shared + np.sqrt(0.6) * own)


def _any(is_found: object) -> Figures:
    return {"runs with a finding": float(bool(is_found))}


def _unless_said(is_found: object, said: list[str], words: str) -> Figures:
    return _any(is_found) | {"without a caution": float(bool(is_found) and words not in str(said))}


def _compared(values: np.ndarray | netsift.Expression, n_first: int) -> Figures:
    arms = np.arange(values.shape[0]) < n_first
    found = netsift.compare(values, arms, method="intertwined", n_resamples=0, n_jobs=1)
    return _unless_said(found.p_value <= 0.05, found.info["cautions"], "error rates")


def counts_with_other_means(rng: Generator) -> Figures:
    logs = 0.4 * _forest(200, 100, rng) + np.repeat(rng.normal(size=(2, 100)), 100, axis=0)
    depths = rng.lognormal(0, 0.4, (200, 1))
    return _compared(rng.poisson(depths * np.exp(logs + rng.uniform(2.5, 6, 100))), 100)


def floor_with_other_means(rng: Generator) -> Figures:
    values = _forest(120, 60, rng) + np.repeat(rng.normal(size=(2, 60)), 60, axis=0)
    return _compared(np.maximum(values, -1), 60)


def nested_batches(rng: Generator) -> Figures:
    return _compared(_forest(96, 150, rng) + np.repeat(rng.normal(0, 0.4, (8, 150)), 12, 0), 48)


def one_faint_batch(rng: Generator) -> Figures:
    values = _forest(200, 80, rng)
    values[:50] += rng.normal(0, 0.4, 80)
    return _compared(values, 100)


def uneven_covariate(rng: Generator) -> Figures:
    values = _forest(200, 80, rng)
    values[:100, ::14] += 3
    table = as_expression(values, batch=np.arange(200) < 50)
    return _compared(netsift.prepare(table, covariates="batch"), 100)


def compared_families(rng: Generator) -> Figures:
    return _compared(_forest(96, 60, rng, family=4), 48)


def uneven_small_group(rng: Generator) -> Figures:
    values = _forest(100, 60, rng)
    values[:30] *= rng.lognormal(0, 0.5, (30, 1))
    return _compared(values, 30)


def unequal_series(kind: str, rng: Generator) -> Figures:
    """Twenty series of twelve times, in which no gene acts on another."""
    values, memory = rng.normal(size=(20, 22, 40)), 0.7 if kind == "factor" else 0.3
    for time in range(1, 22):
        values[:, time] = memory * values[:, time - 1] + np.sqrt(1 - memory**2) * values[:, time]
    values, times = values[:, -12:], np.arange(12)[:, None]
    if kind == "factor":
        values += rng.normal(size=(20, 12, 1)) * rng.normal(0.7, 0.3, 40)
    else:
        delays = rng.normal(0, 0.8 * (kind == "delay"), (20, 1, 1))
        strengths = rng.normal(1, 0.4 * (kind == "strength"), (20, 1, 1))
        pulses = np.exp(-((times - delays - rng.uniform(1, 10, 40)) ** 2) / 6)
        values += strengths * rng.normal(0, 3, 40) * pulses
    series, time = np.divmod(np.arange(240), 12)
    return _any(
        netsift.timecourse(values.reshape(240, 40), time, series, n_resamples=1, n_jobs=1).n_edges
    )


def cohort(rng: Generator) -> Figures:
    values = np.repeat(_forest(60, 40, rng), 3, axis=0) + rng.normal(size=(180, 40))
    subject, visit = np.divmod(np.arange(180), 3)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = netsift.timecourse(values, visit, subject, n_resamples=1, n_jobs=1)
    return _unless_said(found.n_edges, [str(each.message) for each in said], "carries over")


def unrelated_genes(kind: str, rng: Generator) -> Figures:
    n = 150 if kind == "floor" else 60
    values, batch = rng.normal(size=(n, 80)), np.arange(n) % 4
    if kind == "off":
        values[batch > 0, :20] *= 0.1
    elif kind == "floor":
        values = np.maximum(values + rng.normal(0, 0.7, (4, 80))[batch], rng.uniform(-3, 1, 80))
    else:
        values[values < rng.uniform(-4, 0, 80) + rng.normal(0, 0.7, (n, 1))] = np.nan
    table = netsift.prepare(
        as_expression(values, batch=batch),
        missing="impute",
        covariates="batch",
        normal_scores=kind == "floor",
    )
    found = netsift.infer(table, n_jobs=1)
    return _unless_said(found.n_edges, found.info["cautions"], "vary in fewer")


def _any_trait(values: np.ndarray, trait: np.ndarray) -> Figures:
    table = as_expression(values)
    modules = np.reshape(table.genes.to_numpy(), (-1, 10))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = netsift.module_traits(modules, table, pd.DataFrame({"trait": trait}, table.samples))
    messages = [str(each.message) for each in said]
    return _unless_said(found["q_value"].min() <= 0.05, messages, "relatives")


def wide_small_group(as_variable: bool, rng: Generator) -> Figures:
    is_case = np.arange(80) < 20
    values = _forest(80, 100, rng) * (1 + is_case[:, None])
    if not as_variable:
        return _any_trait(values, is_case * 1)
    table = netsift.prepare(as_expression(values, case=is_case * 1), variables="case")
    return _any((netsift.infer(table, n_jobs=1).edges["target"] == "case").any())


def trait_of_families(rng: Generator) -> Figures:
    return _any_trait(_forest(80, 100, rng, family=4), np.repeat(rng.normal(size=20), 4))


def spreads_by_batch(rng: Generator) -> Figures:
    batch = np.arange(120) // 30
    values = rng.normal(size=(120, 100)) * rng.lognormal(0, 0.5, (4, 100))[batch]
    table = netsift.prepare(as_expression(values, batch=batch), covariates="batch")
    return _any(netsift.infer(table, n_jobs=1).n_edges)


def noisier_batch(rng: Generator) -> Figures:
    batch = np.arange(90) // 30
    spreads = np.array([[1], [1], [2]]) * rng.lognormal(0, 0.3, (3, 60))
    table = as_expression(rng.normal(size=(90, 60)) * spreads[batch], batch=batch)
    return _any(netsift.infer(netsift.prepare(table, covariates="batch"), n_jobs=1).n_edges)


def two_tables(has_batches: bool, rng: Generator) -> Figures:
    """The tables share either 15 named batches, or each sample's spread."""
    spreads, batch = rng.lognormal(0, 0.4 * (not has_batches), (60, 1)), np.arange(60) // 4
    tables = [as_expression(spreads * _forest(60, 30, rng), batch=batch) for _ in range(2)]
    tables = [netsift.prepare(x, covariates=["batch"] * has_batches) for x in tables]
    return _any(netsift.SparseCCA(n_permutations=39, n_jobs=1).fit(*tables).p_value_ <= 0.05)


def curved_covariate(rng: Generator) -> Figures:
    age = rng.uniform(1, 80, 100)
    tables = (_forest(100, 40, rng) + np.outer(np.log(age), rng.normal(size=40)) for _ in range(2))
    prepared = [netsift.prepare(as_expression(x, age=age), covariates="age") for x in tables]
    return _any(netsift.SparseCCA(n_permutations=39, n_jobs=1).fit(*prepared).p_value_ <= 0.05)


def quiet_genes(rng: Generator) -> Figures:
    """Both tables have only noise, whose size differs by gene, and a level for each sample."""
    spreads = rng.lognormal(0, 0.4, 100)
    X, other = (
        as_expression(rng.normal(size=(60, 100)) * spreads + rng.normal(0, 0.4, (60, 1)))
        for _ in range(2)
    )
    modules = netsift.find_modules(X, method="correlation", n_jobs=1)
    return _any((netsift.module_preservation(modules, X, other)["q_value"] <= 0.05).any())


_DESIGNS: list[Design] = [
    ("`compare`, low counts with other means", counts_with_other_means, 20),
    ("`compare`, other means above a floor", floor_with_other_means, 40),
    ("`compare`, four faint batches in each condition", nested_batches, 60),
    ("`compare`, one faint batch in one condition", one_faint_batch, 60),
    ("`compare`, a covariate that only one condition has", uneven_covariate, 40),
    ("`compare`, families of four", compared_families, 60),
    ("`compare`, uneven samples in the smaller group", uneven_small_group, 100),
    ("`timecourse`, responses of unequal strength", partial(unequal_series, "strength"), 60),
    ("`timecourse`, responses with unequal delays", partial(unequal_series, "delay"), 60),
    ("`timecourse`, a factor in each sample", partial(unequal_series, "factor"), 60),
    ("`timecourse`, three visits of subjects with co-expressed baselines", cohort, 60),
    ("A trait whose smaller group spreads twice as much", partial(wide_small_group, False), 200),
    ("The same as a variable", partial(wide_small_group, True), 100),
    ("A trait that unnamed families share", trait_of_families, 40),
    ("`infer`, unrelated genes whose spreads differ by batch", spreads_by_batch, 200),
    ("`infer`, a batch that spreads twice as much", noisier_batch, 200),
    ("`infer`, genes that are off in most samples", partial(unrelated_genes, "off"), 100),
    ("`infer`, normal scores of batches above a floor", partial(unrelated_genes, "floor"), 200),
    ("`infer`, a detection limit for each sample", partial(unrelated_genes, "limits"), 200),
    ("`SparseCCA`, samples that spread alike in both tables", partial(two_tables, False), 200),
    ("`SparseCCA`, with 15 batches as covariates", partial(two_tables, True), 200),
    ("`SparseCCA`, with a covariate whose effect is curved", curved_covariate, 100),
    ("Preservation, with a level for each sample and genes of unequal spread", quiet_genes, 60),
]


def all_designs(settings: Settings) -> None:
    """Further null designs. The target for each rate is at most 0.07."""
    report(settings, _DESIGNS)
