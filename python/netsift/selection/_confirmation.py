"""A check on selected edges for the one kind of error that resampling cannot see.

Among strongly correlated genes, the lasso's shrinkage leaves dependence behind that it covers with
false edges. Every resample selects those, so they look like true ones. The edge test's statistic
corrects for shrinkage, and finds them unremarkable.
"""

import numpy as np

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.statistics import largest_chance_correlation
from netsift._utils.typing import Integers
from netsift.scheduling._runner import Runner
from netsift.significance._stages import regress_genes
from netsift.tables._layout import Layout

# An edge that chance selects has a large statistic, since chance made it look true.
_UNREMARKABLE = 2.0
# These errors come on top of the estimated FDR, and only about half of them show.
_TOLERATED_SHARE_OF_FDR = 0.25


class Confirmation:
    def __init__(self, data: Layout, fdr: float, n_jobs: int | None) -> None:
        (values,), n = data.parts, data.design.n_independent
        alpha = largest_chance_correlation(n, data.n_genes)
        coefficients = regress_genes(values, alpha, True, Runner(n_jobs))
        with execution(n_jobs) as run:
            self._statistics = _core.EdgeStatistics(values, coefficients, n, run)
        self._share = _TOLERATED_SHARE_OF_FDR * fdr

    def holds(self, source: Integers, target: Integers) -> bool:
        n_doubtful = (np.abs(self._statistics.at(source, target)) < _UNREMARKABLE).sum()
        return bool(n_doubtful <= max(1, self._share * len(source)))
