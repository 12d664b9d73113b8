"""The C++ core. Private: it may change in any release."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeAlias

from netsift._utils.typing import Arrays, Edges, Floats, Integers, Singles

SOURCE_DIGEST: str

def vector_path() -> str: ...
def stores_correlations(n_samples: int, n_genes: int) -> bool: ...
def has_unfinished_calls() -> bool: ...
def built_with_openmp() -> bool: ...
def set_lapack(capsules: dict[str, Any], wide_integers: bool) -> None: ...

class Execution:
    n_threads: int
    progress: Callable[[int, int], None] | None
    def __init__(
        self, n_threads: int, progress: Callable[[int, int], None] | None, memory_limit: float
    ) -> None: ...

class GramStorage:
    auto: ClassVar[GramStorage]
    stored: ClassVar[GramStorage]
    on_demand: ClassVar[GramStorage]

class Sample:
    def __init__(
        self, values: Floats, execution: Execution, storage: GramStorage = ...
    ) -> None: ...
    @staticmethod
    def from_correlation(correlation: Floats, /) -> Sample: ...
    def strongest_correlation(self, weights: Floats | None, execution: Execution) -> float: ...

class Penalties:
    def __init__(self, steps: Sequence[tuple[float, float]], weights: Floats | None) -> None: ...

class SolverOptions:
    def __init__(self, tol: float, max_iter: int) -> None: ...

class Convergence:
    kkt_residual: float
    iterations: int
    converged: bool
    def __init__(self, kkt_residual: float, iterations: int, converged: bool) -> None: ...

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
        self, samples: Sequence[Sample], penalties: Penalties, execution: Execution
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
    def fit(
        self, samples: Sequence[Sample], penalties: Penalties, execution: Execution
    ) -> list[SpaceFit]: ...

TARGETS_PER_UNIT: int
SCAN_GENES_PER_UNIT: int
SCAN_BINS_PER_UNIT: int
EDGE_TEST_TOL: float

class TestVariance:
    auto: ClassVar[TestVariance]
    robust: ClassVar[TestVariance]
    __members__: ClassVar[dict[str, TestVariance]]

class EdgeStatistics:
    def __init__(
        self, values: Floats, coefficients: Any, n_samples: int, execution: Execution
    ) -> None: ...
    def at(self, source: Integers, target: Integers) -> Floats: ...
    def scan(
        self,
        classes: Integers,
        spreads: Floats,
        robust: bool,
        first: int,
        last: int,
        threshold: float,
        execution: Execution,
    ) -> Arrays: ...

class EdgeTest:
    edges: Edges
    evidence: Arrays
    alpha: float
    null: tuple[Integers, Floats, bool]
    histogram: Integers

def test_edges(
    sample: Sample,
    n_samples: int,
    leverages: Floats,
    alpha: float,
    variance: TestVariance,
    fdr: float,
    stages: Any,
    execution: Execution,
) -> EdgeTest: ...
def largest_chance_correlation(n_samples: int, n_genes: int) -> float: ...
def q_values(expected_false: Floats, counts: Any = ...) -> Floats: ...
def benjamini_hochberg(p_values: Floats, n_tests: int) -> Floats: ...
def fit_neighborhoods(
    sample: Sample, first: int, last: int, alpha: float, scaled: bool, execution: Execution
) -> Coefficients: ...

REGULATOR_TARGETS_PER_UNIT: int

class RegulatorPlan:
    n_units: int
    def __init__(self, is_regulator: Sequence[bool], targets_per_unit: int) -> None: ...
    def genes_of(self, unit: int) -> Integers: ...

class RegulatorOptions:
    def __init__(
        self,
        n_samples: int,
        fdr: float,
        n_ranked: int,
        n_resamples: int,
        seed: int,
        leverages: Floats,
        profile_basis: Floats,
        profile_weight: float,
        prior: Floats | Singles,
    ) -> None: ...

def programme_genes(is_regulator: list[bool], order: list[int]) -> Integers: ...
def find_programmes(
    values: Floats,
    is_regulator: list[bool],
    factors: Floats,
    trimmed: Sequence[float],
    execution: Execution,
) -> tuple[Floats, Floats, float, float, Floats]: ...
def scan_regulators(
    plan: RegulatorPlan,
    unit: int,
    tested: Floats,
    ranked: Floats,
    among_regulators: Any,
    options: RegulatorOptions,
    execution: Execution,
) -> tuple[Arrays, Convergence]: ...
def rank_regulators(
    plan: RegulatorPlan, unit: int, ranked: Floats, options: RegulatorOptions, execution: Execution
) -> Edges: ...
def find_regulators(
    plan: RegulatorPlan, options: RegulatorOptions, stages: Any
) -> tuple[Edges, Arrays, Edges, Integers]: ...
def weigh_lagged_edges(
    before: Floats, after: Floats, leverages: Floats, sources: Integers, execution: Execution
) -> tuple[Edges, Floats, Floats, Edges, Floats]: ...
def forward_weights(
    before: Floats, levels: Floats, source: Integers, target: Integers, execution: Execution
) -> Floats: ...
def choose_candidates(
    values: Floats, sizes: Sequence[int], lost_dof: int, stages: Any, execution: Execution
) -> tuple[Edges, Floats, Any, int]: ...
def refit_conditions(
    values: Floats,
    sizes: Sequence[int],
    lost_dof: int,
    neighbors: Any,
    source: Integers,
    target: Integers,
    most_given: int,
    execution: Execution,
) -> dict[str, Floats]: ...
def squared_correlation_sums(z: Floats, execution: Execution) -> Floats: ...
def pair_correlations(sample: Sample, source: Integers, target: Integers) -> Floats: ...
def plain_correlations(
    sample: Sample, source: Integers, target: Integers, execution: Execution
) -> tuple[Floats, Floats]: ...
def partial_correlations(
    sample: Sample,
    neighbors: Any,
    source: Integers,
    target: Integers,
    most_given: int,
    execution: Execution,
) -> Floats: ...
def correlation_changes(
    values: Floats,
    source: Integers,
    target: Integers,
    weights: Floats,
    variances: Floats,
    labels: Integers,
    execution: Execution,
) -> tuple[Floats, Floats]: ...
def variances_of_squares(columns: Floats, weights: Any, execution: Execution) -> Floats: ...
def examine_edges(
    sample: Sample,
    neighbors: Any,
    source: Integers,
    target: Integers,
    n_samples: int,
    leverages: Floats,
    execution: Execution,
) -> tuple[Floats, Floats, Floats]: ...
def third_genes(
    sample: Sample, neighbors: Any, source: Integers, target: Integers, execution: Execution
) -> tuple[Integers, Floats]: ...
def hold_without_one(p_values: Floats, fdr: float) -> list[bool]: ...
def link_genes(
    tables: list[Floats],
    least_correlation: float,
    least_similarity: float,
    is_signed: bool,
    sizes: Sequence[float],
    execution: Execution,
) -> Integers: ...

class SpecificEdges(NetworkModel):
    def __init__(self, model: NetworkModel) -> None: ...

class PrunedModel(NetworkModel):
    def __init__(self, model: PrecisionModel, level: float) -> None: ...

def first_to_enter(
    gram: Floats, correlations: Floats, weights: Floats, count: int
) -> list[int]: ...

class HiddenFactors:
    scores: Floats  # one factor after the other
    kept: list[float]
    trimmed: list[float]
    lost_dof: int

def find_hidden_factors(values: Floats, lost_dof: int, execution: Execution) -> HiddenFactors: ...
def orthonormal_scores(scores: Floats) -> Floats: ...
def variance_shares(sample: Sample, scores: Floats, kept: Sequence[float]) -> list[float]: ...
def shrink_factors(values: Floats, scores: Floats, kept: Sequence[float]) -> Floats: ...
def factor_leverages(scores: Floats, kept: Sequence[float]) -> Floats: ...
def draw_gaps(values: Floats, lost_dof: int, execution: Execution) -> tuple[Floats, float]: ...
def related_genes(sample: Sample, lost_dof: int, execution: Execution) -> Integers: ...
def select_forward(
    sample: Sample,
    n_samples: int,
    most_predictors: int,
    earlier_only: bool,
    n_candidates: int,
    execution: Execution,
) -> Edges: ...

class ResamplePlan:
    def __init__(
        self,
        n_resamples: int,
        replace: bool,
        fraction: float,
        seed: int,
        first: int,
        pool_steps: bool,
    ) -> None: ...
    def rows(self, tables: Tables, number: int) -> list[Integers]: ...

class Totals:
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
    def __init__(self, n_steps: int, n_conditions: int) -> None: ...
    def record(self, n_genes: int, path: Sequence[Edges]) -> None: ...
    def at(self, step: int, condition: int, /) -> Totals: ...
    def to_arrays(self) -> Arrays: ...
    def add_arrays(self, arrays: Arrays) -> None: ...

def count_selections(
    model: NetworkModel,
    tables: Tables,
    penalties: Penalties,
    plan: ResamplePlan,
    execution: Execution,
) -> Tally: ...

class Tables:
    def __init__(self, parts: Sequence[Floats], paired: bool) -> None: ...

class EdgeBudget(NetworkModel):
    def __init__(self, model: NetworkModel, max_edges: int) -> None: ...

class Coupling:
    __members__: ClassVar[dict[str, Coupling]]

class JointRegression(NetworkModel):
    def fit(
        self, samples: Sequence[Sample], penalties: Penalties, execution: Execution
    ) -> list[list[Coefficients]]: ...

class Consensus:
    __members__: ClassVar[dict[str, Consensus]]

class ConsensusModel(JointRegression):
    def __init__(
        self,
        consensus: Consensus,
        mu: float,
        prior: Any,
        penalty_factors: Sequence[float],
        rule: EdgeRule,
        solver: SolverOptions,
    ) -> None: ...

class IntertwinedModel(JointRegression):
    def __init__(self, own_share: float, rule: EdgeRule, solver: SolverOptions) -> None: ...

class GroupModel(JointRegression):
    def __init__(self, coupling: Coupling, rule: EdgeRule, solver: SolverOptions) -> None: ...

class PrecisionSolver:
    __members__: ClassVar[dict[str, PrecisionSolver]]

class Precision:
    diagonal: Floats
    entries: Edges
    edges: Edges
    loss: float

class PrecisionFit:
    conditions: list[Precision]
    convergence: Convergence

class PrecisionModel(NetworkModel):
    def __init__(
        self,
        solver: PrecisionSolver,
        options: SolverOptions,
        coupling: Coupling = ...,
        fusion: float = ...,
        fusion_weights: Floats | None = ...,
        condition_weights: Sequence[float] = ...,
        penalize_diagonal: bool = ...,
        couple_diagonal: bool = ...,
    ) -> None: ...
    def fit(
        self, samples: Sequence[Sample], penalties: Penalties, execution: Execution
    ) -> list[PrecisionFit]: ...

class Dependence:
    __members__: ClassVar[dict[str, Dependence]]

class RobustScale:
    __members__: ClassVar[dict[str, RobustScale]]

class TunedPenalties:
    alpha: float
    fusion: float
    iterations: int
    settled: bool

def robust_scale(kind: RobustScale, values: Sequence[float]) -> float: ...
def paired_fusion_weights(
    samples: Sequence[Sample], dependence: Dependence, execution: Execution
) -> Floats: ...
def tune_penalties(
    samples: Sequence[Sample],
    fusion_weights: Floats,
    edge_fpr: float,
    differential_fpr: float,
    scale: RobustScale,
    alpha: float | None,
    fusion: float | None,
    execution: Execution,
) -> TunedPenalties: ...
def prune_triangles(
    samples: Sequence[Sample], fit: PrecisionFit, level: float, execution: Execution
) -> list[Edges]: ...

class PermutationPlan:
    def __init__(self, first: int, count: int, seed: int) -> None: ...

class Contrast:
    differences: Edges
    convergence: Convergence

def permuted_contrasts(
    model: NetworkModel,
    tables: Tables,
    penalties: Penalties,
    plan: PermutationPlan,
    execution: Execution,
) -> list[Contrast]: ...
def permuted_correlation_shifts(
    tables: Tables, plan: PermutationPlan, execution: Execution
) -> list[Floats]: ...

class TimeCourseModel(NetworkModel):
    def __init__(
        self,
        source_weights: Sequence[float],
        first_estimate: Any,
        penalize_self: bool,
        relative: bool,
        solver: SolverOptions,
    ) -> None: ...
    def fit(
        self, samples: Sequence[Sample], penalties: Penalties, execution: Execution
    ) -> list[Coefficients]: ...

class GeneGroup:
    def __init__(self, columns: Floats, penalties: Sequence[float]) -> None: ...

class CanonicalPair:
    x_weights: tuple[Integers, Floats]
    y_weights: tuple[Integers, Floats]
    correlation: float
    convergence: Convergence

def fit_scca(
    x: GeneGroup, y: GeneGroup, options: SolverOptions, execution: Execution
) -> CanonicalPair: ...
def permuted_scca(
    x: GeneGroup,
    y: GeneGroup,
    options: SolverOptions,
    n_permutations: int,
    seed: int,
    signs_only: bool,
    covariates: Floats,
    execution: Execution,
) -> Floats: ...

class Experiments:
    def __init__(
        self, table: Floats, replicates: Sequence[Sequence[int]], whitening: Floats | None
    ) -> None: ...

class PartitionPlan:
    def __init__(
        self, n_subsamples: int, n_partitions: int, gene_fraction: float, seed: int, first: int = 0
    ) -> None: ...

class PartitionWeights:
    factors: Floats
    support_sizes: Integers
    n_unconverged: int

def knorm_whitening(experiments: Experiments, seed: int, execution: Execution) -> Floats: ...
def weigh_genes(
    experiments: Experiments,
    penalty_factors: Sequence[float],
    penalties: Sequence[tuple[float, float]],
    plan: PartitionPlan,
    options: SolverOptions,
    execution: Execution,
) -> PartitionWeights: ...

_CountDesign: TypeAlias = tuple[Floats, Integers, Floats]

def fit_counts(
    counts: Singles,
    design: _CountDesign,
    n_groups: int,
    with_shapes: bool,
    start: Arrays | None,
    totals: Floats | None,
    n_samples: int,
    execution: Execution,
) -> tuple[Arrays, int]: ...
def count_sums(
    counts: Singles, design: _CountDesign, models: Arrays, execution: Execution
) -> Floats: ...
def score_counts(
    counts: Singles | Floats,
    design: _CountDesign,
    models: Arrays,
    with_shapes: bool,
    execution: Execution,
) -> list[Singles]: ...
def thin_counts(
    counts: Singles,
    kept: Floats,
    groups: Integers,
    sample_keys: Integers,
    gene_keys: Integers,
    seed: int,
    execution: Execution,
) -> None: ...
def find_cell_types(
    scores: Singles, pooled: Singles, groups: Integers, execution: Execution
) -> tuple[Floats, Floats]: ...
def tightest_in_noise(
    values: Floats | Singles,
    subsamples: Integers,
    sizes: list[int],
    seed: int,
    execution: Execution,
) -> Floats: ...
def parse_numbers(cells: bytes, numbers: Floats) -> list[int]: ...
def fill_in(
    matrix: Any, rows: Integers, places: Integers, n_columns: int, execution: Execution
) -> Singles: ...
def survey(
    matrix: Any, rows: Integers, places: Integers, weights: Floats, execution: Execution
) -> Arrays: ...

ROUNDING_OF_LOGS: float

def undo_logarithms(
    entries: Floats, starts: Integers, base: float, execution: Execution
) -> None: ...

REFERENCE_GENES: int

def gene_sums(
    scores: tuple[Singles, ...], units: Integers, n_units: int, execution: Execution
) -> Floats: ...
def add_pair_products(
    columns: Singles, of_squares: bool, sums: Singles, execution: Execution, n_known: int = ...
) -> None: ...
def scale_up_informations(
    informations: Singles, of_some: Floats, n_some: int, of_all: Floats, n_all: int
) -> None: ...
def add_unit_residuals(
    scores: tuple[Singles, ...],
    units: Integers,
    bends: Floats,
    dof_factor: float,
    pairs: Edges,
    sums: Singles,
    execution: Execution,
) -> None: ...
def statistic_by_donor(
    estimate: Floats, by_sample: Floats, by_donor: Floats, dof: int
) -> Floats: ...

class Rates:
    has_donors: bool
    null_spread: float
    variances: Floats
    def __init__(
        self,
        held: tuple[Singles, ...],
        gene_sums: Floats,
        pair_sums: tuple[Singles, ...] | None,
        bends: Floats,
        twists: Floats,
        n_samples: int,
        dof: int,
        least_error: float,
        unit_shares: Floats | tuple[()],
        are_donors: bool,
        unit_residuals: Callable[[Edges], Singles],
        directions: Floats,
        trace_sizes: Floats,
        execution: Execution,
    ) -> None: ...
    def scan(
        self, n_sources: int, first_target: int, threshold: float, most: int, execution: Execution
    ) -> tuple[Arrays, Integers]: ...
    def by_donor(
        self, source: Integers, target: Integers, statistic: Floats, execution: Execution
    ) -> Floats: ...
    def test_directness(
        self,
        pairs: Arrays,
        n_sources: int,
        tested: Integers,
        least: float,
        widening: float,
        execution: Execution,
    ) -> tuple[Floats, Floats, Integers]: ...
    def partial_correlations(self, genes: Integers, /) -> Floats: ...
    def is_measured(self, gene: int, /) -> bool: ...
    def factor_weights(
        self, n_tested: float, may_explain: list[bool], execution: Execution
    ) -> Floats: ...
    def correlations(
        self, genes: Integers, execution: Execution
    ) -> tuple[Floats, Floats, Floats]: ...
