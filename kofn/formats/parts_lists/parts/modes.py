"""Joins the rows that are failure modes of one part, as an FMEDA has them."""

import math
import re
from collections.abc import Iterable
from itertools import groupby

from kofn.core.faults import listing, show
from kofn.formats.parts_lists.columns.column import SheetColumn, filling, first_filling
from kofn.formats.parts_lists.columns.hazards import LIVES, hazard, measure_at
from kofn.formats.parts_lists.columns.names import Naming
from kofn.formats.parts_lists.findings import Findings
from kofn.formats.parts_lists.notation.vocabulary import FAILURE_MEASURES
from kofn.formats.parts_lists.parts.part import Part, name_key, source_of

_EVERY_MODE = re.compile(r"all(?: (?:failure )?modes)?|(?:sub)?total|sum|overall", re.IGNORECASE)
_OF_A_MODE = (*FAILURE_MEASURES, "mttr", "mode_share")


def join_modes(
    parts: list[Part], columns: list[SheetColumn], naming: Naming, findings: Findings
) -> list[Part]:
    by_part: dict[tuple[str, str], list[Part]] = {}
    for part in parts:
        # Without a column of modes, the second name is that of the mode.
        second_name = part.second_name if naming.modes else ""
        by_part.setdefault((name_key(part.name), second_name), []).append(part)
    shares = first_filling(columns, "mode_share")
    whole = 100 if shares and max(shares.values.values(), default=0) > 1 else 1
    wholes = (one for group in by_part.values() for one in _split_by_rate(group, whole))
    groups = [_without_double_counting(group, naming.modes) for group in wholes]
    several = [group for group in groups if len(group) > 1]
    if len(groups) == len(parts):
        return parts
    if naming.modes:
        naming.modes.read_as("failure_mode")
    whole_share = None
    if shares and _repeat_the_whole_rate(several, columns):
        whole_share = whole
        how = f"{shares.heading} shows that each repeats the part's whole rate, which counts once"
        totals = {group[0].name: _share_of(group) for group in groups}
        if odd := [name for name, total in totals.items() if abs(total / whole - 1) > 0.02]:
            shares.warn(f"does not add up to 100% for {listing(odd)}; check the names and shares")
    else:
        how = "their rates were added"
        are_alike = not shares and all(map(_has_one_rate, several))
        if are_alike and any(len(_hazards(group)) > 1 for group in several):
            how += " although they are equal, as no column of shares shows that they only repeat"
    if sum(map(len, groups)) < len(parts):
        how += "; a row for all modes was read in place of the others"
    findings.warn(
        f"rows with one name were read as failure modes of one part, as with "
        f"{listing(group[0].name for group in (several or groups)[:3])}, and {how}; to read them "
        "otherwise, give the option repeats parts"
    )
    return [_joined(group, whole_share, columns, findings) for group in groups]


def _split_by_rate(group: list[Part], whole: int) -> list[list[Part]]:
    """Two parts of one name show as two rates, the shares of each making a whole."""
    runs = [list(run) for _, run in groupby(group, key=lambda part: _hazards([part]))]
    return runs if all(abs(_share_of(run) / whole - 1) <= 0.02 for run in runs) else [group]


def _share_of(group: list[Part]) -> float:
    return float(sum(part.fields.get("mode_share", 0) for part in group))


def _has_one_rate(group: list[Part]) -> bool:
    return len(set(_hazards(group))) <= 1


def _repeat_the_whole_rate(groups: list[list[Part]], columns: list[SheetColumn]) -> bool:
    """One rate beside unequal shares proves it. Otherwise any sign to the contrary counts."""
    with_one_rate = list(filter(_has_one_rate, groups))
    if any(len({part.fields.get("mode_share") for part in one}) > 1 for one in with_one_rate):
        return True
    headers = (column.header.words for column in filling(columns, *FAILURE_MEASURES))
    return len(with_one_rate) == len(groups) and not any("mode" in words for words in headers)


def _without_double_counting(group: list[Part], modes: SheetColumn | None) -> list[Part]:
    """A row for all modes stands for the others."""
    totals = (part for part in group if modes and _EVERY_MODE.fullmatch(modes.text(part.row)))
    return [part for part in totals if part.measure] or group


def _hazards(group: Iterable[Part]) -> list[float]:
    return [hazard(name, part.fields[name]) for part in group if (name := part.measure)]


def _joined(
    group: list[Part], whole_share: int | None, columns: list[SheetColumn], findings: Findings
) -> Part:
    """`whole_share` is 1 or 100 where rows with one rate each repeat the whole of it."""
    first = group[0]
    joined = Part(first.row, first.name, first.second_name)
    for part in group:
        for name, value in part.fields.items():
            if name not in _OF_A_MODE and joined.fields.setdefault(name, value) != value:
                findings.fault(
                    part.row,
                    source_of(name, part.row, columns).heading,
                    f"it differs from row {first.row}, which is a failure mode of the same part, "
                    f"{show(first.name)}; if they are two parts, give the option repeats parts",
                )
        for name, amount in part.resources.items():
            if joined.resources.setdefault(name, amount) != amount:
                source_of(name, part.row, columns).faults[part.row] = (
                    f"it differs among the failure modes of {show(first.name)}; give it once"
                )
    joined.labels = {
        key: text
        for key, text in first.labels.items()
        if all(part.labels.get(key, text) == text for part in group)
    }
    _add_failures(joined, group, whole_share, columns, findings)
    return joined


def _add_failures(
    joined: Part,
    group: list[Part],
    whole_share: int | None,
    columns: list[SheetColumn],
    findings: Findings,
) -> None:
    rated = [part for part in group if part.measure]
    if not rated or (measure := rated[0].measure) is None:
        return
    if len(group) == 1:
        joined.fields = rated[0].fields
        return
    weights = _hazards(rated)
    total = math.fsum(weights)
    is_mixed = len({"life" if one.measure in LIVES else one.measure for one in rated}) > 1
    if is_mixed or not math.isfinite(total):
        cause = "the failure modes of this part cannot be added; give each as a rate or an MTBF"
        findings.fault(rated[0].row, source_of(measure, rated[0].row, columns).heading, cause)
        total = 1
    elif whole_share and _has_one_rate(group):
        rated, total = group, weights[0]
        weights = [part.fields.get("mode_share", 0) / whole_share for part in group]
        # Shares that make two wholes are those of two parts with one name.
        total *= max(1, round(sum(weights)))
    elif 1 < len(rated) < len(group):
        unrated = next(part.row for part in group if not part.measure)
        source_of(measure, unrated, columns).warn(f"has no value in row {unrated}, so it adds 0")
    joined.fields[measure] = measure_at(measure, total)
    repairs = [
        (weight, part.fields["mttr"])
        for weight, part in zip(weights, rated, strict=True)
        if "mttr" in part.fields
    ]
    if repairs:
        # The mean repair time over the failures, which keeps the share of time down.
        weight = sum(weight for weight, _ in repairs)
        mean = sum(one * hours for one, hours in repairs) / weight if weight else repairs[0][1]
        joined.fields["mttr"] = float(f"{mean:.15g}")
