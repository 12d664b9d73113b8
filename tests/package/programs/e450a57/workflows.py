"""The four workflows, and what can be read from their results."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import netsift

EDGE = {"source", "target", "weight"}
RECORD = {"method", "reason", "fdr", "assumptions", "seed", "parameters", "diagnostics"}
RANKS = {"gene", "degree", "hub_rank", "mean_degree_rank", "sd_degree_rank"}

made = netsift.simulate_network("hub", n_genes=20, n_samples=300)
network = netsift.infer(made.data, 0.05, method="edge-test")
score = netsift.score_network(network, made.truth)
assert score.precision > 0.7 and score.recall > 0.3 and score.f_score > 0.4
assert score.true_positives + score.false_positives == network.n_edges
assert network.genes == list(made.data) and not network.directed
assert EDGE | {"statistic", "p_value", "q_value"} <= set(network.edges)
assert network.edges["q_value"].max() <= 0.05
assert network.nodes["degree"].sum() == 2 * network.n_edges == network.to_scipy().nnz
assert network.to_networkx().number_of_edges() == network.n_edges
assert RECORD | {"n_samples"} <= set(network.info)
assert {"method", "fdr", "estimator", "n_resamples"} <= set(network.info["parameters"])
test = network.info["diagnostics"]["edge_test"]
assert test["n_tests"] == 190 and test["variance"] in ("normal", "robust")
assert test["inflation"] >= 1 and {"alpha", "excess"} <= set(test["calibration"][0])

binco = netsift.infer(made.data, method="binco", n_resamples=20)
assert EDGE | {"frequency", "q_value"} <= set(binco.edges) and set(binco.nodes) >= RANKS
null = binco.info["diagnostics"]["binco"]
assert {"null_counts", "fit_range", "valley", "estimated_fdr", "search"} <= set(null)
assert len(null["histogram"]) == 21 and sum(null["histogram"]) == 190
stable = netsift.infer(made.data, method="stability", estimator="neighborhood", n_resamples=10)
assert {"alphas", "mean_selected"} <= set(stable.info["diagnostics"]["stability"])
tuned = netsift.infer(made.data, method="ebic", estimator="glasso")
assert tuned.info["fdr"] is None and "alpha" in tuned.info["diagnostics"]["criterion_path"][0]

Path("sets.gmt").write_text("\t".join(["first", "", *network.genes[:10]]) + "\n")
enriched = netsift.enrich_network(network, netsift.read_gene_sets("sets.gmt"), n_permutations=99)
assert {"gene_set", "set_size", "edges", "expected", "p_value", "q_value"} <= set(enriched)

made = netsift.simulate_conditions(12, (300, 300), rewired=0.4)
compared = netsift.compare(made.data, made.metadata["condition"], n_permutations=40, n_resamples=5)
assert list(compared.networks) == list(made.truths) == ["c1", "c2"]
assert compared.genes == list(made.data) and 1 / 41 <= compared.p_value <= 0.05
assert {"source", "target", "difference", "q_value", "weight_c1"} <= set(compared.differential)
assert EDGE | {"condition", "status", "frequency"} <= set(compared.edges)
assert set(compared.edges["status"]) <= {"shared", "differential", "undecided"}
assert {"gene", "degree", "degree_c1", "degree_c2"} <= set(compared.nodes)
assert 0 < compared.shared.n_edges <= compared.union.n_edges
assert RECORD | {"paired", "penalties"} <= set(compared.info)
assert compared.info["n_samples"] == [300, 300]
assert {"alpha", "fusion"} <= set(compared.info["penalties"])
permutation = compared.info["diagnostics"]["permutation"]
assert len(permutation["permuted"]) == 40
assert permutation["observed"] > np.median(permutation["permuted"])
for method in "group", "consensus", "cooperative", "intertwined", netsift.ConsensusLasso(0.2):
    other = netsift.compare(
        made.data, made.metadata["condition"], method=method, n_permutations=2, n_resamples=0
    )
    assert other.networks["c1"].n_edges > 0

made = netsift.simulate_pairs(12, 40)
table = netsift.Expression(made.data, made.metadata)
assert netsift.compare(table, "condition", "subject", n_permutations=2, n_resamples=0).info[
    "paired"
]

made = netsift.simulate_timecourse(10, n_times=15, n_replicates=10)
time, replicate = made.metadata["time"], made.metadata["replicate"]
course = netsift.timecourse(made.data, time, replicate, n_resamples=10)
assert course.directed and netsift.score_network(course, made.truth).precision > 0.6
assert EDGE | {"frequency", "q_value"} <= set(course.edges) and "self_effect" in course.nodes
assert EDGE | {"score", "q_value"} <= set(course.ranking)
assert course.ranking["score"].between(0, 1).all() and set(course.info) >= RECORD
assert [course.info[key] for key in ("n_steps", "n_replicates", "n_times")] == [140, 10, 15]

rng = np.random.default_rng(0)
X = rng.normal(size=(60, 20)) + np.outer(rng.normal(size=60), [1.5] * 6 + [0] * 14)
found = netsift.find_modules(X, n_modules=1, method="ward")
planted = set("012345")
assert len(planted & set(found.modules[0])) >= 5 and 0 <= found.stability[0] <= 1
assert {"module", "gene", "stability"} <= set(found.table) and found.n_stable in (0, 1)
assert "module" in found.network.nodes and set(found.info) >= RECORD
assert {"stage", "entropy"} <= set(found.info["diagnostics"]["entropy"][0])
enriched = netsift.enrich_modules(found, {"planted": sorted(planted)})
assert {"module", "gene_set", "overlap", "genes", "p_value", "q_value"} <= set(enriched)

for name, result in {"one": network, "two": compared, "course": course, "groups": found}.items():
    netsift.save(result, name, report=False)
    again = netsift.load(name)
    assert type(again) is type(result) and again.info["reason"] == result.info["reason"]
    for plot in netsift.plot_network, netsift.plot_diagnostic:
        axes = Figure().subplots()
        assert plot(result, axes) is axes
