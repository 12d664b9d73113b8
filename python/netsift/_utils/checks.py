"""Checks of parameters. Each returns the clean value, or raises an error that names it."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats, RandomState

_Member = TypeVar("_Member")


def check_number(
    name: str,
    value: object,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> float:
    """A finite real number within the given bounds."""
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    number = float(value) if is_real else math.nan  # type: ignore[arg-type]
    if (
        math.isfinite(number)
        and (at_least is None or number >= at_least)
        and (above is None or number > above)
        and (at_most is None or number <= at_most)
        and (below is None or number < below)
    ):
        return number
    bounds = {"at least": at_least, "above": above, "at most": at_most, "below": below}
    wanted = " and ".join(f"{word} {x:g}" for word, x in bounds.items() if x is not None)
    demand = f"a finite number, {wanted}" if wanted else "a finite number"
    raise InputError(f"{name} must be {demand}; got {_shown(value)}.")


def check_count(name: str, value: object, at_least: int = 1, at_most: int = 2**31 - 1) -> int:
    """A whole number within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < at_least:
        raise InputError(
            f"{name} must be a whole number, at least {at_least:,}; got {_shown(value)}."
        )
    if int(value) > at_most:
        raise InputError(f"{name} must be at most {at_most:,}; got {_shown(value)}.")
    return int(value)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def check_member(name: str, value: object, enumeration: type[_Member]) -> _Member:
    """The member of one of the core's enumerations that a word names."""
    members: dict[str, _Member] = enumeration.__members__  # type: ignore[attr-defined]
    return members[check_choice(name, value, members)]


def check_flag(name: str, value: object) -> bool:
    """True or False, and not a word that Python would take for true."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False; got {_shown(value)}.")
    return bool(value)


def check_fdr(value: object, name: str = "fdr") -> float:
    """An error rate, strictly between 0 and 1."""
    return check_number(name, value, above=0, below=1)


def check_penalties(name: str, values: object) -> Floats:
    """One or more penalties, in the order given."""
    entries = np.atleast_1d(np.asarray(values, dtype=object))
    if entries.ndim != 1 or entries.size == 0:
        raise InputError(f"{name} must be a list of one or more penalties; got {values!r}.")
    return np.array([check_number(f"Each of {name}", entry, at_least=0) for entry in entries])


def check_seed(random_state: RandomState) -> int:
    """Turn scikit-learn's kinds of `random_state` into the one integer that keys all draws."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    if random_state is None:
        return int(np.random.randint(2**31 - 1))  # noqa: NPY002 (None means NumPy's global state)
    return check_count("random_state", random_state, at_least=0, at_most=2**64 - 1)


def _shown(value: object) -> str:
    return repr(value.item() if isinstance(value, np.generic) else value)
