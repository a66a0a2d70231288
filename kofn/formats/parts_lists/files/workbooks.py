"""What the formats of workbooks share: their limits, zip archives and number formats."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache, partial

from kofn.core.faults import InvalidProblem
from kofn.formats.notices import refusal
from kofn.formats.parts_lists.sheet import MOST_CELLS, MOST_POSITIONS, SheetCell, number_cell, tidy

MOST_UNPACKED_BYTES = 50_000_000
# What it costs to parse XML goes by its elements. A cell takes two, and a new text two more.
_MOST_ELEMENTS = 3 * MOST_CELLS
_MOST_STYLE_ELEMENTS = 200_000
_MOST_PARTS = 2000
# Rows and cells that are only formatted do not count, up to this size.
_MOST_BYTES_SCANNED = 8 * MOST_UNPACKED_BYTES
_CHUNK_BYTES = 1 << 20
# One may go only if the next gives its own place.
_EMPTY_CELLS = re.compile(rb'<(?:x:)?c r="[^<>]*+(?<=/)>(?=<(?:x:)?c r="|</(?:x:)?row>)')
_EMPTY_ROWS = re.compile(
    rb'<(?:x:)?row r="[^<>]*+(?:(?<=/)>|></(?:x:)?row>)\s*(?=<(?:x:)?row r="|</(?:x:)?sheetData>)'
)
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|\\(.)|([%$€£¥])')


class CellCounter:
    """Counts the cells of a workbook as it is read, and refuses it once there are too many."""

    def __init__(self) -> None:
        self._filled = self._positions = 0

    def add(self, *, filled: int, positions: int) -> None:
        self._filled += filled
        self._positions += positions
        if self._filled > MOST_CELLS:
            raise _too_large(f"has over {MOST_CELLS:,} cells")
        if self._positions > MOST_POSITIONS:
            raise _too_large(f"spreads over more than {MOST_POSITIONS:,} cells")


def unpacked_parts(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Yield each part's name and content, without the empty rows and cells of a sheet.

    It measures what really unpacks, since the sizes that an archive declares may be wrong.
    """
    scanned = unpacked = elements = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if len(archive.infolist()) > _MOST_PARTS:
            raise _too_large(f"has over {_MOST_PARTS:,} parts")
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("workbooks allow no other compression")
            part.file_size = 2 * _MOST_BYTES_SCANNED
            kept = []
            with archive.open(part) as stream:
                for chunk in iter(partial(stream.read, _CHUNK_BYTES), b""):
                    kept.append(_EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", chunk)))
                    scanned, unpacked = scanned + len(chunk), unpacked + len(kept[-1])
                    if unpacked > MOST_UNPACKED_BYTES or scanned > _MOST_BYTES_SCANNED:
                        raise _too_large(f"unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB")
            # A second pass takes those that the chunks cut in two.
            data = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", b"".join(kept)))
            opened = data.count(b"<") - data.count(b"</")
            elements += opened
            if elements > _MOST_ELEMENTS:
                raise _too_large(f"has more data than {MOST_CELLS:,} cells take")
            if part.filename == "xl/styles.xml" and opened > _MOST_STYLE_ELEMENTS:
                raise _too_large("has too many cell styles")
            yield part.filename, data


def duration_cell(days: float) -> SheetCell:
    """Return a time such as 26:30, which workbooks store in days, as hours."""
    return number_cell(round(days * 86_400, 3) / 3600, "h:mm")


@lru_cache(maxsize=256)
def shows_duration(number_format: str) -> bool:
    """Return whether an Excel format shows hours or minutes and no date, as `[h]:mm` does."""
    codes = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower().split(";")[0])
    return bool(re.search(r"[hs]|\[m", codes)) and not re.search("[dy]", codes)


@lru_cache(maxsize=256)
def unit_shown(number_format: str) -> str:
    """The text that an Excel format such as `0.0 "years"` or `0%` puts beside a positive number."""
    pieces = _FORMAT_LITERAL.findall(number_format.split(";")[0])
    if any(sign == "%" for *_, sign in pieces):
        return "fraction"
    return tidy("".join("".join(piece) for piece in pieces))


def _too_large(what: str) -> InvalidProblem:
    remedy = "copy the parts list alone into a new workbook, or save it as CSV"
    return refusal(f"the workbook is too large: it {what}; {remedy}")
