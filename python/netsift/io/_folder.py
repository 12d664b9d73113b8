"""A folder of result files, which never costs the user a file of their own or an earlier result."""

import json
import os
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netsift import __version__
from netsift._errors import InputError, listing
from netsift.io._tsv import column_types, format_tsv, read_tsv

FORMAT_VERSION = 1
RECORD = "run.json"


def check_folder(folder: Path, names: Collection[str]) -> None:
    """Fail now, not after a long fit, if files of these names cannot be written there."""
    existing = next(path for path in [folder, *folder.absolute().parents] if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder. Choose another output folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"No permission to write in {existing}. Choose another output folder.")
    ours = own_files(folder)
    foreign = [n for n in [*names, RECORD] if n not in ours and os.path.lexists(folder / n)]
    if foreign:
        raise InputError(
            f"{folder} already holds {listing(foreign)}, which netsift did not write. "
            "Choose another output folder, or move them."
        )


def write_folder(
    folder: Path,
    tables: Mapping[str, pd.DataFrame],
    documents: Mapping[str, str],
    record: Mapping[str, Any],
) -> None:
    """Everything is written out in full before the first file of an earlier result is replaced."""
    check_folder(folder, [*tables, *documents])
    stale = own_files(folder) - {*tables, *documents, RECORD}
    layout = {
        name: {"rows": len(table), "columns": column_types(table)} for name, table in tables.items()
    }
    layout |= {name: {} for name in documents}
    full_record = {"format_version": FORMAT_VERSION, "netsift_version": __version__, **record}
    texts = {name: format_tsv(table) for name, table in tables.items()} | dict(documents)
    texts[RECORD] = json.dumps(_plain({**full_record, "files": layout}), indent=2) + "\n"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".netsift-", dir=folder) as staging:
        for name, text in texts.items():
            Path(staging, name).write_bytes(text.encode("utf-8"))
        for name in texts:
            os.replace(Path(staging, name), folder / name)
    for name in stale:
        (folder / name).unlink(missing_ok=True)


def read_record(folder: Path) -> dict[str, Any]:
    path = folder / RECORD
    try:
        record: dict[str, Any] = json.loads(path.read_bytes())
        version = int(record["format_version"])
        if "netsift_version" not in record or not isinstance(record["files"], dict):
            raise KeyError
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Name a folder that netsift wrote."
        ) from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged, or was not written by netsift.") from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version}, and this netsift reads up to "
            f"{FORMAT_VERSION}. Upgrade netsift."
        )
    return record


def read_table(folder: Path, record: Mapping[str, Any], name: str) -> pd.DataFrame:
    try:
        layout = record["files"][name]
        table = read_tsv(folder / name, layout["columns"])
        if len(table) != layout["rows"]:
            raise ValueError(f"it has {len(table):,} rows, not {layout['rows']:,}")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{folder / name} is missing, or was changed after netsift wrote it ({error})."
        ) from error
    return table


def own_files(folder: Path) -> set[str]:
    try:
        names = read_record(folder)["files"]
    except InputError:
        return set()
    return {RECORD} | {name for name in names if Path(name).name == name}


def _plain(value: Any) -> Any:
    """As strict JSON holds it: no NumPy types, and null for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)
