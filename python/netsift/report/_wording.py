"""What the report says of a result and its method."""

from typing import Any

from netsift import __version__
from netsift._utils.errors import counted
from netsift.results._activity import Activity
from netsift.results._comparison import Comparison
from netsift.results._modules import Modules
from netsift.results._record import adjustment_notes

_SPACE = "Peng, Wang, Zhou and Zhu (2009)"
_SOURCES = {
    "Binco": "BINCO, from Li, Hsu, Peng and Wang (2013)",
    "EdgeTest": "the test of Liu (2013), on the scaled lasso of Sun and Zhang (2012)",
    "StabilitySelection": "stability selection, from Meinshausen and Bühlmann (2010)",
    "Space": f"SPACE, from {_SPACE}",
    "NeighborhoodSelection": "neighbourhood selection, from Meinshausen and Bühlmann (2006)",
    "GraphicalLasso": "the graphical lasso, from Friedman, Hastie and Tibshirani (2008)",
    "JointGraphicalLasso": "the joint graphical lasso, from Danaher, Wang and Witten (2014)",
    "PairedGraphicalLasso": "the weighted fused graphical lasso of Caballe, Bochkina and Mayer",
    "ConsensusLasso": "the consensus lasso, from Villa-Vialaneix et al. (2014)",
    "JointNeighborhoodSelection": "the joint regressions of Chiquet et al. (2011)",
    "TimeCourseLasso": "the weighted lasso of Charbonnier, Chiquet and Ambroise (2010)",
    "Regulators": "the test of Liu (2013) and the ranking of Haury et al. (2012)",
    "DirectRates": "two tests of each pair in turn, as in Bogomolov and Heller (2013)",
    "Coexpression": "a test of each correlation, with the FDR of Benjamini and Hochberg (1995)",
    "Correlation": "average linkage of the genes' correlations",
    "Activity": "the weighted sum of each set's centred genes",
    "SCCAModules": "sparse CCA over random partitions, from Wang et al. (2015)",
}


_COLUMN_MEANINGS = {
    "weight": "the sign and strength of the dependence",
    "difference": "the largest between two conditions' weights",
    "frequency": "the share of resamples that chose the edge",
    "score": "the strength of the evidence, by which edges are ranked",
    "statistic": "standard errors away from no edge",
    "q_value": "the lowest false discovery rate at which the row is kept",
    "third_gene": "the shared neighbour whose measurement noise could explain the edge",
    "third_gene_noise": "the share of that gene's variance that would have to be noise",
    "direct": "whether the pair is also a direct edge, which no other gene explains",
    "classes": "the sign of the correlation in each condition, or 0 where none is shown",
    "known": "whether the prior has this edge",
    "auroc": "how often a sample of the group scores above another",
    "broad_module": "the broad module that holds this one, or 0",
    "highest": "the group in which the module is highest",
    "density": "the mean correlation of the module's genes, beside that expected of random genes",
    "degree": "the gene's number of edges",
    "mean_degree_rank": "the gene's place by degree, averaged over resamples",
}


def is_time_course(info: dict[str, Any]) -> bool:
    return info.get("method") == "TimeCourseLasso"


def meaning(result: Any) -> str:
    """What an edge is, and what the error rate promises."""
    if isinstance(result, Modules):
        return (
            "A module is a group of genes that move together. Its stability is near 0 for a "
            "group that noise could give; 0.5 or more counts as stable."
        )
    if isinstance(result, Activity):
        return (
            "A set's activity is the weighted sum of its centred genes, in units of what unrelated "
            "genes would give. It describes the samples, and is no test."
        )
    fdr = result.info.get("fdr")
    if isinstance(result, Comparison):
        others = (
            ", and as many of the edges drawn for each condition."
            if result.significant
            else ". The other edges have no error rate."
        )
        what = "An edge is a plain correlation. " * result._is_coexpression
        return (
            f"{what}Up to about {100 * (fdr or 0.05):g}% of the differential edges are expected to "
            f"be false{others} An edge that is missing from some networks without being shown to "
            "differ is undecided: chance alone can explain it."
        )
    if is_time_course(result.info):
        what = "An arrow means that one gene's level predicts the other's next level."
    elif result._is_coexpression:
        what = (
            "An edge joins two genes that go together, for whatever cause: a third gene or a type "
            "of cell will do. The column direct marks those that no other gene explains."
        )
    elif "n_regulators" in result.info:
        what = (
            "An arrow means that a gene goes with a regulator, given the other regulators. Its "
            "direction comes from the list of regulators, and it shows dependence, not binding."
        )
    elif result.directed:
        what = "An arrow means that a regulator's level helps to predict its target's."
    else:
        what = "An edge joins two genes whose dependence no other measured gene explains."
    if fdr is None:
        return f"{what} No error rate is claimed, and many edges may be false."
    return (
        f"{what} Up to about {100 * fdr:g}% of the edges are expected to be false. A missing edge "
        "is no evidence of independence, and an edge is no proof of cause."
    )


def legend(columns: Any) -> str:
    meanings = dict(_COLUMN_MEANINGS)
    if "source" not in columns:  # a gene's or a set's statistic is another thing
        del meanings["statistic"]
    return "; ".join(f"{name}: {text}" for name, text in meanings.items() if name in columns)


def methods(info: dict[str, Any]) -> str:
    read = info.get("input", {})
    sentences = []
    if read:
        size = f"{counted(read['n_samples'], 'sample')} and {counted(read['n_genes'], 'gene')}"
        sentences += [f"The table had {size}.", *read.get("preparation", read["notes"])]
    sentences += [note for note in adjustment_notes(info).values() if note not in sentences]
    method = info.get("method")
    source = method and _SOURCES.get(method, f"the method {method}")
    sentences.append(
        f"The analysis used netsift {__version__}" + (f" and {source}." if source else ".")
    )
    if info.get("method") == "Binco" and info.get("parameters", {}).get("estimator") == "space":
        sentences.append(f"Each resample was fitted by SPACE, from {_SPACE}.")
    if "reason" in info:
        sentences.append(info["reason"])
    if "n_regulators" in info and "prior" in info:
        sentences.append(info["prior"]["note"])
    if "seed" in info:
        sentences.append(f"The random seed was {info['seed']}.")
    return " ".join(sentences)
