"""Words that both the functions and the command line accept. It imports nothing, for `--help`."""

INFER_METHODS = ("auto", "binco", "edge-test", "stability", "ebic", "bic", "stars")
INFER_ESTIMATORS = ("space", "neighborhood", "glasso")
COMPARE_METHODS = ("auto", "fused", "group", "paired", "consensus", "cooperative", "intertwined")
MODULE_METHODS = ("ward", "sbm", "degree-corrected-sbm")
MISSING_RULES = ("error", "drop-genes", "drop-samples", "impute")
