"""Interruption, progress and the choice of vector kernels."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import netsift as ns

ENDLESS = """
import numpy, netsift
X = numpy.random.default_rng(0).standard_normal((50, 300))
fit = netsift.Bootstrap(netsift.Space(0.3), 1_000_000, n_jobs={n_jobs}, verbose=True).fit
try:
    fit(X)
except KeyboardInterrupt:
    print("stopped, then fitted", netsift.Space(0.5).fit(X).converged_)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_bootstrap_and_leaves_the_package_usable(n_jobs):
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS.format(n_jobs=n_jobs)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            shown = b""
            while b"/1000000" not in shown:  # the progress bar, which the core drives
                shown += (more := child.stderr.read1())
                assert more, shown
            child.send_signal(signal.SIGINT)
            assert b"stopped, then fitted True" in child.communicate(timeout=60)[0]
        finally:
            child.kill()


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize(
    "estimator",
    [
        ns.NeighborhoodSelection(0.001),
        ns.Space(0.001),
        ns.GraphicalLasso(0.001, solver="coordinate"),
        ns.GraphicalLasso(0.001, solver="admm"),
        ns.ConsensusLasso(0.001),
        ns.JointNeighborhoodSelection(0.001),
        ns.JointGraphicalLasso(0.001, 0.001),
        ns.TimeCourseLasso(0.001),
        ns.SCCAModules(n_subsamples=5000),
    ],
    ids=lambda estimator: type(estimator).__name__,
)
def test_every_solver_hears_a_signal(estimator):
    X, y = np.random.default_rng(0).standard_normal((400, 700)), np.arange(400) % 2
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.5)
        with pytest.raises(KeyboardInterrupt):
            estimator.fit(X, y)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
    assert not hasattr(estimator, "n_features_in_")


def test_info_shows_what_a_fit_would_use(run):
    shown = dict(line.split(maxsplit=1) for line in run("info").stdout.splitlines())
    assert shown["Vectors"] in ("avx512", "avx2", "neon", "baseline")
    assert int(shown["Threads"].split(",")[0].split(":")[0]) >= 1
    assert "SciPy" in shown["LAPACK"]


@pytest.mark.slow
def test_baseline_kernels_give_the_same_network(tmp_path):
    script = (
        "import sys, numpy, netsift; from netsift import _core;"
        "assert _core.vector_path() == 'baseline';"
        "fit = netsift.Space(0.6).fit(netsift.load_example());"
        "numpy.save(sys.argv[1], fit.partial_correlation_.toarray())"
    )
    environment = {**os.environ, "NETSIFT_VECTOR": "baseline"}
    subprocess.run([sys.executable, "-c", script, tmp_path / "rho"], env=environment, check=True)
    expected = ns.Space(0.6).fit(ns.load_example()).partial_correlation_.toarray()
    np.testing.assert_allclose(np.load(tmp_path / "rho.npy"), expected, atol=1e-4)


def test_help_imports_no_numerical_package():
    script = "import sys, netsift.cli; assert not {'numpy', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
