"""Speed of the graphical lassos. netsift is held to the KKT residual that its peer reaches."""

import contextlib
import io
from functools import partial

import numpy as np
from scipy import sparse
from tests.optimality import correlation, precision_violation, split

import netsift
from bench.harness import Settings, dataset, leukemia, race, report_speedup, require


def _sparse(matrix: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((matrix + matrix.T) / 2)


def graphical_lasso(settings: Settings) -> None:
    """Graphical lasso, leukemia 1,000, diagonal penalised, beside pyhuge."""
    from pyhuge import huge_glasso

    X = leukemia(1000)
    for alpha in 0.5, 0.3:
        violation = partial(precision_violation, [X], alpha=alpha, diagonal_alpha=alpha)
        theirs = partial(huge_glasso, X, lambda_=[alpha], scr=False, verbose=False)
        residual = violation([_sparse(theirs().icov[0])])
        model = netsift.GraphicalLasso(alpha, True, tol=residual, n_jobs=settings.threads)
        require(violation([model.fit(X).precision_]) <= residual, "the KKT residual")
        print(f"  alpha {alpha}, KKT residual {residual:.1e}")
        report_speedup("pyhuge", *race(settings, theirs, partial(model.fit, X), rounds=5), target=3)


def fused(settings: Settings) -> None:
    """Fused graphical lasso, leukemia 500 (150 if quick), B against T, beside gglasso."""
    from gglasso.solver.admm_solver import ADMM_MGL

    X = leukemia(150 if settings.quick else 500)
    y = dataset("leukemia.csv.gz").metadata["lineage"].to_numpy()
    tables, eye = split(X, y), np.eye(X.shape[1])
    violation = partial(precision_violation, tables, alpha=0.4, fusion=0.05 * (1 - eye))

    def theirs() -> np.ndarray:
        S = np.array([correlation(table) for table in tables])
        start = np.array([eye, eye])
        with contextlib.redirect_stdout(io.StringIO()):
            return ADMM_MGL(S, 0.4, 0.05, "FGL", start, tol=1e-9, rtol=1e-7)[0]["Theta"]

    residual = violation(map(_sparse, theirs()))
    models = [
        netsift.JointGraphicalLasso(
            0.4, 0.05, solver=solver, fuse_diagonal=False, tol=residual, n_jobs=settings.threads
        )
        for solver in ("auto", "admm")
    ]
    for model in models:
        require(violation(model.fit(X, y).precisions_.values()) <= 1.5 * residual, "the residual")
    slow, auto, admm = race(settings, theirs, *(partial(m.fit, X, y) for m in models), rounds=1)
    print(f"  KKT residual {residual:.1e}; auto, then admm")
    report_speedup("gglasso", slow, auto, target=30)
    report_speedup("gglasso", slow, admm, target=2)
