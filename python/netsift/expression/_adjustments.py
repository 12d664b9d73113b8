"""What was done to a table so that its samples count as independent, and what that cost."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import counted, listing
from netsift._utils.typing import Floats

_MOST_NAMED = 5


@dataclass(frozen=True)
class SampleCheck:
    n_samples: int
    n_left: int  # after any averaging
    by_subject: bool
    near_duplicates: list[list[str]]
    outliers: list[str]
    n_treatments: int = 0  # tight groups that were not averaged

    @property
    def duplicates_note(self) -> str:
        groups = [" = ".join(map(repr, group)) for group in self.near_duplicates]
        rest = f"; and {len(groups) - _MOST_NAMED:,} more" if len(groups) > _MOST_NAMED else ""
        named = "; ".join(groups[:_MOST_NAMED]) + rest
        averaged = f", and were averaged to leave {self.n_left:,}" * (self.n_left < self.n_samples)
        return f"Some samples are near-duplicates{averaged}: {named}." if groups else ""

    @property
    def note(self) -> str:
        subjects = f"Averaging the {self.n_samples:,} samples by subject left {self.n_left:,}."
        outliers = (
            f"These samples lie far from the rest: {listing(self.outliers)}. Such samples can "
            "double an error rate, and --drop-sample leaves them out."
        )
        is_averaged = self.by_subject and self.n_left < self.n_samples
        treatments = (
            f"The samples fall into {self.n_treatments} tight groups. These were taken for "
            "treatments, and not averaged. If each is one subject, use --subject."
        )
        sentences = (
            subjects * is_averaged,
            self.duplicates_note,
            treatments * bool(self.n_treatments),
            outliers * bool(self.outliers),
        )
        return " ".join(filter(None, sentences))


@dataclass(frozen=True)
class DrawnGaps:
    count: int
    censoring: float  # 0 for gaps at random, and 1 for gaps below a detection limit

    @property
    def note(self) -> str:
        low = " The gaps lie mostly at low values, as below a detection limit."
        return (
            f"For the analysis, {counted(self.count, 'gap')} got a random value from what the "
            "gene's neighbours and the hidden factors predict." + low * (self.censoring > 0.5)
        )


@dataclass(frozen=True)
class Association:
    """A column of the sample sheet, and the factor that it explains best."""

    column: str
    factor: int  # from 1
    r_squared: float


@dataclass(frozen=True, eq=False)
class Factors:
    scores: Floats  # samples x factors, orthonormal
    kept: list[float]  # what each was multiplied by
    variance_shares: list[float]  # that this took from the standardised table
    lost_dof: int
    associations: list[Association]  # the strongest first
    trimmed: list[float] = field(default_factory=list)  # a milder `kept`, for ranking regulators
    n_types: int = 1  # distinct groups of samples, whose differences are the first factors

    @property
    def count(self) -> int:
        return len(self.variance_shares)

    @property
    def n_strong(self) -> int:
        """The number of factors that were taken out for the most part."""
        return sum(kept < 0.5 for kept in self.kept)

    @property
    def note(self) -> str:
        if not self.count:
            return ""
        share = f"{sum(self.variance_shares):.0%} of the variance"
        named = [
            f"{each.column!r} goes with factor {each.factor} (R2 {each.r_squared:.2f})"
            for each in self.associations[:_MOST_NAMED]
        ]
        n_weak = self.count - self.n_strong
        if not self.n_strong:
            what = f"part of {counted(n_weak, 'weak hidden factor')}"
        else:
            what = counted(self.n_strong, "hidden factor")
            what += f" and part of {counted(n_weak, 'weaker one')}" * bool(n_weak)
        taken = f"Took out {what}: {share}."
        if self.n_types > 1:
            taken += f" That includes what sets {self.n_types} distinct groups of samples apart."
        return f"{taken} {', '.join(named)}." if named else taken


@dataclass(frozen=True)
class Adjustments:
    """A summary of a table's design and measurement, for its users and for the record of a run."""

    covariate_dof: int = 0
    samples: SampleCheck | None = None  # None until they have been checked
    factors: Factors | None = None  # None until they have been looked for
    counts: str | None = None  # the kind of counts that the values were taken for, or "none"
    counts_note: str = ""  # says how they were transformed
    gaps: DrawnGaps | None = None  # None unless values were drawn for them

    @property
    def n_factors(self) -> int:
        return self.factors.count if self.factors else 0

    @property
    def n_strong_factors(self) -> int:
        return self.factors.n_strong if self.factors else 0

    @property
    def lost_dof(self) -> int:
        return self.covariate_dof + (self.factors.lost_dof if self.factors else 0)

    def factor_scores(self, samples: Any) -> pd.DataFrame:
        """Return the factors' scores as samples x factors, each with unit variance."""
        scores = self.factors.scores if self.factors else np.zeros((len(samples), 0))
        names = [f"factor_{k + 1}" for k in range(scores.shape[1])]
        return pd.DataFrame(scores * np.sqrt(len(scores) - 1), samples, names)

    def as_plain(self) -> dict[str, Any]:
        """Return the summary in a form that JSON can hold."""
        samples, factors = self.samples, self.factors
        return {
            "lost_dof": self.lost_dof,
            **({"counts": self.counts} if self.counts else {}),
            **({"counts_note": self.counts_note} if self.counts_note else {}),
            **({"gaps": {**asdict(self.gaps), "note": self.gaps.note}} if self.gaps else {}),
            "samples": samples and {**asdict(samples), "note": samples.note},
            "factors": factors
            and {
                "count": factors.count,
                **({"n_types": factors.n_types} if factors.n_types > 1 else {}),
                "kept": factors.kept,
                "variance_shares": factors.variance_shares,
                "associations": list(map(asdict, factors.associations)),
                "note": factors.note,
            },
        }


NO_ADJUSTMENTS = Adjustments()
