"""Downtime, outages and life-cycle cost, in the units that people use."""

from kofn.core.years import HOURS_PER_YEAR
from kofn.reports.pieces.common import amount_fact, given, purchase_unit
from kofn.reports.pieces.summary import Fact, Json
from kofn.reports.pieces.wording import duration, number, percent

COST_PARTS = ("purchase", "upkeep", "downtime")


def how_often(hourly: float) -> str:
    """A frequency.

    >>> how_often(1 / 78_840), how_often(0.001)
    ('once in 9 years', '8.76 times a year')
    """
    yearly = hourly * HOURS_PER_YEAR
    if not yearly:
        return "never"
    return f"{number(yearly, 3)} times a year" if yearly > 1 else f"once in {duration(1 / hourly)}"


def outage_phrase(point: Json) -> str:
    """To follow "is". Empty where the data say nothing of repair times."""
    if not point.get("failure_frequency"):
        return ""
    return (
        f"down {duration(point['downtime_hours_per_year'])} a year, with an outage "
        f"{how_often(point['failure_frequency'])}"
    )


def outage_facts(point: Json) -> list[Fact]:
    down, often, long = map(
        point.get, ("downtime_hours_per_year", "failure_frequency", "mean_down_time")
    )
    return [
        Fact("Downtime", None if down is None else f"{duration(down)} a year"),
        Fact("Outages", None if often is None else how_often(often)),
        Fact("Mean length of an outage", None if long is None else duration(long)),
    ]


def life_cycle_facts(problem: Json, point: Json) -> list[Fact]:
    if not (cost := point.get("life_cycle_cost")):
        return []
    unit = purchase_unit(problem)
    return [
        amount_fact("Life-cycle cost", cost["total"], unit),
        *(amount_fact(f"Of which {part}", cost[part], unit) for part in cost if part != "total"),
    ]


def life_cycle_settings(problem: Json) -> list[Fact]:
    if not (cycle := problem.get("life_cycle")):
        return []
    settings = [
        Fact("Horizon", duration(cycle["horizon"])),
        Fact("Discount rate", f"{percent(cycle.get('discount_rate', 0))} a year"),
    ]
    for field, name in ("downtime_cost", "Cost of an hour down"), ("trip_cost", "Cost of a trip"):
        settings.append(amount_fact(name, given(cycle.get(field)), purchase_unit(problem)))
    return settings
