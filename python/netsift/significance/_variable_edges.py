"""The edges of clinical variables.

The edge test needs each node to have few neighbours, and a trait can move hundreds of genes. So the
genes' own edges are tested given the variables, and each gene is then regressed on the variables
and on its neighbours.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse, special

from netsift._utils.columns import orthonormal_basis, standardized_residuals
from netsift._utils.statistics import benjamini_hochberg, regression_p_values
from netsift._utils.typing import Floats, Integers
from netsift.results._network import Network
from netsift.significance._examined_edges import examine, neighbor_matrix
from netsift.tables._layout import Layout


def genes_alone(data: Layout) -> Layout | None:
    """Regress the variables out of the genes. It is None if fewer than two genes are left."""
    is_variable, design = np.isin(data.genes, data.design.variables), data.design
    if (~is_variable).sum() < 2:
        return None
    z = design.given_covariates(data.parts[0])  # variables join a table after its covariates
    basis, genes = orthonormal_basis(z[:, is_variable]), z[:, ~is_variable]
    return replace(
        data,
        parts=[np.asfortranarray(genes - basis @ (basis.T @ genes))],
        genes=np.array(data.genes)[~is_variable].tolist(),
        design=design.with_covariates(basis, basis.shape[1], variables=()),
    )


def with_variables(network: Network, data: Layout, fdr: float, n_jobs: int | None) -> Network:
    """Add the variables to the genes' network. Their edges have an FDR of their own."""
    whole, p = Network(data.genes, network.edges, info=network.info), data.n_genes
    is_variable = np.isin(data.genes, data.design.variables)
    variables = np.flatnonzero(is_variable)
    node, variable = (x.ravel() for x in np.meshgrid(np.arange(p), variables))
    is_pair = ~is_variable[node] | (node < variable)
    node, variable = node[is_pair], variable[is_pair]

    # A variable's neighbours are the other variables, which so are given in all its pairs.
    among = sparse.csc_array(is_variable[:, None]) @ sparse.csc_array(is_variable[None, :])
    neighbors = sparse.csc_array(neighbor_matrix(whole._positioned(), p, False) + among)
    z = data.design.given_covariates(data.parts[0])
    refits = examine(z, neighbors, node, variable, data.design, n_jobs)
    # Given a neighbour that a trait moves, an unmoved gene goes with the trait too. So the pair
    # must also hold without the neighbours. Both p-values leave out the most favourable sample.
    plain = examine(z, sparse.csc_array(among, dtype=float), node, variable, data.design, n_jobs)
    by_variable = _given_the_others(z, variables, data.design.n_independent)
    p_values = np.max([refits.without_one, plain.without_one, by_variable[is_pair]], axis=0)
    q_values, names = benjamini_hochberg(p_values), np.array(data.genes)
    found = pd.DataFrame(
        {
            "source": names[node],
            "target": names[variable],
            "weight": refits.partial_correlations,
            "statistic": -np.sign(refits.partial_correlations)
            * special.ndtri(np.maximum(p_values, np.finfo(float).tiny) / 2),
            "p_value": p_values,
            "q_value": q_values,
        }
    )
    return whole._with_edges(pd.concat([whole.edges, found[q_values <= fdr]]))


def _given_the_others(z: Floats, variables: Integers, n_independent: int) -> Floats:
    """Test all nodes against one variable after another, in a way that unequal spreads allow."""
    p_values, dof = [], max(1, n_independent - 1 - len(variables))
    for variable in variables:
        left = standardized_residuals(z, orthonormal_basis(z[:, variables[variables != variable]]))
        p_values.append(regression_p_values(left[:, [variable]], left, dof))
    return np.concatenate(p_values)
