"""What follows a search for modules: eigengenes, memberships, traits and the report's pictures."""

import warnings
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from netsift._utils.columns import standardized
from netsift._utils.errors import DataWarning
from netsift._utils.typing import Floats, Integers, Singles
from netsift.expression import _held
from netsift.expression._expression import Expression
from netsift.expression._held import held_samples
from netsift.expression._steps import filled_in, subset, updated, with_values
from netsift.modules._cell_sums import CellSums
from netsift.modules._donor_traits import with_mean_measurements
from netsift.modules._eigengenes import (
    correlations_with,
    eigengenes_of,
    eigengenes_of_cells,
    membership_table,
    profile_table,
    unit_eigengenes,
)
from netsift.modules._trait_pictures import gene_trait_table, profile_group_table
from netsift.modules._traits import Traits, trait_cautions, trait_text
from netsift.preprocess._count_model import cell_scores, scores_by_design
from netsift.preprocess._replicates import average_replicates, group_numbers
from netsift.results._modules import Modules
from netsift.workflows._module_search import experiments_as_subjects


class ModuleTables:
    """`drawn` is `table` with its gaps drawn, and the traits as its metadata.

    Many cells are read `by_sums`, which the search may have taken already.
    """

    def __init__(
        self,
        table: Expression,
        drawn: Expression,
        by_sums: bool,
        sums: CellSums | None,
        n_jobs: int | None,
    ) -> None:
        if by_sums and sums is None:  # the donors' means stay in the eigengenes
            as_one = updated(table, design=replace(table.design, donors=None))
            scores = cell_scores if table.design.conditions is None else scores_by_design
            sums = CellSums(scores(as_one, n_jobs), False, n_jobs)
        self._sums, self._n_jobs = sums if by_sums else None, n_jobs
        self._table, self._drawn = (_within_groups(x, by_sums) for x in (table, drawn))

    def add_to(self, modules: Modules) -> None:
        table, sums = self._table, self._sums
        if sums is None:
            modules.eigengenes = eigengenes_of(modules, table)
            correlations = correlations_with(modules.eigengenes.to_numpy(), table.values.to_numpy())
        else:
            correlations = correlations_with(unit_eigengenes(modules, table, sums.root), sums.root)
            modules.eigengenes = eigengenes_of_cells(modules, table, sums, correlations)
        modules.membership = membership_table(modules, table, correlations)
        (rows, values), has_traits = self._shown, self._drawn.metadata.shape[1]
        modules.profiles = profile_table(modules, modules.eigengenes.iloc[rows], table, values)
        if not has_traits:
            return
        scores = modules.eigengenes if sums else eigengenes_of(modules, self._averaged)
        traits = Traits(self._averaged, scores.to_numpy(), sums is not None)
        modules.traits, modules.trait_levels = traits.table(), traits.by_level()
        modules.traits_by_group = traits.by_group()
        shown = subset(self._drawn, samples=rows)
        modules.gene_traits = gene_trait_table(modules, shown, values)
        modules.profile_groups = profile_group_table(modules, modules.eigengenes.iloc[rows], shown)

    def cautions(self, modules: Modules) -> list[str]:
        return [] if modules.traits is None else trait_cautions(modules.traits, self._averaged)

    @cached_property
    def _shown(self) -> tuple[Integers, Floats | Singles]:
        """The rows that the pictures show, and their values."""
        if self._sums is None:
            return np.arange(self._table.shape[0]), self._table.values.to_numpy()
        rows = held_samples(self._table.shape[0], _held.FEW_CELLS)
        return rows, self._sums.held.T[:, np.isin(self._sums.rows, rows)].T

    @cached_property
    def _averaged(self) -> Expression:
        table, design = self._drawn, self._drawn.design
        if design.experiments is not None:
            sheet = pd.DataFrame({title: trait_text(x) for title, x in table.metadata.items()})
            groups = group_numbers([design.experiments, *design.strata])
            table = updated(table, metadata=with_mean_measurements(sheet, groups))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # the search has named any odd samples
            return average_replicates(experiments_as_subjects(table), self._n_jobs)


def _within_groups(table: Expression, by_sums: bool) -> Expression:
    """A consensus says nothing of what sets its groups apart. The cells' model has their levels."""
    table = table if by_sums else filled_in(table)
    if (labels := table.design.conditions) is None:
        return table
    groups = table.design.condition_numbers()
    design = replace(table.design.with_group_means(groups), strata=(*table.design.strata, labels))
    if by_sums:
        return updated(table, design=design)
    values = table.values.to_numpy().copy()
    for rows in (groups == k for k in range(groups.max() + 1)):
        values[rows] = standardized(values[rows]) * np.sqrt(rows.sum())
    return updated(with_values(table, values, scale="adjusted"), design=design)
