"""Finds the columns that make up one figure: portions of a rate, its factors, or a life."""

import math
import re
from dataclasses import replace

from kofn.core.faults import listing
from kofn.formats.notices import Remedy, refusal
from kofn.formats.parts_lists.hazards import LIVES, counts_in
from kofn.formats.parts_lists.notation.vocabulary import LOCATION
from kofn.formats.parts_lists.proposing.rivals import Evidence, rank
from kofn.formats.parts_lists.proposing.units import USUAL_UNITS, spelled
from kofn.formats.parts_lists.reading import Column, Reading
from kofn.formats.parts_lists.values import converted, values_of

_OF_A_DEVICE = {"du": "dangerous_undetected", "dd": "dangerous_detected", "s": "safe"}
_OF_A_LIFE = ("lifetime.distribution", "lifetime.shape", "lifetime.scale")


def find_units_by_rivals(reading: Reading) -> Reading:
    """Return the reading in which a life with no unit has the one that another column bears out."""
    for column in reading.filling(*LIVES) if len(reading.measures) in range(2, 9) else ():
        hourly, *others = USUAL_UNITS[column.holds]
        if column.bare_unit != hourly:
            continue
        witnesses = [
            one
            for one in reading.measures
            if one is not column and (not one.bare_unit or (one.name, column.name) == LIVES[::-1])
        ]
        trials = {unit: replace(column, bare_unit=unit, note="") for unit in (hourly, *others)}
        fitting = {
            unit: witness
            for unit, trial in trials.items()
            for witness in witnesses
            if _relates(trial, witness, reading) or _relates(witness, trial, reading)
        }
        if len(fitting) == 1 and hourly not in fitting:
            reading = reading.with_columns(_in_unit(column, *fitting.popitem()))
    return reading


def _in_unit(column: Column, unit: str, witness: Column) -> Column:
    text = f"gives no unit, and was read in {spelled(unit)}, as {witness.heading} shows"
    return column.guessing(text, bare_unit=unit, note="", remarks=column.remarks[:-1])


def _relates(basis: Column, derived: Column, reading: Reading) -> bool:
    evidence = Evidence(reading)
    tried = ({}, *evidence.multipliers.values())
    is_plain = any(evidence.share_agreeing(basis, derived, factors) == 1 for factors in tried)
    return is_plain or bool(_factors_between(basis, derived, reading))


def _factors_between(basis: Column, derived: Column, reading: Reading) -> list[Column]:
    """Return the columns that make `derived` of `basis`, perhaps with the count."""
    evidence, counts = Evidence(reading), counts_in(reading)
    unknown = ([one] for one in reading.resources[:8] if not one.header.is_usual_resource)
    for columns in filter(None, (reading.filling("rate_factor"), *unknown)):
        by_row = list(map(values_of, columns))
        product = {row: math.prod(one.get(row, 1) for one in by_row) for row in basis.cells}
        in_line = {row: factor * counts.get(row, 1) for row, factor in product.items()}
        is_telling = set(product.values()) - {1} and basis.name == "failure_rate"
        tried = (product, in_line) if is_telling and derived.name in LIVES else ()
        if any(evidence.share_agreeing(basis, derived, factors) == 1 for factors in tried):
            return columns
    return []


def join_terms(reading: Reading) -> Reading:
    """Return the reading in which one column stands for each figure."""
    if reading.asked.kind == "safety_function":
        return _with_device_rates(reading)
    reading = _with_lives(_with_factors(_with_portions(reading)))
    repairs = reading.first("mttr")
    for delays in reading.filling("logistic_delay"):
        if repairs is None or re.search("mdt|down", repairs.header.key):
            why = "it counts only beside a repair time that does not include it"
            reading = reading.with_columns(delays.left_out(why))
        else:
            repairs, added = _joined(repairs, "+", [delays], "as a unit is down for both")
            reading = reading.with_columns(repairs, added)
    return reading


def _joined(
    total: Column, sign: str, terms: list[Column], why: str, *remedies: Remedy
) -> list[Column]:
    """Return the total with these terms, and the terms as left out."""
    verb = {"+": "added to", "-": "taken from", "×": "multiplied into"}[sign]
    text = f"was read with {listing(one.heading.text for one in terms)} {verb} it, {why}"
    total = replace(total, terms=(*total.terms, *((sign, one) for one in terms)))
    used = (
        one.left_out(f"it was {verb} {total.heading}", is_guessed=one.is_guessed) for one in terms
    )
    return [total.noting(text, *remedies), *used]


def _with_portions(reading: Reading) -> Reading:
    portions = sorted((one for one in reading.measures if one.header.portion), key=rank)
    whole = next((one for one in reading.measures if not one.header.portion), None)
    # An option that names some portions asks for those alone.
    is_chosen = bool(portions) and portions[0].header.is_chosen
    by_name = {one.header.portion: one for one in reversed(portions)}
    kept = []
    for column in portions:
        name = column.header.portion
        includer = whole or (by_name.get(name[0]) if name[1:] else None) or by_name[name]
        if column.header.is_chosen or (includer is column and not is_chosen):
            kept.append(column)
        else:
            why = (
                "another portion was asked for"
                if is_chosen
                else f"it is a portion of {includer.heading}"
            )
            reading = reading.with_columns(column.left_out(why))
    if len(kept) > 1:
        first, *others = sorted(kept, key=lambda one: one.heading.position)
        alone = others[-1].option(f"to count {others[-1].heading} alone")
        return reading.with_columns(
            *_joined(first, "+", others, "so that any of them is a failure", alone)
        )
    only = "gives only a portion of the failures, and the answers count no others"
    return reading.with_columns(*(column.noting(only) for column in kept))


def _with_factors(reading: Reading) -> Reading:
    lives, factors = reading.filling(*LIVES)[:8], reading.filling("rate_factor")
    pairs = ((one, other) for one in lives for other in lives if one is not other)
    for basis, derived in pairs:
        if (found := _factors_between(basis, derived, reading)) and not derived.header.is_chosen:
            terms = [one.as_field("rate_factor", is_guessed=one not in factors) for one in found]
            why = f"as {derived.heading} shows"
            return _without_factors(reading.with_columns(*_joined(basis, "×", terms, why)))
    rates = sorted(reading.filling("failure_rate"), key=lambda one: not one.header.is_base)
    if not (factors and rates and (rates[0].header.is_base or factors[0].header.is_chosen)):
        return _without_factors(reading)
    base = rates[0]
    final = next((one for one in lives if not (one.header.is_base or one is base)), None)
    if final is None or base.header.is_chosen or factors[0].header.is_chosen:
        return reading.with_columns(*_joined(base, "×", factors, "as it is a base rate"))
    # A handbook's formula need not be a plain product.
    if final.bare_unit == "1/h" and not base.bare_unit:
        final = _in_unit(final, base.unit, base)
    unfinished = base.left_out(f"it lacks the factors that {final.heading} has")
    return _without_factors(reading.with_columns(final, unfinished))


def _without_factors(reading: Reading) -> Reading:
    why, when = "the failure data are taken to include this factor", "if they do not"
    factors = reading.filling("rate_factor")
    left_out = (one.left_out(why, one.option(when), is_guessed=True) for one in factors)
    return reading.with_columns(*left_out)


def _with_lives(reading: Reading) -> Reading:
    """A mean life stands in for a life that kofn cannot model, or that is only half given."""
    columns, means = reading.filling(*_OF_A_LIFE), reading.filling(*LIVES)
    if not (columns and means):
        return reading
    shifts = (one for one in reading.columns if re.fullmatch(LOCATION, one.header.words))
    if any(written and written.point for one in shifts for written in one.numbers.values()):
        why = "no location can be applied"
    elif not any(one.header.distribution or one.fills(_OF_A_LIFE[0]) for one in columns):
        why = "no distribution is named"
    else:
        return reading
    why += f", so {means[0].heading} was read, as a life with no wear"
    return reading.with_columns(*(one.left_out(why) for one in columns if not one.header.is_chosen))


def _with_device_rates(reading: Reading) -> Reading:
    rates = {one.header.portion: one for one in sorted(reading.measures, key=rank)[::-1]}
    if not (undetected := rates.get("du")):
        when = "if another column holds the dangerous undetected rate"
        naming = Remedy("column", None, when, "HEADER=Lambda DU (FIT)")
        raise refusal("a safety function needs a column λDU", naming)
    changed = [
        replace(one, name=_OF_A_DEVICE[one.header.portion])
        if one.header.portion in _OF_A_DEVICE
        else one.left_out("a safety function has no use for it")
        for one in reading.measures
    ]
    if "d" in rates and "dd" not in rates:
        detected = replace(rates["d"], name="dangerous_detected")
        changed.append(_joined(detected, "-", [undetected], "as λDD")[0])
    if "s" not in rates and (safe := [rates[name] for name in ("sd", "su") if name in rates]):
        first = replace(safe[0], name="safe")
        changed += _joined(first, "+", safe[1:], "as λS") if safe[1:] else [first]
    return reading.with_columns(*changed)


def without_idle_repairs(reading: Reading) -> Reading:
    """Return the reading without the repair times of 0 that stand by parts that never fail."""
    for repairs in reading.filling("mttr"):
        perfect = {"failure_rate": 0, "failure_probability": 0, "availability": 1, "reliability": 1}
        rows = {
            row
            for row in converted(repairs).faults
            if any(values_of(one).get(row, -1) == perfect.get(one.name) for one in reading.measures)
        }
        reading = reading.with_columns(repairs.without(rows)) if rows else reading
    return reading
