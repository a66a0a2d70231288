"""How one result differs from another: in its figures, and in how it is built."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kofn.core.years import HOURS_PER_YEAR
from kofn.reports.pieces.common import cost_unit, figure_cell, purchase_unit, units_of
from kofn.reports.pieces.summary import Cell, Json, Table
from kofn.reports.pieces.system_tables import choices_text
from kofn.reports.pieces.wording import count, duration, every, number, percent, quantity, series

_ROUNDING = 1e-9


class Candidate(NamedTuple):
    """One of the results that are compared."""

    name: str
    problem: Json
    result: Json


class Metric(NamedTuple):
    name: str
    value: float
    unit: str | None = None
    is_spent: bool = False
    """Whether a change in it is an amount to pay, and not a factor."""
    cell: Cell = None
    """For a probability that is shown only, since its complement is the one to compare."""


def metrics(candidate: Candidate) -> dict[str, Metric]:
    """By name: first how good it is, with the most telling figure in front, then what it costs."""
    found = [*_merits(candidate.result), *_spending(candidate.problem, candidate.result)]
    return {metric.name: metric for metric in found}


def _merits(result: Json) -> Iterator[Metric]:
    record = result.get("best") or result
    unrepaired = " without repair" * ("availability" in record)
    for field, name, unit, factor in [
        ("downtime_hours_per_year", "Downtime", "hours a year", 1),
        ("failure_frequency", "Outages a year", None, HOURS_PER_YEAR),
        ("unreliability", f"Unreliability{unrepaired}", None, 1),
        ("mttf", f"MTTF{unrepaired}", "h", 1),
        ("mean_performance", "Mean performance", None, 1),
        ("pfd", "PFD", None, 1),
        ("pfh", "PFH", "1/h", 1),
        ("spurious_trip_rate", "Spurious trips a year", None, HOURS_PER_YEAR),
    ]:
        if record.get(field) is not None:
            yield Metric(name, record[field] * factor, unit)
    for field, name in [
        ("availability", "Availability"),
        ("reliability", f"Reliability{unrepaired}"),
        ("sil_low_demand", "SIL band for low demand"),
    ]:
        if record.get(field) is not None:
            yield Metric(name, record[field], cell=figure_cell(record, field))


def _spending(problem: Json, result: Json) -> Iterator[Metric]:
    for name, used in (result.get("resources") or {}).items():
        heading = name.capitalize() if name.islower() else name
        yield Metric(heading, used, units_of(problem).get(name), is_spent=True)
    if cycle := result.get("life_cycle_cost"):
        yield Metric("Life-cycle cost", cycle["total"], purchase_unit(problem), is_spent=True)
    if result.get("expected_loss") is not None:
        yield Metric("Expected loss", result["expected_loss"], cost_unit(problem), is_spent=True)
    if best := result.get("best"):
        yield Metric("Total cost", best["total_cost"], cost_unit(problem), is_spent=True)
    if result.get("cost") is not None:
        yield Metric("Cost", result["cost"], cost_unit(problem), is_spent=True)


def change_text(before: Metric | None, after: Metric | None) -> str | None:
    """None where the two cannot be set against each other.

    >>> change_text(Metric("PFD", 0.01), Metric("PFD", 0.002))
    '5 times lower'
    >>> change_text(Metric("Cost", 100, "$", True), Metric("Cost", 130, "$", True))
    '$30 more'
    """
    if not (before and after) or before.unit != after.unit or after.cell is not None:
        return None
    low, high = sorted((before.value, after.value))
    rises = after.value > before.value
    if high - low <= _ROUNDING * high:
        return "the same"
    if after.is_spent:
        return f"{quantity(high - low, after.unit)} {'more' if rises else 'less'}"
    way = "higher" if rises else "lower"
    if not low:
        return way
    size = f"{number(high / low, 3)} times" if high >= 2 * low else None
    return f"{size or percent((high - low) / before.value)} {way}"


def change_phrase(before: Candidate, after: Candidate, lead: str | None) -> str:
    """What changes, what it costs and what it buys. `lead` starts the leading figure's name."""
    old, new = metrics(before), metrics(after)
    changes = {name: text for name in new if (text := change_text(old.get(name), new[name]))}
    phrases = []
    if builds(before.result) and builds(after.result):
        noun = "subsystem" if "design" in after.result else "item"
        changed = len(_differing([before, after]))
        phrases.append(f"{count(changed, noun)} would change" if changed else "no part changes")
    phrases += [f"{_term(name)} is {changes[name]}" for name in changes if new[name].is_spent][:4]
    merits = [name for name in changes if not new[name].is_spent]
    for name in sorted(merits, key=lambda name: not (lead and name.startswith(lead)))[:1]:
        first, last = _amount(old[name]), _amount(new[name])
        moves = f"goes from {first} to {last} ({changes[name]})"
        phrases.append(f"{_term(name)} {f'stays {last}' if changes[name] == 'the same' else moves}")
    return series(phrases) or "there is no figure in common"


def _term(name: str) -> str:
    return name.lower() if name[1:].islower() and name[1:2].islower() else name


def _amount(metric: Metric) -> str:
    if metric.name == "Downtime":
        return f"{duration(metric.value)} a year"
    return f"{number(metric.value, 3)} {metric.unit or ''}".strip()


def builds(result: Json) -> dict[str, str]:
    """What is to be built, item by item. Empty for a result with no design."""
    if best := result.get("best"):
        vote = f"{best['required']}-out-of-{best['units']}"
        return {"Supplier": best["supplier"], "Modules": vote}
    if links := result.get("links"):
        return {
            f"Link {at}: {link['from']}–{link['to']}": number(link["capacity"])
            for at, link in enumerate(links, start=1)
        }
    if schedule := result.get("schedule"):
        return {f"Period {at}": str(units) for at, units in enumerate(schedule, start=1)}
    return {group["name"]: _build(group) for group in result.get("design") or ()}


def _build(group: Json) -> str:
    if "vote" in group:
        device = f" {group['choice']}" if group.get("choice") else ""
        return f"{group['vote']}{device}, tested {every(group['test_interval'])}"
    built = choices_text(group) or str(group["units"])
    if group["redundancy"] == "active" or group["units"] == 1:
        return built
    running = group.get("active_units")
    return f"{built}, {group['redundancy'] if running is None else f'{running} running'}"


def _differing(candidates: Sequence[Candidate]) -> list[list[Cell]]:
    built = [builds(candidate.result) for candidate in candidates]
    names = dict.fromkeys(name for one in built for name in one)
    return [
        [name, *(one.get(name, "none") if one else None for one in built)]
        for name in names
        if len({one.get(name) for one in built if one}) > 1
    ]


def changes_table(candidates: Sequence[Candidate]) -> Table:
    rows = _differing(candidates)
    alike = len({name for one in candidates for name in builds(one.result)}) - len(rows)
    noun = "Subsystem" if "design" in candidates[0].result else "Item"
    note = f"Not listed: {count(alike, noun.lower())} that stay{'s' * (alike == 1)} the same."
    headings = [noun, *(candidate.name for candidate in candidates)]
    return Table("What changes", headings, rows, note=note if alike else "")
