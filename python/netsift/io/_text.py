"""The lines of a text file, whatever its encoding, for as long as what they hold fits in memory."""

import codecs
import io
import re
from collections.abc import Iterator

from netsift._utils.errors import InputError, warn
from netsift._utils.memory import free_memory, too_large
from netsift.io._source import LESS_DATA, Source

# Measured: what a reader holds at its peak, beside the text itself.
BYTES_PER_NUMBER = 30
BYTES_PER_WORD = 80
BYTES_PER_FRAME_CELL = 70  # of a table that a library loads whole, before it is read as rows
_BYTES_PER_LINE = 400
_CHARACTERS_TO_JUDGE = 2_000_000
_REMEDY = "Save it as CSV or TSV in UTF-8."


def text_lines(
    source: Source, separator: str = "\t", cell_bytes: int = BYTES_PER_WORD
) -> Iterator[str]:
    """Refuses as soon as the part read shows that the whole will not fit."""
    free, needed, n_read, has_warned = free_memory(), 0.0, 0, False
    longest = max(1 << 16, int(free) // (2 * BYTES_PER_WORD))  # a line's cells are all held at once
    with source.stream() as (stream, share_read):
        text = io.TextIOWrapper(stream, _encoding(source.head), "surrogateescape", newline="")
        try:
            for number, line in enumerate(iter(lambda: text.readline(longest), ""), 1):
                needed += len(line) + cell_bytes * line.count(separator) + _BYTES_PER_LINE
                n_read += len(line)
                if len(line) == longest:
                    raise too_large(2 * free, free, f"Line {number:,} of {source} alone", LESS_DATA)
                if n_read > _CHARACTERS_TO_JUDGE and needed > free * share_read():
                    raise too_large(needed / share_read(), free, f"Reading {source}", LESS_DATA)
                if "\0" in line:
                    raise InputError(f"{source} is not a text file. {_REMEDY}")
                mended = line if line.isascii() else _mended(line)
                if mended is not line and not has_warned:
                    has_warned = True
                    warn(
                        f"Line {number:,} of {source.path.name} is not UTF-8, so it was read as "
                        "Windows-1252. Check names with accents."
                    )
                yield mended
        except UnicodeError as error:
            raise InputError(f"{source} is not a text file. {_REMEDY}") from error


def opening_text(source: Source, n_bytes: int = 0) -> str:
    """The start of the text, for telling its kind. The last line may be cut."""
    head = source.head
    if n_bytes > len(head) > 0:
        with source.stream() as (stream, _):
            head = stream.read(n_bytes)
    return head.decode(_encoding(source.head), "replace")


def _mended(line: str) -> str:
    try:
        line.encode("utf-8")
    except UnicodeEncodeError:
        return re.sub(
            "[\udc80-\udcff]+",
            lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"),
            line,
        )
    return line


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero byte beside each digit and separator.
    for encoding, high_bytes in ("utf-16-le", head[1:2000:2]), ("utf-16-be", head[:2000:2]):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return "utf-8-sig"
