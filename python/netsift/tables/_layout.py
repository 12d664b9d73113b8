"""The arrays that the core fits, cut from a table by its design.

A layout is the last step before the core. Nothing turns one back into a table.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netsift._utils.typing import Floats
from netsift.expression._adjustments import Adjustments
from netsift.expression._design import Design
from netsift.expression._expression import Expression
from netsift.expression._steps import has_gene_names
from netsift.tables._checks import require_samples

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True, eq=False)
class Layout:
    """One set of samples, for one undirected network."""

    parts: list[Floats]  # column-major: one for each network, and then any responses
    genes: list[str]
    named: bool  # whether the genes' names came with the data
    design: Design
    adjustments: Adjustments

    directed = False

    @classmethod
    def of(cls, table: Expression, parts: list[Floats] | None = None, **fields: Any) -> Self:
        parts = [table.values.to_numpy()] if parts is None else parts
        genes, named = table.genes.tolist(), has_gene_names(table)
        return cls(parts, genes, named, table.design, table.adjustments, **fields)

    @property
    def paired(self) -> bool:
        """Whether the same row of all parts must be resampled together."""
        return False

    @property
    def n_networks(self) -> int:
        return 1

    @property
    def is_one_set(self) -> bool:
        return len(self.parts) == 1

    @property
    def n_genes(self) -> int:
        return len(self.genes)

    @property
    def n_samples(self) -> int:
        return self.design.n_samples

    @property
    def samples_per_network(self) -> float:
        """The number that decides how large a correlation chance gives."""
        return self.design.n_independent

    def require_samples(self, fewest: int) -> None:
        """Refuse a layout in which a network has fewer samples than this."""
        require_samples(self.n_samples, fewest)


class Correlations(Layout):
    """Its one part is the genes' correlation matrix, and the samples are unknown."""
