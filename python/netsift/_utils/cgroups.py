"""The Linux control groups that limit this process."""

from collections.abc import Iterator
from pathlib import Path


def control_groups(controller: str, root: Path) -> Iterator[tuple[int, Path]]:
    """The version and the folder of the process's own group, and of each one above it."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and controller not in controllers.split(","):
            continue
        mount, own = root / "sys/fs/cgroup" / (controllers and controller), Path(group.lstrip("/"))
        # Inside a container the group's own folder is often mounted as the root.
        for path in own, *own.parents:
            yield 1 if controllers else 2, mount / path
