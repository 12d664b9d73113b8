"""Finished blocks on disk, each named by a digest of all that it depends on."""

import os
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from netsift._utils.build import build_id
from netsift._utils.errors import InputError, warn
from netsift._utils.typing import Arrays, FolderPath


class Checkpoint:
    """A file is never changed, so other data or parameters can neither misuse nor cost a block."""

    def __init__(self, folder: FolderPath) -> None:
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a folder; got {folder!r}.")
        self._folder = Path(folder)
        self._writable = True

    def key(self, *inputs: object) -> str:
        import joblib  # slow to load

        return str(joblib.hash((build_id(), inputs), hash_name="sha1"))

    def _path(self, key: str, block: range) -> Path:
        return self._folder / f"{key}-{block.start}-{block.stop}.npz"

    def read(self, key: str, numbers: range) -> tuple[range, Arrays] | None:
        """The longest whole block with which `numbers` start. A damaged one counts as absent."""
        paths = self._folder.glob(f"{key}-{numbers.start}-*.npz")
        stops = {int(end): p for p in paths if (end := p.stem.rpartition("-")[2]).isdecimal()}
        for stop in sorted((stop for stop in stops if stop - 1 in numbers), reverse=True):
            with (
                suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
                stops[stop].open("rb") as file,
            ):
                return range(numbers.start, stop), dict(np.load(file, allow_pickle=False))
        return None

    def write(
        self, key: str, block: range, arrays: Arrays, instead_of: range | None = None
    ) -> None:
        """A full disk costs the checkpoint, but not the run."""
        if not self._writable:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._folder) as staging:
                np.savez(staged := Path(staging, "block.npz"), **arrays)  # type: ignore[arg-type]
                os.replace(staged, self._path(key, block))
            if instead_of:
                self._path(key, instead_of).unlink(missing_ok=True)
        except OSError as error:
            self._writable = False
            warn(
                f"Cannot write checkpoints to {self._folder}: {error.strerror}. The run goes on, "
                "but cannot be resumed from here.",
                RuntimeWarning,
            )
