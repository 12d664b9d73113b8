"""A file's text, whatever its compression and encoding."""

import codecs
import gzip
import zlib
from pathlib import Path

from netsift._utils.errors import InputError, warn


def read_bytes(path: Path) -> bytes:
    """Unzipped, if it is gzip."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    try:
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file ({error}). Copy it again.") from error


def decode(data: bytes, path: Path) -> str:
    remedy = "Save it as CSV or TSV in UTF-8."
    try:
        text = data.decode(encoding := _encoding(data))
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig" or b"\0" in data:
            raise InputError(f"{path} is not a text file. {remedy}") from error
        text = data.decode("cp1252", errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        warn(
            f"Line {line:,} of {path.name} is not UTF-8, so it was read as Windows-1252. Check "
            "names with accents."
        )
    if "\0" in text:
        raise InputError(f"{path} is not a text file. {remedy}")
    return text


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero byte beside each digit and separator.
    for encoding, high_bytes in ("utf-16-le", data[1:2000:2]), ("utf-16-be", data[:2000:2]):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return "utf-8-sig"
