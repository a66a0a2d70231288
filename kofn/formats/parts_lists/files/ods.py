"""Reads the sheets of an OpenDocument spreadsheet."""

import re
from xml.etree import ElementTree

from kofn.formats.parts_lists.files.workbooks import (
    CellCounter,
    duration_cell,
    unpacked_parts,
)
from kofn.formats.parts_lists.sheet import Row, Sheet, SheetCell, number_cell, tidy

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_NUMBER_SHOWN = re.compile(r"[-−]?\d(?:[\d.,'’\s]*\d)?(?:E[-+]?\d+)?")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def read_sheets(content: bytes) -> list[Sheet]:
    # As UTF-8 text, so that no other encoding can hide a declaration of entities.
    text = dict(unpacked_parts(content))["content.xml"].decode()
    if "<!DOCTYPE" in text:
        raise ValueError("a spreadsheet declares no document type")
    document = ElementTree.fromstring(text)
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in document.iter(f"{_STYLE}style")
        if any(properties.get(f"{_TABLE}display") == "false" for properties in style)
    }
    counter = CellCounter()
    formulas = [one for one in document.iter(f"{_TABLE}table-cell") if one.get(f"{_TABLE}formula")]
    # Some programs store 0 for every formula, and leave the calculating to whoever opens the file.
    if all(one.get(f"{_OFFICE}value") in ("0", "0.0") for one in formulas):
        for element in formulas:
            element[:] = []
            element.attrib.pop(f"{_OFFICE}value-type", None)
    return [
        _sheet(table, table.get(f"{_TABLE}style-name") in hidden_styles, counter)
        for table in document.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _sheet(table: ElementTree.Element, hidden: bool, counter: CellCounter) -> Sheet:
    """Equal neighbours are stored once with a count, and a million empty ones may end a sheet."""
    rows: list[Row] = []
    number, merged = 1, []
    for stored in table.iter(f"{_TABLE}table-row"):
        repeats, column = _repeats(stored, "rows"), 0
        cells: dict[int, SheetCell] = {}
        for element in stored:
            width = _repeats(element, "columns")
            if (cell := _cell(element)).text:
                counter.add(filled=width * repeats, positions=column + width)
                cells |= dict.fromkeys(range(column, column + width), cell)
                if spanned := element.get(f"{_TABLE}number-rows-spanned"):
                    merged.append((number, number + int(spanned) - 1, column))
            column += width
        if cells:
            rows += (Row(number + step, cells) for step in range(repeats))
        number += repeats
    return Sheet(rows, table.get(f"{_TABLE}name"), hidden, merged=merged)


def _repeats(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _cell(element: ElementTree.Element) -> SheetCell:
    paragraphs = element.findall(f"{_TEXT}p")
    for paragraph in paragraphs:
        for gap in paragraph.iter():
            if gap.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
                gap.text = " "
    shown = tidy(" ".join("".join(paragraph.itertext()) for paragraph in paragraphs))
    kind, value = element.get(f"{_OFFICE}value-type"), element.get(f"{_OFFICE}value")
    if (
        kind in ("float", "currency", "percentage")
        and value
        and not shown.startswith(("#", "Err:"))
    ):
        unit = "fraction" if kind == "percentage" else _NUMBER_SHOWN.sub("", shown).strip("-() ")
        return number_cell(float(value), unit)
    if clock := _DURATION.fullmatch(element.get(f"{_OFFICE}time-value", "")):
        hours, minutes, seconds = map(float, clock.groups())
        return duration_cell((hours + minutes / 60 + seconds / 3600) / 24)
    # A formula that was never worked out shows as itself, so that it is not taken for a blank.
    formula = "" if paragraphs or kind else element.get(f"{_TABLE}formula", "").partition(":")[2]
    return SheetCell(element.get(f"{_OFFICE}date-value") or shown or formula)
