"""Twins beyond those of `simulate_twin`: with cycles, noise, copies, or rewired conditions."""

import numpy as np
import pandas as pd

import netsift
from netsift._utils.columns import standardized
from netsift.simulate._twin import _fit_structure


def cyclic_twin(X, n_factors=0, seed=0):
    """Samples from the maximum-likelihood precision matrix of a graph that is fitted to X.

    Each gene is joined to its two best predictors among all the others. The innovations are each
    gene's own residuals, so their tails are real. This shares no code with `simulate_twin`.
    """
    rng = np.random.default_rng(seed)
    Z = (X - X.mean()).to_numpy() / X.std().to_numpy() / np.sqrt(len(X) - 1)
    n, p = Z.shape
    scores = np.linalg.svd(Z, full_matrices=False)[0][:, :n_factors]
    factors = scores @ (scores.T @ Z)
    Z = Z - factors
    joined, residuals = _best_predictors(Z)
    precision = _constrained_precision(Z.T @ Z, joined)
    root = np.sqrt(np.diag(precision))
    values, vectors = np.linalg.eigh(precision / np.outer(root, root))
    drawn = np.take_along_axis(residuals / residuals.std(axis=0), rng.integers(n, size=(n, p)), 0)
    drawn = drawn @ (vectors / np.sqrt(values)) @ vectors.T / root / np.sqrt(n)
    genes = X.columns
    source, target = np.nonzero(np.triu(joined))
    return netsift.Simulation(
        pd.DataFrame(drawn + rng.permutation(factors), columns=genes),
        netsift.Network(genes, zip(genes[source], genes[target], strict=True)),
    )


def _best_predictors(Z):
    n, p = Z.shape
    bar = 1 - np.exp(-(2 * np.log(p) + np.log(n)) / n)
    joined, residuals = np.zeros((p, p), dtype=bool), Z.copy()
    for j in range(p):
        others = Z * (np.arange(p) != j)
        for _ in range(2):
            lengths = np.maximum((others**2).sum(axis=0), 1e-8)
            gains = (residuals[:, j] @ others) ** 2 / lengths
            best = gains.argmax()
            if gains[best] <= bar * residuals[:, j] @ residuals[:, j]:
                break
            joined[best, j] = joined[j, best] = True
            axis = others[:, best] / np.sqrt(lengths[best])
            residuals[:, j] -= axis * (axis @ residuals[:, j])
            others -= np.outer(axis, axis @ others)
    return joined, residuals


def _constrained_precision(S, joined):
    """By regressions on each gene's neighbours in turn, which keep S on the edges."""
    W = S.copy()
    for _ in range(40):
        for j, near in enumerate(map(np.flatnonzero, joined)):
            row = np.linalg.solve(W[np.ix_(near, near)], S[near, j]) @ W[near]
            row[j] = S[j, j]
            W[j] = W[:, j] = row
    return np.linalg.inv(W) * (joined | np.eye(len(S), dtype=bool))


def beside_noise(X, n_genes, seed=0):
    noise = np.random.default_rng([seed, 1]).standard_normal((len(X), n_genes))
    return X.join(pd.DataFrame(noise, X.index).add_prefix("noise"))


def in_triplicate(X, noise=0.2, seed=0):
    """Three copies of each sample, with this share of each gene's spread as noise."""
    copies = X.loc[X.index.repeat(3)]
    copies += (
        noise * X.std().to_numpy() * np.random.default_rng([seed, 2]).standard_normal(copies.shape)
    )
    return copies.set_axis([f"{sample}_{k % 3}" for k, sample in enumerate(copies.index)])


def rewired_twin(X, sizes, seed=0, n_changed=20, n_factors=0, pairing=0.0):
    """Conditions from one twin of X. In the second, `n_changed` coefficients above 0.5 are zero.

    Returns the table, each row's condition, each condition's partial correlations, and which pairs
    were planted. With `pairing`, that share of each subject's innovations is the same throughout.
    """
    rng = np.random.default_rng(seed)
    Z = standardized(np.asarray(X)[:, rng.permutation(X.shape[1])])
    n, p = Z.shape
    scores = np.linalg.svd(Z, full_matrices=False)[0][:, :n_factors]
    loadings = scores.T @ Z
    Z = Z - scores @ loadings
    whole = _fit_structure(Z, p, 1).toarray()
    residuals, spreads = Z @ whole, np.linalg.norm(Z, axis=0)
    strong = np.argwhere(np.abs(np.triu(whole, 1)) * spreads[:, None] / spreads > 0.5)
    planted = np.zeros((p, p), dtype=bool)
    planted[tuple(rng.permutation(strong)[:n_changed].T)] = True

    parts, partials, own_rows = [], [], rng.integers(n, size=(max(sizes), p))
    for condition, size in enumerate(sizes):
        structure = whole * ~planted if condition == 1 else whole
        rows = np.where(
            rng.random((size, p)) < pairing, own_rows[:size], rng.integers(n, size=(size, p))
        )
        factors = np.take_along_axis(scores, rng.integers(n, size=(size, n_factors)), 0) @ loadings
        parts.append(np.take_along_axis(residuals, rows, 0) @ np.linalg.inv(structure) + factors)
        precision = structure / (residuals**2).sum(axis=0) @ structure.T
        partials.append(-precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision))))
    return np.vstack(parts), np.repeat(range(len(sizes)), sizes), np.array(partials), planted


def score_comparison(result, partials, planted, fdr=0.05):
    """For edges that differ, rewired genes and the networks: the true findings, and the FDR."""

    def ends(table):
        return table["source"].astype(int), table["target"].astype(int)

    def score(is_true, is_counted=None):
        counted = is_true if is_counted is None else is_counted
        return counted.sum(), (~is_true).sum() / max(1, len(is_true))

    differs, found = np.ptp(partials, axis=0) > 1e-9, ends(result.differential)
    genes = result.rewired_genes.query("q_value <= @fdr")["gene"].astype(int)
    networks = zip(partials, result.significant.values(), strict=True)
    return {
        "planted edges": score(differs[found], planted[found]),
        "genes": score(differs.any(axis=0)[genes]),
        "networks": np.mean([score(abs(own[ends(x.edges)]) > 1e-9) for own, x in networks], axis=0),
    }
