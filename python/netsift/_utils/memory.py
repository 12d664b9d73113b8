"""How much memory this process may still take, and the refusal of jobs that need more."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from netsift._utils.cgroups import control_groups
from netsift._utils.errors import InputError, TooLargeError

FEWER_GENES = "Keep fewer genes, as with --top, or use a machine with more memory."
_UNITS = {"": 1, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
# For each version of control groups: the files of the limit and the usage.
_CGROUP_FILES = {
    1: ("memory.limit_in_bytes", "memory.usage_in_bytes"),
    2: ("memory.max", "memory.current"),
}


def free_memory() -> float:
    """In bytes: the least that the machine, a container, ulimit or NETSIFT_MEMORY leaves."""
    process = psutil.Process()
    used = process.memory_info()
    rooms = [psutil.virtual_memory().available, *container_room()]
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) >= 0:
        rooms.append(limit - used.vms)
    if setting := os.environ.get("NETSIFT_MEMORY"):
        rooms.append(_parse_size(setting) - used.rss)
    return float(max(0, min(rooms)))


def container_room(root: Path = Path("/")) -> Iterator[float]:
    """What each control group above this process leaves. Cached files count as free."""
    for version, folder in control_groups("memory", root):
        limit, usage = _CGROUP_FILES[version]
        with suppress(OSError, ValueError):  # absent, or "max"
            room = int((folder / limit).read_text()) - int((folder / usage).read_text())
            stat = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
            prefix = "total_" if version == 1 else ""
            yield room + sum(int(stat.get(f"{prefix}{s}active_file", 0)) for s in ("", "in"))


def require_memory(needed: float, what: str, remedy: str = FEWER_GENES) -> None:
    if needed > (free := free_memory()):
        raise too_large(needed, free, what, remedy)


def too_large(needed: float, free: float, what: str, remedy: str) -> TooLargeError:
    return TooLargeError(
        f"{what} needs about {format_size(needed)} of memory, and only {format_size(free)} is "
        f"free. {remedy}"
    )


def format_size(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def _parse_size(text: str) -> float:
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*([KMGT]?)I?B?\s*", text.upper())
    if match is None:
        raise InputError(f"NETSIFT_MEMORY must be a size such as 500M or 16G; got {text!r}.")
    return float(match[1]) * _UNITS[match[2]]
