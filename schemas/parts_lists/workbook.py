"""Reads the sheets of an xlsx workbook, within bounds on time and memory."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import openpyxl

from kofn.faults import InvalidProblem
from schemas.parts_lists.findings import refusal
from schemas.parts_lists.sheet import MOST_CELLS, Cell, Row, Sheet, tidy

MOST_UNPACKED_BYTES = 50_000_000
# What it costs to parse XML goes by its elements. A cell takes two, and a new text two more.
_MOST_ELEMENTS = 3 * MOST_CELLS
_MOST_STYLE_ELEMENTS = 200_000
_MOST_PARTS = 2000
# Gaps count too, since a row is walked from its first column and a sheet from its first row.
_MOST_POSITIONS = 10 * MOST_CELLS

_REMEDY = "copy the parts list alone into a new workbook, or save it as CSV"
_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|\\(.)|([%$€£¥])')


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        has_unsaved_formulas = (
            sum(bool(_UNSAVED_FORMULA.search(part)) for part in _unpacked_parts(content)) > 0
        )
        with warnings.catch_warnings():
            # They concern features that a saved copy would lose, and none is saved.
            warnings.filterwarnings("ignore", module="openpyxl")
            return list(_sheets(content, has_unsaved_formulas))
    except InvalidProblem:
        raise
    except Exception as error:
        # A damaged file can raise nearly anything in the zip, XML or openpyxl layers.
        raise refusal(
            "the file is not an xlsx workbook, or is damaged; save it again as xlsx or CSV"
        ) from error


def _too_large(what: str) -> InvalidProblem:
    return refusal(f"the workbook is too large: it {what}; {_REMEDY}")


def _unpacked_parts(content: bytes) -> Iterator[bytes]:
    """Measures what really unpacks, since the sizes that an archive declares may be wrong."""
    unpacked = elements = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if len(archive.infolist()) > _MOST_PARTS:
            raise _too_large(f"has over {_MOST_PARTS:,} parts")
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("xlsx allows no other compression")
            part.file_size = 2 * MOST_UNPACKED_BYTES
            with archive.open(part) as stream:
                data = stream.read(MOST_UNPACKED_BYTES - unpacked + 1)
            unpacked += len(data)
            if unpacked > MOST_UNPACKED_BYTES:
                raise _too_large(f"unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB")
            opened = data.count(b"<") - data.count(b"</")
            elements += opened
            if elements > _MOST_ELEMENTS:
                raise _too_large(f"has more data than {MOST_CELLS:,} cells take")
            if part.filename == "xl/styles.xml" and opened > _MOST_STYLE_ELEMENTS:
                raise _too_large("has too many cell styles")
            yield data


def _stored_sheets(content: bytes, *, formulas: bool) -> list[Any]:
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=not formulas, keep_links=False
    )
    worksheets: list[Any] = book.worksheets
    for worksheet in worksheets:
        # Programs often write a wrong extent, which would cut the table short.
        worksheet.reset_dimensions()
    return worksheets


def _with_formulas(values: Any, formulas: Any) -> Iterator[tuple[Any, ...]]:
    """A formula that was never worked out shows as itself, so that it is not taken for a blank."""
    for saved, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield tuple(
            formula if cell.value is None and cell.data_type == "n" else cell
            for cell, formula in zip(saved, written, strict=True)
        )


def _sheets(content: bytes, has_unsaved_formulas: bool) -> Iterator[Sheet]:
    with_formulas = _stored_sheets(content, formulas=True) if has_unsaved_formulas else []
    positions = cell_count = 0
    for place, worksheet in enumerate(_stored_sheets(content, formulas=False)):
        rows = []
        every_row = (
            _with_formulas(worksheet, with_formulas[place])
            if with_formulas
            else worksheet.iter_rows()
        )
        for number, stored in enumerate(every_row, 1):
            positions += 1 + len(stored)
            if stored and (cells := _cells(stored)):
                rows.append(Row(number, cells))
                cell_count += len(cells)
            if cell_count > MOST_CELLS:
                raise _too_large(f"has over {MOST_CELLS:,} cells")
            if positions > _MOST_POSITIONS:
                raise _too_large(f"spreads over more than {_MOST_POSITIONS:,} cells")
        yield Sheet(rows, name=worksheet.title, hidden=worksheet.sheet_state != "visible")


def _cells(stored: tuple[Any, ...]) -> dict[int, Cell]:
    cells = {}
    for column, cell in enumerate(stored):
        if (value := cell.value) is None:
            continue
        if type(value) in (int, float):
            cells[column] = Cell(f"{value:.15g}", float(value), _unit_shown(cell.number_format))
        elif text := tidy(str(value)):
            cells[column] = Cell(text)
    return cells


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str:
    """The text that a format such as `0.0 "years"` or `0%` puts beside a positive number."""
    pieces = _FORMAT_LITERAL.findall(number_format.split(";")[0])
    if any(sign == "%" for *_, sign in pieces):
        return "fraction"
    return tidy("".join("".join(piece) for piece in pieces))
