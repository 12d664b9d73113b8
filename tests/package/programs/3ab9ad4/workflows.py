"""What the workflows take and give beyond the first release."""

import numpy as np

import netsift

EDGE = {"source", "target", "weight"}
TESTED = {"p_value", "q_value"}

made = netsift.simulate_network("hub", n_genes=20, n_samples=300)
genes = list(made.data)
network = netsift.infer(made.data, subject=np.arange(300) // 2, keep_factors=True, n_resamples=20)
assert network.info["n_samples"] == 150 and network.info["parameters"]["keep_factors"]
assert {"lost_dof", "samples", "factors"} <= set(network.info["adjustments"])
assert {"n_samples", "n_left", "outliers", "note"} <= set(network.info["adjustments"]["samples"])
weakened = netsift.infer(made.data, weakness=0.8, resampling="subsample", n_resamples=10)
assert weakened.info["method"] == "Binco"

example = netsift.prepare(netsift.load_example(), top=60)
tested = netsift.infer(example, method="edge-test")
factors = tested.info["adjustments"]["factors"]
assert factors["count"] == len(factors["kept"]) == len(factors["variance_shares"]) > 0
assert {"column", "factor", "r_squared"} <= set(factors["associations"][0])

twin = netsift.simulate_twin(made.data)
assert twin.data.shape == made.data.shape and twin.truth.n_edges > 0
rates = netsift.check_error_rate(made.data, n_twins=2, method="edge-test")
assert {"n_samples", "n_edges", "n_true_edges", "fdr_error"} <= set(rates)
assert rates["n_samples"].iloc[0] == 300
assert rates["fdr"].between(0, 1).all() and rates["power"].between(0, 1).all()

targets = netsift.find_regulators(made.data, genes[:5], n_resamples=10)
assert targets.directed and targets.n_edges > 0 and set(targets.edges["source"]) <= set(genes[:5])
assert EDGE | {"q_value", "score"} <= set(targets.edges)
assert {"source", "target", "score"} <= set(targets.ranking) and len(targets.ranking) == 5 * 19
assert targets.nodes["regulator"].sum() == 5 and targets.nodes["n_targets"].sum() == targets.n_edges

made = netsift.simulate_conditions(12, (300, 300), rewired=0.4)
compared = netsift.compare(
    made.data,
    made.metadata["condition"],
    method="consensus",
    settings={"mu": 0.5},
    gene_sets={"half": list(made.data)[:6]},
    n_permutations=40,
    n_resamples=4,
    min_count=2,
    n_count_permutations=2,
)
changed = compared.differential
assert len(changed) > 0 and changed["q_value"].min() >= compared.p_value
assert changed["partial_c1"].between(changed["low_c1"], changed["high_c1"]).all()
assert {"partial_correlation", "q_value"} <= set(compared.edges)
assert 0 < compared.significant["c1"].n_edges <= compared.networks["c1"].n_edges
assert TESTED | {"gene", "statistic"} <= set(compared.rewired_genes)
assert TESTED | {"gene_set", "n_genes", "statistic"} <= set(compared.rewired_sets)
assert set(compared.consensus) >= EDGE and compared.info["penalties"]["mu"] == 0.5
assert list(compared.permutation_counts["permutation"]) == [0, 1, 2]
assert {"only_c1", "only_c2"} <= set(compared.permutation_counts)

made = netsift.simulate_timecourse(10, n_times=20, n_replicates=6)
course = netsift.timecourse(made.data, made.metadata["time"], lags=2, n_resamples=5)
assert (course.info["n_replicates"], course.info["n_steps"]) == (6, 108)
assert set(course.edges["lag"]) <= {1, 2} and "lag" in course.ranking
assert {"lagged_test", "residual_memory"} <= set(course.info["diagnostics"])
assert {"alphas", "observed", "permuted"} <= set(course.info["diagnostics"]["lagged_test"])
single = netsift.timecourse(made.data, made.metadata["time"], method="hubs", criterion="aic")
assert single.info["fdr"] is None and "hub" in single.nodes
assert "criterion_path" in single.info["diagnostics"]

found = netsift.find_modules(example, method="correlation", validate=example)
assert found.info["method"] == "Correlation" and "broad_modules" in found.info
assert len(found.hubs) == len(found.modules) > 0 and len(found.eigengenes) == 128
assert np.isclose(found.eigengenes[1].std(), 1) and {"module", "gene"} <= set(found.profiles)
assert {"gene", "module", "nearest", "membership"} <= set(found.membership)
assert TESTED | {"module", "trait", "n_samples", "correlation", "highest"} <= set(found.traits)
assert TESTED | {"module", "n_genes", "density", "expected", "z_score"} <= set(found.preservation)
assert len(netsift.module_membership(found.modules, example)) == 60
assert set(netsift.module_traits(found.modules, example, example.metadata)["trait"]) == {"lineage"}
assert len(netsift.module_preservation(found.modules, example, example)) == len(found.modules)

netsift.save(found, "groups", X=example)
assert np.allclose(netsift.load("groups").traits["p_value"], found.traits["p_value"])
netsift.save(compared, "compared", report=False)
assert len(netsift.load("compared").rewired_genes) == 12
