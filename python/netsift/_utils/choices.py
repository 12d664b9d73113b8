"""The methods and steps that both the functions and the command line offer.

They are named here and not imported, so that `--help` is instant.
"""

from typing import NamedTuple

# Each method of `infer`, and the module in workflows/_methods whose `find_network` runs it.
INFER_METHODS = {
    "auto": "auto",
    "binco": "binco",
    "edge-test": "edge_test",
    "stability": "stability",
    "ebic": "criterion",
    "bic": "criterion",
    "stars": "criterion",
}
CRITERION_NAMES = {"aic": "AIC", "bic": "BIC", "ebic": "the extended BIC", "stars": "StARS"}
INFER_ESTIMATORS = ("space", "neighborhood", "glasso")
COMPARE_METHODS = ("auto", "fused", "group", "paired", "consensus", "cooperative", "intertwined")
TIMECOURSE_METHODS = ("auto", "plain", "adaptive", "hubs")
TIMECOURSE_CRITERIA = ("bic", "aic", "ebic", "stars")
MOST_LAGS = 10
MODULE_CLUSTERINGS = ("ward", "sbm", "degree-corrected-sbm")  # of sparse CCA's edge weights
MODULE_METHODS = ("auto", "correlation", *MODULE_CLUSTERINGS)
COUNT_KINDS = ("auto", "bulk", "umi", "microbiome", "none")
MISSING_RULES = ("error", "drop-genes", "drop-samples", "impute")
COVARIATE_KINDS = ("categorical", "numeric")


class Step(NamedTuple):
    """A function in preprocess/ from an Expression to an Expression.

    It gets those arguments of `prepare` that it names. `switch` is one that is True or False, which
    then becomes a flag of every command too, with the text `help`.
    """

    function: str
    switch: str | None = None
    help: str = ""


# In the order in which `prepare` applies them.
PREPROCESSING_STEPS = (
    Step("_samples.keep_matching_samples"),
    Step("_genes.drop_unneeded_genes"),
    Step("_gaps.handle_gaps"),
    Step("_counts.stabilize_counts"),
    Step("_scale.warn_unless_log_like"),
    Step("_scale.take_logarithms", "log", "Turn intensities or TPM into log2(value + 1)."),
    Step("_scale.take_log_cpm", "log_cpm", "Turn raw counts into log2(CPM + 1)."),
    Step("_scale.normalize_samples", "normalize", "Give all samples one median and MAD."),
    Step("_covariates.regress_out"),
    Step("_subjects.average_subjects"),
    Step("_genes.name_genes"),
    Step("_genes.keep_listed_genes"),
    Step("_variance.keep_most_variable"),
    Step("_variables.add_variables"),
    Step("_scale.take_normal_scores", "normal_scores", "Use ranks, against outliers."),
    Step("_factors.take_out_factors"),
)
