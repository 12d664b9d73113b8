"""The C++ core. Private: it may change in any release."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from netsift._typing import Edges, Floats, Integers

def vector_path() -> str: ...
def built_with_openmp() -> bool: ...
def set_lapack(capsules: dict[str, Any], wide_integers: bool) -> None: ...

class Execution:
    n_threads: int
    progress: Callable[[int, int], None] | None
    def __init__(self, n_threads: int, progress: Callable[[int, int], None] | None) -> None: ...

class GramStorage:
    auto: ClassVar[GramStorage]
    stored: ClassVar[GramStorage]
    on_demand: ClassVar[GramStorage]

class Sample:
    def __init__(
        self, values: Floats, execution: Execution, storage: GramStorage = ...
    ) -> None: ...
    def strongest_correlation(self, weights: Floats | None, execution: Execution) -> float: ...

class Penalties:
    def __init__(self, steps: Sequence[tuple[float, float]], weights: Floats | None) -> None: ...

class SolverOptions:
    def __init__(self, tol: float, max_iter: int) -> None: ...

class Convergence:
    kkt_residual: float
    iterations: int
    converged: bool

class NetworkModel: ...

class EdgeRule:
    __members__: ClassVar[dict[str, EdgeRule]]

class Coefficients:
    starts: Integers
    variables: Integers
    values: Floats
    residual_variances: Floats
    convergence: Convergence
    def edges(self, rule: EdgeRule) -> Edges: ...

class NeighborhoodModel(NetworkModel):
    def __init__(self, rule: EdgeRule, solver: SolverOptions) -> None: ...
    def fit(
        self, sample: Sample, penalties: Penalties, execution: Execution
    ) -> list[Coefficients]: ...

class NodeWeighting:
    __members__: ClassVar[dict[str, NodeWeighting]]

class SpaceFit:
    edges: Edges
    sigma: Floats
    node_weights: Floats
    residual_variances: Floats
    convergence: Convergence

class SpaceModel(NetworkModel):
    def __init__(self, weighting: NodeWeighting, n_passes: int, solver: SolverOptions) -> None: ...
    def fit(self, sample: Sample, penalties: Penalties, execution: Execution) -> list[SpaceFit]: ...

class EdgeStatistics:
    BINS_PER_UNIT: ClassVar[int]
    histogram: Integers
    statistics: Edges
    correlations: Floats

def test_edges(
    sample: Sample, coefficients: Coefficients, robust: bool, threshold: float, execution: Execution
) -> EdgeStatistics: ...

class ResamplePlan:
    n_resamples: int
    def __init__(self, n_resamples: int, replace: bool, fraction: float, seed: int) -> None: ...
    def rows(self, n_rows: int, number: int) -> Integers: ...

class StepTally:
    sources: Integers
    targets: Integers
    times: Integers
    mean_weights: Floats
    mean_ranks: Floats
    rank_deviations: Floats
    convergence: Convergence
    n_unconverged: int

class Tally:
    union_sizes: Integers
    def __init__(self, n_genes: int, n_steps: int, n_resamples: int) -> None: ...
    def record(self, resample: int, path: Sequence[Edges]) -> None: ...
    def step(self, position: int, /) -> StepTally: ...

def count_selections(
    model: NetworkModel,
    values: Floats,
    penalties: Penalties,
    plan: ResamplePlan,
    execution: Execution,
) -> Tally: ...
