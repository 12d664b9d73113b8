"""The option --write-h5ad."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsift._utils.errors import InputError

if TYPE_CHECKING:
    from netsift import Expression

_NAME = "annotated.h5ad"


class H5adOutput:
    """A file in the output folder is part of the result. Any other must be new."""

    def __init__(self, given: str, folder: Path, reading: dict[str, Any]) -> None:
        """Whatever would stop the file is found now, and not after the analysis."""
        from netsift.storage._folder import check_folder
        from netsift.storage._h5ad import anndata_module

        anndata_module()
        self.path, self._source = Path(given) if given else folder / _NAME, reading["data"]
        self.is_in_folder = self.path.parent.resolve() == folder.resolve()
        self.table: Expression | None = None  # as it was read
        if self.path.suffix.lower() != ".h5ad":
            raise InputError(f"--write-h5ad needs a name that ends in .h5ad; got {given!r}.")
        if reading.get("gene_names") or reading.get("subject"):
            raise InputError(
                "--gene-names and --subject give genes or samples that the input does not have. "
                "Leave those out, or else --write-h5ad."
            )
        if self.is_in_folder:
            check_folder(folder, [self.path.name])
        elif os.path.lexists(self.path) or not os.access(self.path.parent, os.W_OK):
            raise InputError(
                f"{self.path} exists, or its folder cannot be written to. Name another file."
            )

    def contents(self, result: Any) -> Iterator[bytes]:
        """Any failure comes before the first part."""
        from netsift.storage._h5ad import annotated_h5ad

        assert self.table is not None
        parts = annotated_h5ad(result, self._source, self.table, self.path.parent)
        return chain([next(parts)], parts)

    def write(self, contents: Iterable[bytes]) -> None:
        with self.path.open("xb") as file:
            try:
                file.writelines(contents)
            except BaseException:
                self.path.unlink()
                raise
