"""Sentences on the limits that a result has met, which are shown beside its finding."""

import numpy as np
from scipy import special

from netsift._utils.columns import standardized
from netsift._utils.errors import counted, listing
from netsift._utils.typing import Flags, Floats
from netsift.expression import _held
from netsift.expression._adjustments import Adjustments
from netsift.expression._design import Design
from netsift.expression._expression import Expression
from netsift.expression._steps import subset
from netsift.expression._values import Values
from netsift.preprocess._count_model import has_counting_noise
from netsift.preprocess._relatives import Trait, caution_of_relatives
from netsift.results._network import Network
from netsift.significance._faint_causes import FAINT_WEIGHT
from netsift.significance._overall_test import OverallTest, Weakening
from netsift.tables._checks import FEWEST_SAMPLES_TO_TRUST
from netsift.tables._conditions import Conditions

_POWER = 0.8
# These two decide only what is said. A study is small if it would miss a correlation that explains
# a quarter of the variance. Simulated tables lose most edges at a factor for every four genes.
_LARGE_CORRELATION = 0.5
_FEW_GENES_PER_FACTOR = 5
_NEARLY_A_FACTOR = 0.9  # a correlation; this too decides only what is said
_TAKEN_FOR_EXACT = (
    "These counts were taken for exact, so their noise joins the neighbours of each gene, and the "
    "FDR does not count those edges as false. The default method and scale allow for that noise."
)


def network_cautions(
    network: Network, fdr: float, n_independent: int, n_tests: int, table: Expression | None = None
) -> list[str]:
    """`table` has the samples as they were tested, unless those are the steps of a time course."""
    said = []
    if table is not None:
        said += _of_factors(table.adjustments, len(network.genes))
        said += _of_few_samples(network, table.values, fdr)
        said += _of_variables(network, table, fdr)
    if (n_noisy := network._n_owed_to_noise()) > fdr * network.n_edges:
        said.append(
            f"Measurement noise in a third gene could explain {n_noisy:,} of the edges, and the "
            "FDR does not count those as false. The columns third_gene and third_gene_noise say "
            "which gene, and what share of its variance would have to be noise."
        )
    level = fdr * max(1, network.n_edges) / max(1, n_tests)
    smallest = _detectable(level, 1 / max(1, n_independent - 3))
    if smallest > _LARGE_CORRELATION or not network.n_edges:
        said.append(
            f"With {counted(n_independent, 'independent observation')}, an edge needs a partial "
            f"correlation of about {smallest:.2f} to be found {_POWER:.0%} of the time. Weaker "
            "ones are not ruled out."
        )
    return said


def cautions_of_rates(network: Network, fdr: float, table: Expression) -> list[str]:
    """Those of a direct network by the test of rates."""
    said = _of_factors(table.adjustments, len(network.genes))
    if table.design.n_factors and network.n_edges and not said and has_counting_noise(table):
        said.append(
            "Hidden factors are known only roughly from counts, and a rare type of cell can be "
            "missed. Among a hundred genes that can double or triple the FDR. Name known types "
            "with --covariate, or keep one with --where. A dense network can pass for factors and "
            "lose edges, which --keep-factors prevents."
        )
    n_faint = int((network.edges["weight"].abs() < FAINT_WEIGHT).sum())
    if table.shape[0] > _held.MOST_HELD and n_faint > fdr * network.n_edges:
        said.append(
            f"{n_faint:,} of the edges have a weight below {FAINT_WEIGHT}. Among so many cells, a "
            "type or state that is too rare or too faint to be found can leave such edges between "
            "its markers. If it has, the FDR is above the stated one, and markers look like hubs."
        )
    if _has_left_counts(table):
        said.append(_TAKEN_FOR_EXACT)
    return said + _of_variables(network, table, fdr)


def cautions_of_exact_values(table: Expression) -> list[str]:
    """Say what a method that takes each value for exact, and each row for independent, misses."""
    said = [_TAKEN_FOR_EXACT] * (_has_left_counts(table) or has_counting_noise(table))
    if table.design.donors is not None:
        said.append(
            "The donors' means are out, but this method counts each cell as independent. The "
            "default one finds its errors between the donors."
        )
    return said


def cautions_of_lost_regulators(
    plain: Expression, tested: Expression, is_regulator: Flags
) -> list[str]:
    """Name the regulators that are nearly the same as one of the factors that were taken out."""
    factors = tested.design.factors
    if factors is None or not factors.n_strong or plain.design.factors or is_regulator.all():
        return []
    strong, regulators = (
        factors.scores[:, : factors.n_strong],
        plain.values.take(genes=is_regulator),
    )
    closest = regulators.per_gene(lambda block: np.abs(strong.T @ standardized(block)).max(axis=0))
    if not (is_lost := closest >= _NEARLY_A_FACTOR).any():
        return []
    names = regulators.genes[is_lost][np.argsort(-closest[is_lost], kind="stable")]
    return [
        f"Some regulators are nearly the same as a hidden factor: {listing(names)}. The data "
        "cannot say whether they cause it or follow it, so they lost their edges with it, and the "
        "FDR of the rest is in doubt. If they are its cause, use --keep-factors."
    ]


def _has_left_counts(table: Expression) -> bool:
    return table.measurement.kind in ("umi", "pearson") and table.measurement.sizes is None


def _of_few_samples(network: Network, values: Values, fdr: float) -> list[str]:
    """A gene that varies in only m of n samples has n / m times the kurtosis of a normal one."""
    if values.shape[0] < FEWEST_SAMPLES_TO_TRUST or not network.n_edges:  # a warning says the first
        return []
    genes, ends = np.unique(network._positioned()[:2], return_inverse=True)
    fourths = values.take(genes=genes).per_gene(
        lambda block: np.square(standardized(block) ** 2).sum(axis=0)
    )
    is_narrow = FEWEST_SAMPLES_TO_TRUST * fourths > 3
    if (count := is_narrow[ends.reshape(2, -1)].any(axis=0).sum()) <= fdr * network.n_edges:
        return []
    names = listing([network.genes[j] for j in genes[is_narrow]], 3)
    return [
        f"Some genes vary in fewer than {FEWEST_SAMPLES_TO_TRUST} samples: {names}. They have "
        f"{counted(count, 'edge')}, whose FDR can be several times the stated one."
    ]


def _of_variables(network: Network, table: Expression, fdr: float) -> list[str]:
    is_variable, edges = table.genes.isin(table.design.variables), network.edges
    if not is_variable.any() or is_variable.all() or table.design.donors is not None:
        return []
    level, traits = fdr / (is_variable.sum() * len(is_variable)), {}
    for name in table.genes[is_variable]:
        own = edges[(edges["source"] == name) | (edges["target"] == name)]
        if "p_value" in own and len(own):
            column = table.values.take(genes=table.genes == name).to_numpy()
            traits[name] = Trait(np.ones(len(column), bool), column, own["p_value"].min())
    return caution_of_relatives(traits, subset(table, genes=~is_variable), level)


def cautions_of_power(design: Design, level: float, noise: Floats | None = None) -> list[str]:
    """Say what a comparison could have found. `noise` multiplies each condition's variance."""
    smallest_two = np.argsort(design.condition_sizes(), kind="stable")[:2]
    sizes = design.condition_sizes()[smallest_two]
    left = np.maximum(1, sizes * design.n_independent / design.n_samples - 3)
    smallest = _detectable(level, ((1 if noise is None else noise[smallest_two]) / left).sum())
    hidden = "Even large" if smallest > _LARGE_CORRELATION else "Smaller"
    typical = " between genes of typical counts" * (noise is not None)
    return [
        f"With {sizes[0]:,} against {sizes[1]:,} samples, an edge{typical} that one condition "
        f"lacks needs a correlation of about {smallest:.2f} in the other to be found {_POWER:.0%} "
        f"of the time. {hidden} differences are not ruled out."
    ]


def cautions_of_few_donors(design: Design, n_labellings: int, fdr: float) -> list[str]:
    if design.donors is None or fdr * (n_labellings + 1) >= 2:
        return []
    return [
        f"{counted(design.donors.nunique(), 'donor')} can be shuffled in too few ways to show that "
        "the networks differ as a whole. A single pair still can, if its donors agree."
    ]


def comparison_cautions(
    data: Conditions,
    overall: OverallTest,
    weak: Weakening | None,
    lowered: list[str],
    fdr: float,
) -> list[str]:
    said = _of_factors(data.adjustments, data.n_genes)
    if weak and weak.p_value_beyond > fdr:
        weakest, strongest = repr(weak.weakest), repr(weak.strongest)
        said.append(
            f"A uniform weakening would explain the difference: correlations are {weak.share:.0%} "
            f"weaker in {weakest} than in {strongest}, and nothing differs beyond that (p = "
            f"{weak.p_value_beyond:.2g}). More measurement noise in {weakest} would do this too, "
            "so the error rates do not show that any gene is rewired."
        )
    if max(overall.p_value, overall.p_value_of_controls) <= fdr:
        said.append(
            f"Even unrelated genes differ in their correlations, {overall.inflation - 1:.0%} more "
            "than chance gives. A batch within one condition or related samples do that, and the "
            "error rates are then too low. Name them with --covariate or --subject."
        )
    if lowered:
        said.append(
            f"Correlations weaken where genes are lower, most of all for {listing(lowered, 3)}. "
            "The noise of low counts or a detection limit would do that too, so the error rates do "
            "not show that such genes are rewired."
        )
    return said


def _of_factors(adjustments: Adjustments, n_genes: int) -> list[str]:
    if _FEW_GENES_PER_FACTOR * adjustments.n_factors < n_genes:
        return []
    factors = counted(adjustments.n_factors, "hidden factor")
    return [
        f"{counted(n_genes, 'gene')} are too few to tell {factors} from the network. Edges are "
        "lost, and the FDR can be several times the stated one. Analyse more genes."
    ]


def _detectable(level: float, variance: float) -> float:
    """Return the correlation that a test of Fisher's z with this variance mostly finds."""
    size = special.ndtri(_POWER) - special.ndtri(min(level, 1) / 2)
    return float(np.tanh(size * np.sqrt(variance)))
