"""Cells of several donors give only what holds across the donors."""

import numpy as np
import pytest

import netsift as ns
from forests import table
from rates import cells, counted, pairs

QUICK = {"method": "intertwined", "n_resamples": 0}


def test_what_sets_donors_apart_is_no_finding():
    rng, donors = np.random.default_rng(0), np.arange(2400) // 300
    z = rng.normal(size=(2400, 60)) + rng.normal(0, 0.7, (8, 60))[donors]
    z[:, 1] += z[:, 0]
    z[:300, 3] += 3 * z[:300, 2]  # in one donor only
    X = table(counted(z, rng), donor=donors, arm=donors // 4)
    with pytest.warns(ns.DataWarning, match="Use --donor donor"):
        assert ns.infer(X, relation="coexpression").n_edges > 100
    found = pairs(ns.infer(X, donor="donor", relation="coexpression").edges)
    assert ("g0", "g1") in found and ("g2", "g3") not in found and len(found) <= 2
    assert ns.compare(X, "arm", donor="donor", **QUICK).p_value > 0.05
    assert ns.check_controls(X, "compare", y="arm", donor="donor", n_runs=2)["holds"].all()
    with pytest.raises(ns.InputError, match="only 1 donor"):
        ns.compare(X, donors == 0, donor="donor", **QUICK)
    with pytest.raises(ns.InputError, match="Leave out --subject"):
        ns.infer(X, donor="donor", subject=np.arange(2400) // 2)


def test_traits_are_tested_by_donor():
    rng, donors = np.random.default_rng(0), np.arange(1200) // 100
    kinds, z = np.arange(1200) % 2, rng.normal(size=(1200, 200))
    z[:, :10] += rng.normal(size=(1200, 1)) + rng.normal(size=(12, 1))[donors] + kinds[:, None]
    X = table(counted(0.6 * z, rng), donor=donors, arm=donors % 2, kind=kinds)
    found = ns.find_modules(X, donor="donor")
    p_values = found.traits.query("module == 1").set_index("trait")["p_value"]
    assert set(found.modules[0]) == set(X.genes[:10])
    assert p_values["kind"] < 1e-4 and p_values["arm"] > 0.01


def test_a_time_course_pools_each_donors_cells():
    rows = np.arange(4 * 8 * 20)
    X = cells(len(rows), 60, 0, donor=rows % 4, time=rows // 80)[0]
    found = ns.timecourse(X, "time", donor="donor", n_resamples=2)
    assert (found.info["n_replicates"], found.info["n_times"], found.n_edges) == (4, 8, 0)


def test_a_module_of_one_donor_is_not_stable():
    rng, donors = np.random.default_rng(0), np.arange(1200) // 300
    z = rng.normal(size=(1200, 200))
    z[:, :10] += rng.normal(size=(1200, 1))
    z[:300, 10:20] += 2 * rng.normal(size=(300, 1))
    X = table(counted(0.6 * z, rng))
    assert len(ns.find_modules(X).modules) == 2
    assert list(map(set, ns.find_modules(X, donor=donors).modules)) == [set(X.genes[:10])]


def test_two_large_donors_do_not_speak_for_six_small_ones():
    rng, donors = np.random.default_rng(0), np.repeat(np.arange(8), [1400, 1100] + [60] * 6)
    z = rng.normal(size=(len(donors), 60))
    z[:, 1] += z[:, 0]
    z[:2500, 3:20:2] = 0.5 * z[:2500, 2:20:2] + 0.87 * z[:2500, 3:20:2]
    found = ns.infer(table(counted(z, rng, 3)), donor=donors, relation="coexpression")
    assert pairs(found.edges) == {("g0", "g1")}


def test_pearson_residuals_of_donors_are_taken_for_exact():
    X = cells(400, 60, 0, donor=np.arange(400) % 4)[0]
    assert "taken for exact" in str(ns.infer(X, counts="pearson", donor="donor").info["cautions"])
