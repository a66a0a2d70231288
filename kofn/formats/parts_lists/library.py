"""A parts list as the library gives it: with subsystems that go straight into a problem."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import Fault, show
from kofn.formats.files import read_file
from kofn.formats.notices import notice_of, refusal
from kofn.formats.parts_lists.result import ColumnReading, InvalidPartsList
from kofn.formats.parts_lists.sheet import Row, Sheet, SheetCell, number_cell, tidy
from kofn.safety_function.spec import VotingGroup
from kofn.systems.spec.structure import Network
from kofn.systems.spec.subsystem import Subsystem


@dataclass(frozen=True, kw_only=True)
class Parts:
    subsystems: list[Any]
    """Each a `Subsystem`, or for the kind `safety_function` a `VotingGroup`."""
    warnings: Sequence[str]
    """All that was left out, converted or assumed."""
    columns: Sequence[ColumnReading]
    resource_units: Mapping[str, str]
    structure: Network | None = None
    """For a list of links that was read with `terminals`."""

    def __repr__(self) -> str:
        return f"<Parts: {len(self.subsystems)} subsystems, warnings={list(self.warnings)}>"


def read_parts_list(path: str | os.PathLike[str] | Iterable[Any], **options: Any) -> Parts:
    """Return the parts in a file, a list of dicts or a DataFrame. Raises `InvalidProblem`.

    The file, by its path or open, is CSV, TSV, Markdown, xlsx, xls or ods. The options are those of
    `POST /v1/imports`. Give `kind="evaluation"` for the list as it stands.

    >>> read_parts_list([{"Part": "Fan", "MTBF (years)": 2}]).subsystems[0].mtbf
    17520.0
    """
    from kofn.formats.parts_lists import reader

    for name in ("column", "fill"):
        if isinstance(given := options.get(name), str):
            options[name] = [given]
        elif isinstance(given, Mapping):
            options[name] = [f"{header}={said}" for header, said in given.items()]
    try:
        read = reader.read_parts_list(_content(path), **options)
    except InvalidPartsList as invalid:
        faults = (Fault(one.path, notice_of(one).worded("library")) for one in invalid.faults)
        raise InvalidPartsList(faults, invalid.preview) from None
    group_type = VotingGroup if options.get("kind") == "safety_function" else Subsystem
    return Parts(
        subsystems=[read_record(group_type, subsystem) for subsystem in read.subsystems],
        warnings=[notice.worded("library") for notice in read.notices],
        columns=read.columns,
        resource_units=read.resource_units,
        structure=read.structure and read_record(Network, read.structure),
    )


def _content(source: Any) -> bytes | Sheet:
    if isinstance(source, str | os.PathLike):
        return read_file(source)
    if hasattr(source, "itertuples"):
        # A DataFrame's index holds names, unless it only counts the rows.
        has_names = any(source.index.names) or source.index.dtype.kind not in "iu"
        frame = source.reset_index() if has_names else source
        return _sheet(frame.columns, frame.itertuples(index=False, name=None))
    if hasattr(source, "read"):
        content = source.read()
        return content.encode(errors="replace") if isinstance(content, str) else bytes(content)
    records = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(record, Mapping) for record in records):
        raise refusal(f"{show(source)} is no path, open file, list of dicts or DataFrame; give one")
    headers = list(dict.fromkeys(header for record in records for header in record))
    return _sheet(headers, ([record.get(header) for header in headers] for record in records))


def _sheet(headers: Iterable[Any], records: Iterable[Iterable[Any]]) -> Sheet:
    """Return them as a spreadsheet would hold them, with the headers in row 1."""
    rows = []
    for number, values in enumerate([headers, *records], 1):
        if cells := {at: cell for at, cell in enumerate(map(_cell, values)) if cell.text}:
            rows.append(Row(number, cells))
    return Sheet(rows)


def _cell(value: Any) -> SheetCell:
    if value is None or (not isinstance(value, str) and str(value) in ("nan", "NaT", "<NA>")):
        return SheetCell("")
    if isinstance(value, timedelta):
        return number_cell(value.total_seconds() / 3600, "h:mm")
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return number_cell(float(value), "")
    return SheetCell(tidy(str(value)))
