"""Finds the columns that make up one figure: portions of a rate, its factors, or a life."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from kofn.core.faults import listing
from kofn.formats.notices import Remedy, refusal
from kofn.formats.parts_lists.hazards import LIVES, WIDELY
from kofn.formats.parts_lists.notation.vocabulary import ASIDE, LOCATION, USUAL_UNITS
from kofn.formats.parts_lists.proposing.rivals import Pair, rank
from kofn.formats.parts_lists.reading import Column, Reading

_MOST_COMPARED = 8
_OF_A_DEVICE = {"du": "dangerous_undetected", "dd": "dangerous_detected", "s": "safe"}
_VERBS = {"+": "added to", "-": "taken from", "×": "multiplied into"}


def find_units_by_rivals(reading: Reading) -> Reading:
    """Return the reading in which a life with no unit has the one that another column bears out."""
    for column, witness in permutations(reading.measures[:_MOST_COMPARED], 2):
        if column.name not in LIVES or column.bare_unit != USUAL_UNITS[column.holds][0]:
            continue
        if witness.bare_unit and (column.name, witness.name) != LIVES:
            continue
        trials = (replace(column, bare_unit=unit) for unit in USUAL_UNITS[column.holds])
        fitting = [one.bare_unit for one in trials if _are_related(one, witness, reading)]
        if len(fitting) == 1 and fitting != [column.bare_unit]:
            reading = reading.having(_in_unit(column, fitting[0], witness))
    return reading


def _in_unit(column: Column, unit: str, witness: Column) -> Column:
    text = f"gives no unit, and was read in {unit}, as {witness.heading} shows"
    return column.guessing(text, bare_unit=unit, note="", remarks=column.remarks[:-1])


def _are_related(one: Column, other: Column, reading: Reading) -> bool:
    pairs = Pair(one, other, reading), Pair(other, one, reading)
    is_plain = any(pair.follows(by) for pair in pairs for by in ({}, *reading.multipliers))
    return is_plain or any(_factors_of(pair, reading) for pair in pairs)


def _factors_of(pair: Pair, reading: Reading) -> list[Column]:
    """Return the columns that make the derived rate of the basis, perhaps with the count."""
    # An unknown factor below 1 may only pick out some of the failures.
    unknown = [one for one in reading.resources if one.certainty == "unknown"][:_MOST_COMPARED]
    pools = [[one] for one in unknown if min(one.values.values(), default=0) >= 1]
    are_rates = pair.basis.name == "failure_rate" and pair.derived.name in LIVES
    are_rates &= not ASIDE.search(pair.derived.header.words) and any(pair.derived.hazards.values())
    for columns in [reading.filling("rate_factor"), *pools] if are_rates else ():
        product = {row: math.prod(one.values.get(row, 1) for one in columns) for row in pair.rows}
        in_line = {row: factor * reading.counts.get(row, 1) for row, factor in product.items()}
        if set(product.values()) - {1} and (pair.follows(product) or pair.follows(in_line)):
            return columns
    return []


def join_terms(reading: Reading) -> Reading:
    """Return the reading in which one column stands for each figure."""
    if reading.is_safety:
        return _with_device_rates(reading)
    reading = _with_lives(_with_factors(_with_portions(reading)))
    why, when = "the failure data are taken to include this factor", "if they do not"
    for unused in reading.filling("rate_factor"):
        reading = reading.having(unused.left_out(why, unused.option(when), is_guessed=True))
    repairs, delays = reading.filling("mttr"), reading.filling("logistic_delay")
    if delays and repairs and not re.search("mdt|down", repairs[0].header.key):
        return reading.having(*_joined(repairs[0], "+", delays, "as a unit is down for both"))
    why = "it counts only beside a repair time that does not include it"
    return reading.having(*(one.left_out(why) for one in delays))


def _joined(total: Column, sign: str, terms: Sequence[Column], why: str) -> list[Column]:
    """Return the total with these terms, and the terms as left out."""
    text = f"was read with {listing(one.heading.text for one in terms)} {_VERBS[sign]} it, {why}"
    total = replace(total, terms=[*total.terms, *((sign, one) for one in terms)]).noting(text)
    used = f"it was {_VERBS[sign]} {total.heading}"
    return [total, *(one.left_out(used, is_guessed=one.is_guessed) for one in terms)]


def _with_portions(reading: Reading) -> Reading:
    portions = sorted((one for one in reading.measures if one.header.portion), key=rank)
    whole = next((one for one in reading.measures if not one.header.portion), None)
    by_name = {one.header.portion: one for one in reversed(portions)}
    # An option that names some portions asks for those alone.
    kept = [one for one in portions if one.header.is_chosen]
    for column in [one for one in portions if one not in kept]:
        name, own = column.header.portion, by_name[column.header.portion]
        read = portions[0] if portions[0].header.is_chosen else whole or by_name.get(name[0], own)
        if read is column:
            kept.append(column)
        elif read is whole and (rows := _exceeding(column, read, reading)):
            cause = f"{column.text(rows[0])} is far more than its whole, {read.text(rows[0])} in"
            fault = column.heading.fault(rows[0], f"{cause} {read.heading}; correct one")
            reading = reading.asking(fault).having(column.left_out("it is a portion"))
        else:
            reading = reading.having(column.left_out(f"it is a portion beside {read.heading}"))
    if len(kept) > 1:
        first, *others = sorted(kept, key=lambda one: one.heading.position)
        return reading.having(*_joined(first, "+", others, "so that any of them is a failure"))
    only = "gives only a portion of the failures, and the answers count no others"
    return reading.having(*(column.noting(only) for column in kept))


def _exceeding(portion: Column, whole: Column, reading: Reading) -> list[int]:
    pair, counts = Pair(whole, portion, reading), reading.counts
    rows = [] if portion.bare_unit or whole.header.is_base or whole.header.is_chosen else pair.rows
    return [row for row in rows if pair.ratio(row) > WIDELY * counts.get(row, 1)]


def _with_factors(reading: Reading) -> Reading:
    lives, factors = reading.filling(*LIVES)[:_MOST_COMPARED], reading.filling("rate_factor")
    for basis, derived in (one for one in permutations(lives, 2) if not one[1].header.is_chosen):
        found = _factors_of(Pair(basis, derived, reading), reading)
        if terms := [one.as_field("rate_factor", is_guessed=one not in factors) for one in found]:
            return reading.having(*_joined(basis, "×", terms, f"as {derived.heading} shows"))
    base = max(reading.filling("failure_rate"), key=lambda one: one.header.is_base, default=None)
    if not (factors and base and (base.header.is_base or factors[0].header.is_chosen)):
        return reading
    final = next((one for one in lives if not (one.header.is_base or one is base)), None)
    if final is None or base.header.is_chosen or factors[0].header.is_chosen:
        return reading.having(*_joined(base, "×", factors, "as it is a base rate"))
    # A handbook's formula need not be a plain product.
    if final.bare_unit == "1/h" and not base.bare_unit:
        final = _in_unit(final, base.unit, base)
    return reading.having(final, base.left_out(f"it lacks the factors that {final.heading} has"))


def _with_lives(reading: Reading) -> Reading:
    """A mean life stands in for a life that kofn cannot model, or that is only half given."""
    columns = reading.filling("lifetime.distribution", "lifetime.shape", "lifetime.scale")
    shifts = (one for one in reading.columns if re.fullmatch(LOCATION, one.header.words))
    is_shifted = any(number and number.point for one in shifts for number in one.numbers.values())
    is_named = any(one.header.distribution or one.fills("lifetime.distribution") for one in columns)
    if not (means := reading.filling(*LIVES)) or (is_named and not is_shifted):
        return reading
    why = "no location can be applied" if is_shifted else "no distribution is named"
    why += f", so {means[0].heading} was read, as a life with no wear"
    return reading.having(*(one.left_out(why) for one in columns if not one.header.is_chosen))


def _with_device_rates(reading: Reading) -> Reading:
    rates = {one.header.portion: one for one in sorted(reading.measures, key=rank)[::-1]}
    if "du" not in rates:
        when = "if another column holds the dangerous undetected rate"
        naming = Remedy("column", None, when, "HEADER=Lambda DU (FIT)")
        raise refusal("a safety function needs a column λDU", naming)
    changed = [
        replace(one, name=name)
        if (name := _OF_A_DEVICE.get(one.header.portion))
        else one.left_out("a safety function has no use for it")
        for one in reading.measures
    ]
    if "d" in rates and "dd" not in rates:
        detected = replace(rates["d"], name="dangerous_detected")
        changed.append(_joined(detected, "-", [rates["du"]], "as λDD")[0])
    if "s" not in rates and (safe := [rates[name] for name in ("sd", "su") if name in rates]):
        first = replace(safe[0], name="safe")
        changed += _joined(first, "+", safe[1:], "as λS") if safe[1:] else [first]
    return reading.having(*changed)
