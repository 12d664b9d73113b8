"""The package's one door to scikit-learn, which takes longer to import than many jobs take to run.

Estimators derive from its BaseEstimator. The `netsift` program hands none of them to scikit-learn,
so there they derive from a stand-in that can only copy itself and hold parameters.
"""

import copy
import inspect
from typing import TYPE_CHECKING, Any

from netsift import _utils

__all__ = ["BaseEstimator", "clone", "convergence_warning"]


class _StandIn:
    def get_params(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **parameters: Any) -> Any:
        vars(self).update(parameters)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return dict(vars(self))


def _unfitted_copy(estimator: Any, *, safe: bool = True) -> Any:
    return type(estimator)(**{name: copy.copy(x) for name, x in estimator.get_params().items()})


if TYPE_CHECKING or not _utils.is_own_process:
    from sklearn.base import BaseEstimator, clone
else:
    BaseEstimator, clone = _StandIn, _unfitted_copy


def convergence_warning() -> type[Warning]:
    from sklearn.exceptions import ConvergenceWarning

    category: type[Warning] = ConvergenceWarning
    return category
