"""Finds the rows that sum up other rows by their figures, and the assemblies of an indented list.

Round figures add up by chance: MTBFs of 3,000 and 6,000 h make 2,000 h. To leave a part out
flatters the answer, so the less its name suggests a total, the more a row's figures must prove.
"""

import math
import re
from collections import Counter
from collections.abc import Container
from dataclasses import replace
from enum import IntEnum
from itertools import accumulate

from kofn.core.faults import show
from kofn.formats.notices import Notice, refusal
from kofn.formats.parts_lists.hazards import counts_in, hazards, numbers_in
from kofn.formats.parts_lists.proposing.rows import BEGINS_AS_TOTAL, WHOLE_SYSTEM, bare_name
from kofn.formats.parts_lists.reading import Reading
from kofn.formats.parts_lists.sheet import for_rows, name_rows
from kofn.formats.parts_lists.values import values_of

_SUGGESTIVE = re.compile(
    r"system|sistema|total|overall|summary|\b(?:assembly|assy|whole|complete|combined|plant|all)\b"
)
_OUTLINE_NUMBER = re.compile(r"\d{1,3}(?:\.\d{1,3})*\.?")


class _Hint(IntEnum):
    """How much a row's name suggests a total."""

    NONE = 0
    WORD = 1
    BLANK = 2
    WHOLE_NAME = 3


_TOLERANCES = {_Hint.NONE: 0.005, _Hint.WORD: 0.02, _Hint.BLANK: 0.05, _Hint.WHOLE_NAME: 0.05}


def leave_out_by_figures(reading: Reading, kept: Container[int]) -> Reading:
    """Return the reading without unfitted parts, totals, and rows that others stand for."""
    quantities, second = numbers_in(reading, "quantity"), reading.column("second")
    unfitted = [row for row in reading.rows if quantities.get(row.number) == 0]
    if len(unfitted) == len(reading.rows):
        raise refusal("every row has a quantity of 0, so no part is fitted; give the counts")
    # An alternative need not be fitted to be on offer.
    if not (second and reading.first("required") and reading.asked.kind == "allocation"):
        reading = reading.without(unfitted, "since the quantity is 0")
    summaries = _Summaries(reading)
    reading, covered = _with_assemblies(reading, summaries, kept)
    numbers = summaries.find(kept, covered)
    for row in summaries.doubtful:
        heading, name = reading.naming[0].heading, reading.naming[0].text(row)
        as_part = for_rows("keep_rows", [row], "if it is a part")
        as_total = for_rows("skip_rows", [row], "if it is a total")
        if BEGINS_AS_TOTAL.match(bare_name(name)):
            cause = f"{show(name)} may be a part or the sum of the others"
            reading = reading.asking(heading.fault(row, cause, as_part, as_total))
        else:
            text = f"row {row} ({show(name)}) was read as a part, though it sums up the others"
            reading = reading.guessing(Notice(text, [as_total], rows=[row]), as_part)
    if not (found := [row for row in reading.rows if row.number in numbers]):
        return reading
    keeping = for_rows("keep_rows", sorted(numbers), "if it is a part")
    reading = reading.without(found, "as a total of other rows, or within one", keeping)
    *notices, notice = reading.notices
    totals = [*reading.totals, *(row for row in found if row.number not in covered)]
    reading = replace(reading, notices=notices, totals=sorted(totals, key=lambda row: row.number))
    # Without its row, an assembly's count would not reach its parts.
    if covered:
        return reading.noting(notice)
    return reading.guessing(notice, for_rows("skip_rows", sorted(numbers), "if it is a total"))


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


class _Summaries:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._measures = reading, reading.measures
        self._rows = rows = [row.number for row in reading.rows]
        self._counts = counts = counts_in(reading)
        self._hazards = [_Sums(hazards(column), rows, counts) for column in self._measures]
        usual = (one for one in reading.resources if one.header.is_usual_resource)
        self._resources = [_Sums(values_of(column), rows, counts) for column in usual]
        self._hints = self._hints_by_name()
        self.doubtful: list[int] = []
        """The rows that stay, though their figures are sums."""

    def find(self, kept: Container[int], known: Container[int]) -> set[int]:
        """Return the numbers of the totals, with those that are `known` to be no parts."""
        rows, last = self._rows, len(self._rows) - 1
        hinted = [place for place, hint in enumerate(self._hints) if hint]
        following = dict(zip(hinted, [*hinted[1:], len(rows)], strict=False))
        found = {place for place, row in enumerate(rows) if row in known}
        found = found or {place for place in self._section_totals() if rows[place] not in kept}
        # Subtotals come first, since the total of all must not count them.
        start = 0
        for place in hinted:
            runs = range(start, place), range(place + 1, following[place])
            if rows[place] not in kept and any(self._sums_up(place, [one]) for one in runs):
                found.add(place)
                start = place + 1
        for place in (last, 0):
            if place in found or rows[place] in kept or last == 0:
                continue
            others = _runs_between(sorted({*found, place}), len(rows))
            # The figures of a row named System need not be those of a series.
            is_whole = self._hints[place] is _Hint.WHOLE_NAME and not self._is_a_part(place, others)
            if is_whole or self._sums_up(place, others):
                found.add(place)
            elif self._is_doubtful(place, others):
                self.doubtful.append(rows[place])
        return {rows[place] for place in found}

    def _hints_by_name(self) -> list[_Hint]:
        naming, modes = self._reading.naming, self._reading.column("modes")
        repeats = Counter(cell.text for cell in naming[0].cells.values()) if naming else Counter()
        measured = {row for column in self._measures for row in column.numbers}

        def hint(row: int) -> _Hint:
            names = [bare_name(column.text(row)) for column in naming]
            if modes and row in modes.cells:
                return _Hint.NONE
            if (names and not any(names)) or (measured and row not in measured):
                return _Hint.BLANK
            if names and all(WHOLE_SYSTEM.fullmatch(name) for name in names if name):
                return _Hint.WHOLE_NAME
            # Only among several rows of one subsystem does a blank choice stand out.
            is_odd = names and not names[-1] and repeats[naming[0].text(row)] > 2
            is_suggestive = names and _SUGGESTIVE.search(names[-1] or names[0])
            return _Hint.WORD if is_odd or is_suggestive else _Hint.NONE

        return list(map(hint, self._rows))

    def _sums_up(self, place: int, runs: list[range]) -> bool:
        hint, size = self._hints[place], sum(map(len, runs))
        if size < 2:
            return False
        if hint >= _Hint.BLANK and self._sums_amounts(place, runs):
            return True
        is_inner = 0 < place < len(self._rows) - 1
        tolerance = _TOLERANCES[_Hint.NONE if is_inner and hint is _Hint.WORD else hint]
        if not any(one.matches(place, runs, tolerance) for one in self._hazards):
            return False
        if hint >= _Hint.BLANK:
            return True
        texts = (re.split("[eE]", one.text(self._rows[place]))[0] for one in self._measures)
        digits = max(len(re.sub(r"\D", "", text).strip("0")) for text in texts)
        # Round rates add up by chance far more often than the reciprocals of round lives do.
        is_of_lives = all(one.name == "mtbf" for one in self._measures)
        is_varied = digits > 1 or (is_of_lives and self._hazards[0].are_distinct(runs))
        is_no_chance = digits > 2 or (size > 2 and (is_varied or (hint and not is_inner)))
        return bool(is_no_chance) and not self._is_a_part(place, runs)

    def _sums_amounts(self, place: int, runs: list[range]) -> bool:
        """A row of sums may have averages too, but its cost or weight is a sum."""
        row, reading = self._rows[place], self._reading
        if filled := [sums for sums in self._resources if sums.values[place]]:
            return any(sums.matches(place, runs, 1e-3) for sums in filled)
        if 0 < place < len(self._rows) - 1 or any(row in one.numbers for one in self._measures):
            return False
        columns = (*reading.resources, *reading.filling("quantity", "capacity"))
        amounts = (
            numbers_in(reading, "quantity") if one.fills("quantity") else values_of(one)
            for one in columns
        )
        return any(
            _Sums(one, self._rows, self._counts).matches(place, runs, 1e-3) for one in amounts
        )

    def _is_a_part(self, place: int, runs: list[range]) -> bool:
        """A total costs no less than its parts, has a name of its own, and has no part number."""
        row, naming = self._rows[place], self._reading.naming
        places = [other for run in runs[:2] for other in run[:50]]
        others = [self._rows[other] for other in places]
        count = self._counts.get(row, 1)
        identifiers = (one for one in self._reading.filling("labels") if one.header.is_identifier)
        return bool(
            (len(naming) == 1 and any(naming[0].text(row) == naming[0].text(one) for one in others))
            or (not self._hints[place] and any(row in values_of(one) for one in identifiers))
            or 1 < count < sum(self._counts.get(other, 1) for other in others)
            or any(
                0 < sums.values[place] < 0.95 * sum(sums.values[other] for other in places)
                for sums in self._resources
            )
        )

    def _is_doubtful(self, place: int, others: list[range]) -> bool:
        if sum(map(len, others)) < 2 or not (naming := self._reading.naming):
            return False
        is_titled = BEGINS_AS_TOTAL.match(bare_name(naming[0].text(self._rows[place])))
        sums = self._hazards + self._resources if is_titled else self._hazards
        return any(one.matches(place, others, 1e-3) for one in sums)

    def is_sum(self, place: int, places: list[int]) -> bool:
        """Return whether the row at `place` fails as those at `places` do in series."""
        runs = [range(other, other + 1) for other in places]
        return any(one.matches(place, runs, tolerance=0.02) for one in self._hazards)

    def _section_totals(self) -> list[int]:
        """Return them where the whole list falls into sections, each headed or closed by one."""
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


def _with_assemblies(
    reading: Reading, summaries: _Summaries, kept: Container[int]
) -> tuple[Reading, set[int]]:
    """Return the reading with the copies of each row, and the rows that others stand for."""
    if reading.has_modes or reading.asked.kind == "safety_function":
        return reading, set()
    reading, depths = _depths(reading)
    rows, measures = [row.number for row in reading.rows], reading.measures
    quantities = numbers_in(reading, "quantity")
    columns = reading.filling("quantity", "units", "required", "redundancy", "spares")
    counts = list(map(values_of, columns))
    covered: set[int] = set()
    copies: dict[int, int] = {}
    unproved = []
    for place, (children, end) in sorted(_outline(depths).items()):
        row, inside = rows[place], rows[place + 1 : end]
        has_data = any(row in column.numbers for column in measures)
        is_single = all(values.get(row, 1) == 1 for values in counts)
        if row in kept or row in covered:
            continue
        if has_data and not summaries.is_sum(place, children):
            unproved.append(row)
        elif has_data and not is_single:
            covered.update(inside)
        elif is_single or sum(row in values for values in counts) == (row in quantities):
            covered.add(row)
            if not is_single:
                copies |= {part: copies.get(part, 1) * int(quantities[row]) for part in inside}
        else:
            cause = "an assembly with spares needs failure data of its own; add up its parts here"
            reading = reading.asking((measures or columns)[0].heading.fault(row, cause))
    if unproved:
        text = f"the rows set in below {name_rows(unproved)} do not add up to it, so all are parts"
        notice = Notice(text, [for_rows("skip_rows", unproved, "to read only those set in")])
        reading = reading.guessing(notice, for_rows("keep_rows", unproved, "if that is right"))
    return replace(reading, copies=copies), covered


def _depths(reading: Reading) -> tuple[Reading, list[int]]:
    """Return each row's depth: by a column of levels, by numbers such as 1.2, or by indentation."""
    for column in reading.columns:
        if column.header.key in ("level", "lvl", "bomlevel", "indenture", "indenturelevel"):
            levels = (re.sub(r"[^0-9]", "", column.text(row.number))[:3] for row in reading.rows)
            return reading, [int(level or 0) for level in levels]
    for column in reading.columns[:2]:
        numbers = [column.text(row.number).rstrip(".") for row in reading.rows]
        is_outline = not column.header.field and all(map(_OUTLINE_NUMBER.fullmatch, numbers))
        if is_outline and _is_nested(numbers):
            if column.role == "resource":
                reading = reading.with_columns(column.left_out("it numbers the rows"))
            return reading, [number.count(".") for number in numbers]
    return reading, [row.indent for row in reading.rows]


def _is_nested(numbers: list[str]) -> bool:
    """Amounts have points too, but do not each follow their whole part."""
    seen: set[str] = set()
    for number in numbers:
        if "." in number and number.rpartition(".")[0] not in seen:
            return False
        seen.add(number)
    return len(seen) == len(numbers) and any(number.endswith(".1") for number in numbers)


def _outline(depths: list[int]) -> dict[int, tuple[list[int], int]]:
    """Return, by the place of each row that has some, those just below it and where they end."""
    above: list[int] = []
    children: dict[int, list[int]] = {}
    ends = {}
    for place, depth in enumerate([*depths, -1]):
        while above and depths[above[-1]] >= depth:
            ends[above.pop()] = place
        if above:
            children.setdefault(above[-1], []).append(place)
        above.append(place)
    return {place: (below, ends[place]) for place, below in children.items()}
