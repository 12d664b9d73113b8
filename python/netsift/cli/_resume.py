"""The checkpoints of a command, which lie in its output folder until the result is there."""

import hashlib
import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from netsift._utils.errors import InputError

_FOLDER = ".netsift-checkpoint"


class UnfinishedRuns:
    """Each run has a folder of blocks, and beside it a file that says what run it is."""

    def __init__(self, output: Path, identity: Mapping[str, Any]) -> None:
        """`identity` names all that the result depends on."""
        from netsift._utils.build import build_id  # which loads the core

        self._root = output / _FOLDER
        self._identity = json.loads(json.dumps({"netsift's build": build_id(), **identity}))
        self._text = json.dumps(self._identity, sort_keys=True)
        self.blocks = self._root / hashlib.sha256(self._text.encode()).hexdigest()[:16]

    @property
    def can_resume(self) -> bool:
        return any(self.blocks.glob("*.npz"))

    def start(self, resume: bool) -> str | None:
        """Returns what there is to say about resuming."""
        note = None
        if self.can_resume:  # the answer is the same, so a forgotten --resume costs nothing
            note = "Going on from the checkpoint of this same run."
        elif resume:
            self._refuse_changes()
            note = "There is no checkpoint, so the run starts from the beginning."
        with suppress(OSError):  # the first block's failure is reported
            self._root.mkdir(parents=True, exist_ok=True)
            self.blocks.with_suffix(".json").write_text(self._text, encoding="utf-8")
        return note

    def _refuse_changes(self) -> None:
        differences = []
        for path in self._root.glob("*.json"):
            with suppress(OSError, ValueError):
                if any(path.with_suffix("").glob("*.npz")):
                    other = json.loads(path.read_bytes())
                    names = {**other, **self._identity}
                    differences.append([n for n in names if other.get(n) != self._identity.get(n)])
        if differences:
            fewest = min(differences, key=len)
            raise InputError(
                f"Cannot resume: the unfinished run in {self._root.parent} differs in "
                f"{', '.join(fewest)}. Restore that, or leave out --resume to "
                "start again."
            )

    def remove(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)

    def tidy(self) -> None:
        """After a failure: leaves nothing behind unless it is worth resuming."""
        if not any(self._root.glob("*/*.npz")):
            self.remove()
