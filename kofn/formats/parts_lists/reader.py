"""From the bytes of a file to subsystems, one step after another.

What could be misread is a fault. What is left out, converted or assumed is a warning.
"""

import decimal
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kofn.core.declarations import read_record
from kofn.core.faults import InvalidProblem
from kofn.formats.parts_lists import safety
from kofn.formats.parts_lists.columns.column import SheetColumn
from kofn.formats.parts_lists.columns.decimal_marks import DecimalMarks
from kofn.formats.parts_lists.columns.hazards import numbers_in
from kofn.formats.parts_lists.columns.names import Naming, find_naming
from kofn.formats.parts_lists.columns.portions import add_up_portions
from kofn.formats.parts_lists.columns.price_tables import read_price_tables
from kofn.formats.parts_lists.columns.rivals import settle_rivals
from kofn.formats.parts_lists.columns.roles import (
    Uses,
    assign_roles,
    columns_of,
    require_failure_data,
)
from kofn.formats.parts_lists.columns.values import is_numeric, read_values
from kofn.formats.parts_lists.files.opening import open_sheet
from kofn.formats.parts_lists.findings import Findings, refusal
from kofn.formats.parts_lists.links import Links
from kofn.formats.parts_lists.notation.vocabulary import USUAL_RESOURCE
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.parts.assemblies import find_assemblies, multiply_by_assemblies
from kofn.formats.parts_lists.parts.counts import resolve_counts
from kofn.formats.parts_lists.parts.modes import join_modes
from kofn.formats.parts_lists.parts.part import gather_parts
from kofn.formats.parts_lists.parts.per_unit import per_unit
from kofn.formats.parts_lists.parts.repeats import group_parts
from kofn.formats.parts_lists.parts.subsystems import build_subsystems, require_measures
from kofn.formats.parts_lists.parts.summaries import Summaries
from kofn.formats.parts_lists.parts.unused import leave_out_unused
from kofn.formats.parts_lists.result import InvalidPartsList, PartsList
from kofn.formats.parts_lists.sheet import Row
from kofn.formats.parts_lists.table.layout import SheetTable, find_table, warn_left_out
from kofn.formats.parts_lists.table.notes import keeping, rows_of_parts
from kofn.formats.parts_lists.table.overrides import Overrides
from kofn.formats.parts_lists.table.stray_cells import check_stray_cells
from kofn.safety_function.checks import DEVICE_DATA


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """A long list makes a million small objects and no garbage, and the search for that is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting_garbage()
def read_parts_list(
    content: bytes, uses: Uses | None = None, *, needs_failures: bool = True, **options: Any
) -> PartsList:
    """Takes the fields of `ReadOptions`. Raises `InvalidProblem` with every fault.

    A bad cell is a fault only in a column that the question `uses`. By default those are the
    repair times and, for an allocation, the usual resources such as cost and weight. Beside a
    fault tree, which has the failure data, a list has no `needs_failures`.
    """
    asked = read_record(ReadOptions, options)
    overrides, findings = Overrides(asked), Findings()
    sheet, encoding = open_sheet(content, asked, overrides, findings)
    table = find_table(sheet, overrides, findings)
    reading = _Reading(table, asked, overrides, uses, needs_failures, findings)
    try:
        with decimal.localcontext(decimal.Context(prec=40)):
            is_safety = asked.kind == "safety_function"
            subsystems = reading.voting_groups() if is_safety else reading.subsystems()
            reading.report_on_columns()
            findings.raise_faults()
    except InvalidProblem as invalid:
        raise InvalidPartsList(invalid.faults, [one.reading for one in reading.columns]) from None
    resources = [column for column in reading.columns if column.role == "resource"]
    return PartsList(
        subsystems=subsystems,
        warnings=findings.warnings,
        columns=[column.reading for column in reading.columns],
        resource_units={column.name: column.unit for column in resources if column.unit},
        sheet=sheet.name,
        encoding=encoding,
        structure=reading.structure,
    )


class _Reading:
    def __init__(
        self,
        table: SheetTable,
        asked: ReadOptions,
        overrides: Overrides,
        uses: Uses | None,
        needs_failures: bool,
        findings: Findings,
    ) -> None:
        self._table, self._asked, self._findings = table, asked, findings
        self._kept_rows = overrides.kept_rows
        self._uses = uses or self._usually_used
        self._rows, self._needs_failures = table.rows, needs_failures
        self.structure: dict[str, Any] | None = None
        self.columns: list[SheetColumn] = columns_of(table)

    def subsystems(self) -> list[dict[str, Any]]:
        columns, asked, findings = self.columns, self._asked, self._findings
        links = Links(columns, asked.terminals, findings)
        naming = find_naming(columns)
        has_modes = asked.repeats == "modes" or bool(
            naming.modes and (asked.repeats is None or naming.second)
        )
        totals = self._read_columns(naming, has_modes)
        copies = self._leave_out_rows_that_are_no_parts(naming, has_modes)
        add_up_portions(columns)
        settle_rivals(columns, self._table.top.number, findings)

        parts = gather_parts([row.number for row in self._rows], columns, naming, findings)
        if naming.names is None:
            links.name_after_ends(parts)
        if has_modes:
            parts = join_modes(parts, columns, naming, findings)
        leave_out_unused(columns, parts, self._uses)
        per_unit(parts, columns, totals)
        multiply_by_assemblies(parts, copies, columns, findings)
        as_it_stands = asked.kind == "evaluation"
        resolve_counts(parts, columns, as_it_stands, findings)
        groups = group_parts(parts, columns, naming, asked, findings)
        if self._needs_failures:
            require_measures(parts, columns, findings)
        self.structure = links.structure(groups)
        return build_subsystems(groups, columns, as_it_stands, findings)

    def voting_groups(self) -> list[dict[str, Any]]:
        columns, findings = self.columns, self._findings
        safety.claim_columns(columns)
        naming = find_naming(columns)
        self._read_columns(naming, has_modes=False)
        self._leave_out_rows_that_are_no_parts(naming, has_modes=False)
        safety.settle_columns(columns, findings)
        parts = gather_parts([row.number for row in self._rows], columns, naming, findings)
        leave_out_unused(columns, parts, lambda name: name in DEVICE_DATA or self._uses(name))
        return safety.voting_groups(parts, columns, naming, findings)

    def _usually_used(self, name: str) -> bool:
        is_allocation = self._asked.kind != "evaluation"
        return name == "mttr" or (is_allocation and bool(USUAL_RESOURCE.fullmatch(name)))

    def _read_columns(self, naming: Naming, has_modes: bool) -> list[Row]:
        """Gives the rows that were left out because their names call them totals."""
        table, columns = self._table, self.columns
        totals: list[Row] = []
        names = [column.heading.position for column in naming.columns]
        if any(column.header.gives_failures for column in columns):
            rows, totals = rows_of_parts(table, names, self._kept_rows, self._findings)
            self._keep(rows)
        assign_roles(columns, naming, has_modes, self._uses)
        if self._needs_failures:
            require_failure_data(columns, table.top.number)
        check_stray_cells(table, self._rows, self._findings)
        # Percentages show the decimal mark even where they are left out.
        numeric = (one for one in columns if is_numeric(one) or one.holds_percentages)
        marks = DecimalMarks(numeric, self._asked.decimal_mark, table.separator)
        for column in columns:
            read_values(column, table.top.number, marks)
        read_price_tables(columns, self._asked.decimal_mark)
        return totals

    def _leave_out_rows_that_are_no_parts(self, naming: Naming, has_modes: bool) -> dict[int, int]:
        """Gives the copies of each row that its assemblies make."""
        columns, kept, findings = self.columns, self._kept_rows, self._findings
        quantities = numbers_in(columns, "quantity")
        unfitted = [row for row in self._rows if quantities.get(row.number) == 0]
        if len(unfitted) == len(self._rows) > 0:
            raise refusal("every row has a quantity of 0, so no part is fitted; give the counts")
        warn_left_out(unfitted, "since the quantity is 0", findings)
        self._keep([row for row in self._rows if quantities.get(row.number) != 0])
        summaries = Summaries(columns, [row.number for row in self._rows], naming)
        rows = [] if has_modes else self._rows
        assemblies = find_assemblies(rows, columns, summaries, kept, findings)
        found = summaries.find(kept, assemblies.covered, findings)
        numbers = set(found)
        totals = [row for row in self._rows if row.number in numbers]
        warn_left_out(totals, "as a total of other rows, or within one", findings, keeping(found))
        self._keep([row for row in self._rows if row.number not in numbers])
        return assemblies.copies

    def _keep(self, rows: list[Row]) -> None:
        if not rows:
            top = self._table.top.number
            raise refusal(f"there are no parts below the header in row {top}; add a row for each")
        if len(rows) < len(self._rows):
            dropped = {row.number for row in self._rows} - {row.number for row in rows}
            for column in self.columns:
                column.drop_rows(dropped)
        self._rows = rows

    def report_on_columns(self) -> None:
        for column in self.columns:
            if column.role == "left_out":
                column.note = column.note or "it holds text"
                self._findings.warn(f"{column.heading} was left out: {column.note}")
                continue
            for row, cause in column.faults.items():
                self._findings.fault(row, column.heading, cause)
            for warning in column.warnings:
                self._findings.warn(warning)
