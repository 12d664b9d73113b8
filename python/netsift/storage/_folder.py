"""A folder of result files, which never costs the user a file of their own or an earlier result."""

import hashlib
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netsift import __version__
from netsift._utils.errors import InputError, listing
from netsift.io._source import Source
from netsift.storage._atomic import locate, replace_files
from netsift.storage._tsv import are_singles, column_types, format_tsv, read_singles, read_tsv

FORMAT_VERSION = 1
_LARGEST_READ_AT_ONCE = 1e9  # bytes
RECORD = "run.json"


def check_folder(folder: Path, names: Collection[str]) -> set[str]:
    """Fail now, not after a long fit, if files of these names cannot be written there.

    Returns the files of the earlier result there.
    """
    existing = next(path for path in [folder, *folder.absolute().parents] if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder. Choose another output folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"No permission to write in {existing}. Choose another output folder.")
    ours = own_files(folder)
    foreign = [n for n in [*names, RECORD] if n not in ours and os.path.lexists(folder / n)]
    if foreign:
        raise InputError(
            f"{folder} already holds {listing(foreign)}, which netsift did not write, or which "
            "changed since. Choose another output folder, or move them."
        )
    return ours


def write_folder(
    folder: Path,
    tables: Mapping[str, pd.DataFrame],
    documents: Mapping[str, str | Iterable[bytes]],
    record: Mapping[str, Any],
) -> None:
    """An earlier result stays whole until the new one is."""
    check_folder(folder, [*tables, *documents])
    layout: dict[str, Any] = {name: {"sha256": None} for name in [*tables, *documents]}
    for name, table in tables.items():
        layout[name] |= {"rows": len(table), "columns": column_types(table)}
        layout[name] |= {"precision": "single"} if are_singles(table) else {}

    def encoded(name: str, parts: Iterable[str | bytes]) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for part in parts:
            content = part.encode("utf-8", "backslashreplace") if isinstance(part, str) else part
            digest.update(content)
            yield content
        layout[name]["sha256"] = digest.hexdigest()

    def described() -> Iterator[bytes]:  # last, when the checksums are known
        versions = {"format_version": FORMAT_VERSION, "netsift_version": __version__}
        yield json.dumps(_plain({**versions, **record, "files": layout}), indent=2).encode() + b"\n"

    contents = {name: encoded(name, format_tsv(table)) for name, table in tables.items()}
    contents |= {
        name: encoded(name, [x] if isinstance(x, str) else x) for name, x in documents.items()
    }
    contents[RECORD] = described()
    replace_files(folder, contents, obsolete=own_files(folder) - set(contents))


def read_record(folder: Path) -> dict[str, Any]:
    path = locate(folder, RECORD)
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
        read = read_singles if layout.get("precision") == "single" else read_tsv
        table = read(locate(folder, name), layout["columns"])
        if len(table) != layout["rows"]:
            raise ValueError(f"it has {len(table):,} rows, not {layout['rows']:,}")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{folder / name} is missing, or was changed after netsift wrote it ({error})."
        ) from error
    return table


def own_files(folder: Path) -> set[str]:
    """Those that netsift wrote. One that the user has edited or replaced since is the user's."""
    try:
        layout = read_record(folder)["files"]
    except InputError:
        return set()

    def is_untouched(name: str) -> bool:
        written = layout[name].get("sha256") if isinstance(layout[name], dict) else ""
        return written is None or written == checksum(locate(folder, name))

    return {RECORD} | {name for name in layout if Path(name).name == name and is_untouched(name)}


def fingerprint(path: Path) -> str | None:
    """Tell one input from another at once. For a large file, its size and time stand in."""
    if path.is_file() and (status := path.stat()).st_size > _LARGEST_READ_AT_ONCE:
        return f"{status.st_size} {status.st_mtime_ns}"
    return checksum(path)


def checksum(path: Path) -> str | None:
    """SHA-256 of a file, or of a folder's files. None for a pipe, which can be read only once."""
    if not os.access(path, os.R_OK) or not (path.is_file() or path.is_dir()):
        return None
    digest = hashlib.sha256()
    if path.is_dir():  # which may hold gigabytes of alignments, so sizes and times stand in
        for member in Source.at(path).members:
            stamp = member.path.relative_to(path), member.size, member.path.stat().st_mtime_ns
            digest.update(ascii(stamp).encode())
        return digest.hexdigest()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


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
