"""Finds the rows that sum up other rows by their figures, and so are no parts.

Round figures add up by chance: MTBFs of 3,000 and 6,000 h make 2,000 h. So the less its name
suggests a total, the more a row's figures must prove.
"""

import math
import re
from collections.abc import Container
from enum import IntEnum
from itertools import accumulate

from kofn.core.faults import show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling
from kofn.formats.parts_lists.columns.hazards import hazards, numbers_in
from kofn.formats.parts_lists.columns.names import Naming
from kofn.formats.parts_lists.findings import Findings
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES
from kofn.formats.parts_lists.table.notes import BEGINS_AS_TOTAL, WHOLE_SYSTEM, bare_name

_SUGGESTIVE = re.compile(
    r"system|sistema|total|overall|summary|\b(?:assembly|assy|whole|complete|combined|plant|all)\b"
)


class _Hint(IntEnum):
    """How much a row's name suggests a total."""

    NONE = 0
    WORD = 1
    BLANK = 2
    WHOLE_NAME = 3


_TOLERANCES = {_Hint.NONE: 0.005, _Hint.WORD: 0.02, _Hint.BLANK: 0.05, _Hint.WHOLE_NAME: 0.05}


class _Sums:
    """Sums of one column over any run of rows, with and without their counts."""

    def __init__(self, values: dict[int, float], rows: list[int], counts: dict[int, float]) -> None:
        self.values = [values.get(row, 0.0) for row in rows]
        self._in_lines = in_lines = [values.get(row, 0.0) * counts.get(row, 1) for row in rows]
        self._running = [list(accumulate(one, initial=0.0)) for one in (self.values, in_lines)]

    def matches(self, place: int, runs: list[range], tolerance: float) -> bool:
        totals = (sum(sums[run.stop] - sums[run.start] for run in runs) for sums in self._running)
        own = self.values[place]
        return own > 0 and any(math.isclose(own, total, rel_tol=tolerance) for total in totals)

    def are_distinct(self, runs: list[range]) -> bool:
        values = [self.values[place] for run in runs for place in run[:50]]
        return len(set(values)) == len(values)

    def heads_of_sections(self, places: range) -> list[int]:
        """Nothing unless there are several, each the sum of the rows up to the next."""
        found = (self._heads(places, values) for values in (self.values, self._in_lines))
        return next((heads for heads in found if len(heads) > 1), [])

    def _heads(self, places: range, values: list[float]) -> list[int]:
        heads = []
        ahead = iter(places)
        for head in ahead:
            rest, size = self.values[head], 0
            slack = _TOLERANCES[_Hint.NONE] * rest
            while rest > slack and (place := next(ahead, None)) is not None:
                rest, size = rest - values[place], size + 1
            if size >= 2 and abs(rest) <= slack:
                heads.append(head)
            elif size or head != places[-1]:
                # Only a total of all may be left over.
                return []
        return heads


class Summaries:
    def __init__(self, columns: list[SheetColumn], rows: list[int], naming: Naming) -> None:
        self._rows, self._naming = rows, naming
        self._measures = filling(columns, *FAILURE_MEASURES)
        self._counts = counts = numbers_in(columns, "quantity", "units", "required")
        self._hazards = [_Sums(hazards(column), rows, counts) for column in self._measures]
        usual = (one for one in columns if one.role == "resource" and one.header.is_usual_resource)
        self._resources = [_Sums(column.values, rows, counts) for column in usual]

    def find(self, kept: Container[int], known: Container[int], findings: Findings) -> list[int]:
        """Their row numbers, with those that are `known` to be no parts."""
        rows, last = self._rows, len(self._rows) - 1
        hints = [self._hint(row) for row in rows]
        hinted = [place for place, hint in enumerate(hints) if hint]
        following = dict(zip(hinted, [*hinted[1:], len(rows)], strict=False))
        found = {place for place, row in enumerate(rows) if row in known}
        found = found or {place for place in self._section_totals() if rows[place] not in kept}
        # Subtotals come first, since the total of all must not count them.
        start = 0
        for place in hinted:
            runs = range(start, place), range(place + 1, following[place])
            if rows[place] not in kept and any(self._sums_up(place, [one], hints) for one in runs):
                found.add(place)
                start = place + 1
        for place in (last, 0):
            if place in found or rows[place] in kept or last == 0:
                continue
            others = _runs_between(sorted({*found, place}), len(rows))
            if self._sums_up(place, others, hints) or self._is_whole(place, hints):
                found.add(place)
            else:
                self._note_doubt(place, others, findings)
        return sorted(rows[place] for place in found)

    def _hint(self, row: int) -> _Hint:
        naming = self._naming
        names = [bare_name(column.text(row)) for column in naming.columns]
        if not names or (naming.modes and row in naming.modes.cells):
            return _Hint.NONE
        if not names[-1]:
            # Only among several rows of one subsystem does a blank choice stand out.
            return _Hint.WORD if names[0] else _Hint.BLANK
        if all(WHOLE_SYSTEM.fullmatch(name) for name in names if name):
            return _Hint.WHOLE_NAME
        return _Hint.WORD if _SUGGESTIVE.search(names[-1]) else _Hint.NONE

    def _sums_up(self, place: int, runs: list[range], hints: list[_Hint]) -> bool:
        hint, size = hints[place], sum(map(len, runs))
        if size < 2:
            return False
        if hint >= _Hint.BLANK and any(one.matches(place, runs, 1e-6) for one in self._resources):
            return True
        if not any(one.matches(place, runs, _TOLERANCES[hint]) for one in self._hazards):
            return False
        if hint >= _Hint.BLANK:
            return True
        digits = self._digits(self._rows[place])
        is_varied = digits > 1 or all(one.are_distinct(runs) for one in self._hazards)
        is_no_chance = digits > 2 or (size > 2 and (is_varied or hint > _Hint.NONE))
        return is_no_chance and not self._is_plainly_a_part(place, runs)

    def _is_whole(self, place: int, hints: list[_Hint]) -> bool:
        """The figures of a row named System need not be those of a series."""
        others = _runs_between([place], len(self._rows))
        return hints[place] is _Hint.WHOLE_NAME and not self._is_plainly_a_part(place, others)

    def _digits(self, row: int) -> int:
        """How many of its failure data are significant."""
        texts = (re.split("[eE]", column.text(row))[0] for column in self._measures)
        return max(len(re.sub(r"\D", "", text).strip("0")) for text in texts)

    def _is_plainly_a_part(self, place: int, runs: list[range]) -> bool:
        """A total costs no less than its parts, has a name of its own, and is there once."""
        row, names = self._rows[place], self._naming.names
        others = [other for run in runs[:2] for other in run[:50]]
        count = self._counts.get(row, 1)
        is_repeated = names and len(self._naming.columns) == 1 and any(
            names.text(row) == names.text(self._rows[other]) for other in others
        )  # fmt: skip
        return bool(
            is_repeated
            or 1 < count < sum(self._counts.get(self._rows[other], 1) for other in others)
            or any(
                0 < sums.values[place] < 0.95 * sum(sums.values[other] for other in others)
                for sums in self._resources
            )
        )

    def _note_doubt(self, place: int, others: list[range], findings: Findings) -> None:
        row, names = self._rows[place], self._naming.names
        if sum(map(len, others)) < 2 or names is None:
            return
        by_cost = any(one.matches(place, others, 1e-6) for one in self._resources)
        by_failures = any(one.matches(place, others, 1e-3) for one in self._hazards)
        if BEGINS_AS_TOTAL.match(bare_name(names.text(row))) and (by_cost or by_failures):
            findings.fault(
                row,
                names.heading,
                f"{show(names.text(row))} may be a part or the sum of those above; give the "
                f"option keep_rows {row} or the option skip_rows {row}",
            )
        elif by_failures:
            findings.warn(
                f"row {row} ({show(names.text(row))}) was read as a part, though its figures are "
                f"the sums of the others; if it is a total, give the option skip_rows {row}"
            )

    def is_sum(self, place: int, places: list[int]) -> bool:
        """Whether the row at `place` fails as those at `places` do in series."""
        runs = [range(other, other + 1) for other in places]
        return any(one.matches(place, runs, tolerance=0.02) for one in self._hazards)

    def _section_totals(self) -> list[int]:
        """Where the whole list falls into sections, each headed or each closed by its sum."""
        for sums in self._hazards:
            for order in (range(len(self._rows)), range(len(self._rows) - 1, -1, -1)):
                # A total of all may come first.
                for skipped in (0, 1):
                    if heads := sums.heads_of_sections(order[skipped:]):
                        return heads
        return []


def _runs_between(places: list[int], length: int) -> list[range]:
    starts, stops = [0, *(place + 1 for place in places)], [*places, length]
    return [range(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]
