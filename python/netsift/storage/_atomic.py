"""Replaces a set of files in a folder as one step, whenever the process may be killed.

The new files are written to a hidden folder, and renaming that to PENDING is the one step. They are
then moved into place. If that is cut short, readers find the rest in PENDING, and the next writer
finishes the move.
"""

import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import psutil

PENDING = ".netsift-pending"
_STAGING = ".netsift-staging"
_OBSOLETE = ".obsolete"  # a folder with an empty namesake of each file that is to go


def locate(folder: Path, name: str) -> Path:
    """Where the present version of a file is."""
    return pending if (pending := folder / PENDING / name).exists() else folder / name


def replace_files(
    folder: Path, contents: Mapping[str, Iterable[bytes]], obsolete: Collection[str]
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for left in folder.glob(f"{_STAGING}-*-*"):
        if (pid := left.name.split("-")[2]).isdecimal() and not psutil.pid_exists(int(pid)):
            shutil.rmtree(left, ignore_errors=True)
    staging = folder / f"{_STAGING}-{os.getpid()}-{uuid.uuid4().hex}"
    try:
        (staging / _OBSOLETE).mkdir(parents=True)
        for name in obsolete:
            (staging / _OBSOLETE / name).touch()
        for name, content in contents.items():
            with (staging / name).open("wb") as file:
                file.writelines(content)
                file.flush()
                os.fsync(file.fileno())  # some file systems report a full disk only now
        _sync(staging)
        _finish(folder)
        os.replace(staging, folder / PENDING)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    _sync(folder)
    try:
        _finish(folder)
    except KeyboardInterrupt:
        _finish(folder)
        raise


def _finish(folder: Path) -> None:
    pending = folder / PENDING
    if not pending.is_dir():
        return
    for marker in list(pending.glob(f"{_OBSOLETE}/*")):
        (folder / marker.name).unlink(missing_ok=True)
        marker.unlink()
    for path in sorted(pending.iterdir()):
        if path.name != _OBSOLETE:
            os.replace(path, folder / path.name)
    _sync(folder)
    shutil.rmtree(pending)


def _sync(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
