"""Reading the histograms of a time course's scores, as for a chart of one's own."""

import numpy as np

import netsift

made = netsift.simulate_timecourse(10, n_times=100)
network = netsift.timecourse(made.data, n_resamples=10, n_permutations=5)

scores = network.info["diagnostics"]["scores"]
assert {"alphas", "observed", "permuted"} <= set(scores)
assert [len(scores[key]) for key in ("alphas", "observed", "permuted")] == [16, 50, 50]
assert (np.diff(scores["alphas"]) < 0).all()
assert sum(scores["observed"]) == len(network.ranking)
assert min(scores["permuted"]) >= 0

netsift.save(network, "course", report=False)
assert netsift.load("course").info["diagnostics"]["scores"] == scores
