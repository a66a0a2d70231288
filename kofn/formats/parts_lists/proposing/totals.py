"""Finds the rows that sum up other rows by their figures, and the assemblies of an indented list.

Round figures add up by chance: MTBFs of 3,000 and 6,000 h make 2,000 h. To leave a part out
flatters the answer, so the less its name suggests a total, the more a row's figures must prove.
"""

import math
import re
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace
from itertools import accumulate

from kofn.core.faults import show
from kofn.formats.notices import Notice, refusal
from kofn.formats.parts_lists.proposing.checks import totals_under
from kofn.formats.parts_lists.proposing.rows import BEGINS_AS_TOTAL, WHOLE_SYSTEM, bare_name
from kofn.formats.parts_lists.reading import Reading
from kofn.formats.parts_lists.sheet import for_rows, name_rows

_SUGGESTIVE = re.compile(
    r"s[iy]stem|total|overall|summary|\b(?:ass(?:embl)?y|whole|complete|combined|plant|all)\b"
)
_OUTLINE_NUMBER = re.compile(r"\d{1,3}(?:\.\d{1,3})*\.?")
# How much a row's name suggests a total, and how near to the sum its figure must then be.
_NO_HINT, _WORD, _BLANK, _WHOLE_NAME = range(4)
_TOLERANCES = (0.005, 0.02, 0.05, 0.05)


def leave_out_by_figures(reading: Reading) -> Reading:
    """Return the reading without unfitted parts, totals, and rows that others stand for."""
    quantities = reading.numbers("quantity")
    unfitted = [row for row in reading.rows if quantities.get(row.number) == 0]
    if len(unfitted) == len(reading.rows):
        raise refusal("every row has a quantity of 0, so no part is fitted; give the counts")
    # An alternative need not be fitted to be on offer.
    is_offer = reading.naming[1:] and reading.filling("required")
    if not (is_offer and reading.asked.kind == "allocation"):
        reading = reading.without(unfitted, "since the quantity is 0")
    # A total that counts every row shows that each is a part.
    for total in (one for column in reading.measures[:8] for one in totals_under(column, reading)):
        if any(total.is_near(total.figure(by, total.runs[0])) for by in ({}, reading.counts)):
            return reading
    summaries = _Summaries(reading)
    reading, covered = _with_assemblies(reading, summaries)
    numbers, doubtful = summaries.find(covered)
    for row in doubtful:
        heading, name = reading.naming[0].heading, show(reading.naming[0].text(row))
        as_part = for_rows("keep_rows", [row], "if it is a part")
        as_total = for_rows("skip_rows", [row], "if it is a total")
        if BEGINS_AS_TOTAL.match(bare_name(name[1:])):
            cause = f"{name} may be a part or the sum of the others"
            reading = reading.asking(heading.fault(row, cause, as_part, as_total))
        else:
            text = f"row {row} ({name}) was read as a part, though it sums up the others"
            reading = reading.noting(Notice(text, [as_total], rows=[row]), confirmed_by=as_part)
    found = [row for row in reading.rows if row.number in numbers]
    totals = [*reading.totals, *(row for row in found if row.number not in covered)]
    keeping = for_rows("keep_rows", sorted(numbers), "if it is a part")
    # Without its row, an assembly's count would not reach its parts.
    skipping = None if covered else for_rows("skip_rows", sorted(numbers))
    why = "as a total of other rows, or within one"
    return replace(reading.without(found, why, keeping, confirmed_by=skipping), totals=totals)


class _Sums:
    """Sums of one column over any run of rows, with and without their counts."""

    def __init__(self, values: Mapping[int, float], reading: Reading) -> None:
        self.values = [values.get(row, 0.0) for row in reading.names]
        self._lines = [values.get(row, 0.0) * reading.counts.get(row, 1) for row in reading.names]
        self._running = [list(accumulate(one, initial=0.0)) for one in (self.values, self._lines)]

    def matches(self, place: int, runs: list[range], tolerance: float = 1e-3) -> bool:
        totals = (sum(sums[run.stop] - sums[run.start] for run in runs) for sums in self._running)
        own = self.values[place]
        return own > 0 and any(math.isclose(own, total, rel_tol=tolerance) for total in totals)

    def heads_of_sections(self) -> list[int]:
        """Return them if the whole list falls into sections, each headed or closed by its sum."""
        down = range(len(self.values))
        # A total of all may come first.
        orders = (down, down[1:], down[::-1], down[::-1][1:])
        found = (self._heads(order, one) for order in orders for one in (self.values, self._lines))
        return next((heads for heads in found if len(heads) > 1), [])

    def _heads(self, places: range, values: list[float]) -> list[int]:
        heads = []
        for head in (ahead := iter(places)):
            rest, size, slack = self.values[head], 0, _TOLERANCES[_NO_HINT] * self.values[head]
            while rest > slack and (place := next(ahead, None)) is not None:
                rest, size = rest - values[place], size + 1
            if size >= 2 and abs(rest) <= slack:
                heads.append(head)
            elif size or head != places[-1]:
                return []  # Only a total of all may be left over.
        return heads


class _Summaries:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._rows = reading, list(reading.names)
        self.hazards = [_Sums(column.hazards, reading) for column in reading.measures]
        usual = (one for one in reading.resources if one.header.is_usual_resource)
        self._resources = [_Sums(column.values, reading) for column in usual]
        self._naming, self._modes = reading.naming, reading.column("modes")
        self._repeats = Counter(name for name, _ in reading.names.values())
        rated = {row for column in reading.measures for row in column.numbers}
        self._unrated = reading.names.keys() - rated if rated else set()
        self._hints = list(map(self._hint, self._rows))

    def find(self, known: Container[int]) -> tuple[set[int], list[int]]:
        """Return the totals, with the rows `known` to be no parts; and the doubtful rows."""
        rows, last, doubtful = self._rows, len(self._rows) - 1, []
        kept = {at for at, row in enumerate(rows) if row in self._reading.table.edits.kept_rows}
        sections = next(filter(None, (one.heads_of_sections() for one in self.hazards)), [])
        found = {place for place, row in enumerate(rows) if row in known} or set(sections) - kept
        # Subtotals come first, since the total of all must not count them.
        start, hinted = 0, [place for place, hint in enumerate(self._hints) if hint]
        for place, following in zip(hinted, [*hinted[1:], len(rows)], strict=False):
            runs = range(start, place), range(place + 1, following)
            if place not in kept and any(self._sums_up(place, [one]) for one in runs):
                found.add(place)
                start = place + 1
        for place in (one for one in (last, 0) if last and one not in found | kept):
            edges = sorted({*found, place})
            others = list(map(range, [0, *(one + 1 for one in edges)], [*edges, len(rows)]))
            others = list(filter(None, others))
            # The figures of a row named System need not be those of a series.
            is_whole = self._hints[place] == _WHOLE_NAME and not self._is_a_part(place, others)
            if is_whole or self._sums_up(place, others):
                found.add(place)
            elif self._naming and sum(map(len, others)) > 1:
                is_titled = BEGINS_AS_TOTAL.match(bare_name(self._naming[0].text(rows[place])))
                sums = self.hazards + self._resources if is_titled else self.hazards
                doubtful += [rows[place]] if any(one.matches(place, others) for one in sums) else []
        return {rows[place] for place in found}, doubtful

    def _hint(self, row: int) -> int:
        names = [bare_name(column.text(row)) for column in self._naming]
        if self._modes and row in self._modes.cells:
            return _NO_HINT
        is_titled = BEGINS_AS_TOTAL.fullmatch(self._reading.columns[0].text(row).lower())
        if is_titled or (names and not any(names)) or row in self._unrated:
            return _BLANK
        if not names or all(WHOLE_SYSTEM.fullmatch(name) for name in names if name):
            return _WHOLE_NAME if names else _NO_HINT
        # Only among several rows of one subsystem does a blank choice stand out.
        is_odd = not names[-1] and self._repeats[self._reading.names[row][0]] > 2
        return _WORD if is_odd or _SUGGESTIVE.search(names[-1] or names[0]) else _NO_HINT

    def _sums_up(self, place: int, runs: list[range]) -> bool:
        hint, size, measures = self._hints[place], sum(map(len, runs)), self._reading.measures
        is_inner = 0 < place < len(self._rows) - 1
        tolerance = _TOLERANCES[_NO_HINT if is_inner and hint == _WORD else hint]
        is_series = size > 1 and any(one.matches(place, runs, tolerance) for one in self.hazards)
        if hint >= _BLANK or not is_series:
            return is_series or (hint >= _BLANK and size > 1 and self._sums_amounts(place, runs))
        texts = (re.split("[eE]", column.text(self._rows[place]))[0] for column in measures)
        digits = max(len(re.sub(r"\D", "", text).strip("0")) for text in texts)
        # Round rates add up by chance far more often than the reciprocals of unlike lives do.
        lives = [self.hazards[0].values[other] for run in runs for other in run[:50]]
        are_unlike = all(one.name == "mtbf" for one in measures) and len({*lives}) == len(lives)
        is_telling = digits > 1 or are_unlike or (hint > _NO_HINT and not is_inner)
        return (digits > 2 or (size > 2 and is_telling)) and not self._is_a_part(place, runs)

    def _sums_amounts(self, place: int, runs: list[range]) -> bool:
        """A row of sums may have averages too, but its cost or weight is a sum."""
        reading, sums = self._reading, [one for one in self._resources if one.values[place]]
        is_outer = place in (0, len(self._rows) - 1)
        if not sums and is_outer and self._rows[place] in self._unrated:
            amounts = (*(one.values for one in reading.resources), reading.numbers("quantity"))
            sums = [_Sums(one, reading) for one in (*amounts, reading.numbers("capacity"))]
        return any(one.matches(place, runs) for one in sums)

    def _is_a_part(self, place: int, runs: list[range]) -> bool:
        """A total costs no less than its parts, has a name of its own, and has no part number."""
        row, names, counts = self._rows[place], self._reading.names, self._reading.counts
        places = [other for run in runs[:2] for other in run[:50]]
        others = [self._rows[other] for other in places]
        numbers = (one for one in self._reading.filling("labels") if one.header.is_identifier)
        costs = (one.values for one in self._resources)
        return (
            (len(self._naming) == 1 and any(names[row] == names[other] for other in others))
            or (not self._hints[place] and any(row in one.values for one in numbers))
            or 1 < counts.get(row, 1) < sum(counts.get(other, 1) for other in others)
            or any(0 < one[place] < 0.95 * sum(one[at] for at in places) for one in costs)
        )


def _with_assemblies(reading: Reading, summaries: _Summaries) -> tuple[Reading, set[int]]:
    """Return the reading with the copies of each row, and the rows that others stand for."""
    reading, depths = (reading, []) if reading.has_modes or reading.is_safety else _depths(reading)
    rows, quantities, unproved = list(reading.names), reading.numbers("quantity"), []
    counts = reading.filling("quantity", "units", "required", "redundancy", "spares")
    covered: set[int] = set()
    copies: dict[int, int] = {}
    for place, (children, end) in sorted(_outline(depths).items()):
        row, inside = rows[place], rows[place + 1 : end]
        has_data = any(row in column.numbers for column in reading.measures)
        is_single = all(column.values.get(row, 1) == 1 for column in counts)
        if row in reading.table.edits.kept_rows or row in covered:
            continue
        if has_data and not any(one.matches(place, children, 0.02) for one in summaries.hazards):
            unproved.append(row)
        elif is_single or has_data:
            covered.update([row] if is_single else inside)
        elif sum(row in column.values for column in counts) == (row in quantities):
            covered.add(row)
            copies |= {part: copies.get(part, 1) * int(quantities[row]) for part in inside}
        else:
            cause = "an assembly with spares needs failure data of its own; add up its parts here"
            reading = reading.asking((reading.measures or counts)[0].heading.fault(row, cause))
    if unproved:
        text = f"the rows set in below {name_rows(unproved)} do not add up to it, so all are parts"
        notice = Notice(text, [for_rows("skip_rows", unproved, "to read only those set in")])
        reading = reading.noting(notice, confirmed_by=for_rows("keep_rows", unproved))
    return replace(reading, copies=copies), covered


def _depths(reading: Reading) -> tuple[Reading, list[int]]:
    """Return each row's depth: by a column of levels, by numbers such as 1.2, or by indentation."""
    for column in reading.columns:
        if column.header.key in ("level", "lvl", "bomlevel", "indenture", "indenturelevel"):
            levels = (re.sub(r"[^0-9]", "", column.text(row))[:3] for row in reading.names)
            return reading, [int(level or 0) for level in levels]
    for column in (one for one in reading.columns[:2] if not one.header.field):
        numbers = [column.text(row).rstrip(".") for row in reading.names]
        places = {number: place for place, number in enumerate(numbers)} | {"": -1}
        # Amounts have points too, but do not each follow their whole part.
        is_outline = any(one.endswith(".1") for one in numbers) and len(places) > len(numbers)
        follow = (places.get(one.rpartition(".")[0], math.inf) < places[one] for one in numbers)
        if is_outline and all(map(_OUTLINE_NUMBER.fullmatch, numbers)) and all(follow):
            unused = [column.left_out("it numbers the rows")] if column.role == "resource" else []
            return reading.having(*unused), [number.count(".") for number in numbers]
    return reading, [row.indent for row in reading.rows]


def _outline(depths: list[int]) -> dict[int, tuple[list[range], int]]:
    """Return, by the place of each row that has some, those just below it and where they end."""
    above: list[int] = []
    children: dict[int, list[range]] = {}
    ends = {}
    for place, depth in enumerate([*depths, -1]):
        while above and depths[above[-1]] >= depth:
            ends[above.pop()] = place
        if above:
            children.setdefault(above[-1], []).append(range(place, place + 1))
        above.append(place)
    return {place: (below, ends[place]) for place, below in children.items()}
