"""What the tests of `compare` say of a study, whichever tests they were."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netsift._utils.typing import Floats, Integers
from netsift.significance._rewiring import Rewiring


@dataclass(frozen=True)
class Evidence:
    """Arrays have the tested pairs along their last axis, and any conditions along their first."""

    source: Integers
    target: Integers
    correlations: Floats  # partial ones, or plain ones for co-expression
    low: Floats  # the ends of their 95% confidence intervals
    high: Floats
    statistics: Floats
    edge_q_values: Floats
    differential_q_values: Floats
    correlations_in: Callable[[int, Integers, Integers], Floats]  # of any pairs, in one condition
    p_value: float  # for the networks as a whole
    rewiring: Rewiring
    permutation: dict[str, Any]  # the diagnostics of that p-value
    further: dict[str, Any] = field(default_factory=dict)  # columns for the differential edges
