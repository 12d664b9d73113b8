"""Reading what BINCO saw, after `infer` has taken the edge test in its place."""

import netsift

example = netsift.prepare(netsift.load_example(), top=40)
network = netsift.infer(example, n_resamples=20)

binco = network.info["diagnostics"]["binco"]
assert {"histogram", "null_counts", "fit_range", "valley", "estimated_fdr", "search"} <= set(binco)
