"""Type names that the package shares."""

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Integers: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Edges: TypeAlias = tuple[Integers, Integers, Floats]  # source, target, weight
Arrays: TypeAlias = dict[str, NDArray[Any]]
FolderPath: TypeAlias = str | os.PathLike[str]
RandomState: TypeAlias = int | np.random.RandomState | np.random.Generator | None
TableLike: TypeAlias = Any  # samples x genes: an array, sparse matrix, DataFrame or AnnData
