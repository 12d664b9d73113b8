"""Keeps two runs out of one output folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from netsift._utils.errors import InputError

_NAME = ".netsift-lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock if the process is killed. Folders made for it go again if empty."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    descriptor = _acquire(folder)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows cannot remove an open file, which does no harm
            (folder / _NAME).unlink()
        os.close(descriptor)
        with suppress(OSError):
            for path in created:
                path.rmdir()


def _acquire(folder: Path) -> int:
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / _NAME, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(descriptor)
        except (BlockingIOError, PermissionError):
            os.close(descriptor)
            raise InputError(
                f"Another netsift run is writing to {folder}. Wait, or choose another folder."
            ) from None
        except OSError:  # a file system without locks
            return descriptor
        with suppress(FileNotFoundError):  # the last holder may have removed the file just now
            if os.path.samestat(os.fstat(descriptor), os.stat(folder / _NAME)):
                return descriptor
        os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
