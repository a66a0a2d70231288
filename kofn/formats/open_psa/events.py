"""From basic events to subsystems of one unit: a life where the event has one, or else a chance."""

from typing import Any

from kofn.core.faults import show
from kofn.core.limits import LARGEST, SMALLEST
from kofn.formats.open_psa.common_causes import CommonCause
from kofn.formats.open_psa.definitions import Definition
from kofn.formats.open_psa.document import Element
from kofn.formats.open_psa.expressions import Expressions, in_unit_of_time

Json = dict[str, Any]


def subsystem_of(
    expressions: Expressions, name: str, event: Definition, cause: CommonCause | None
) -> Json:
    """Return the subsystem, with no failure data if the event has none."""
    subsystem: Json = {"name": name}
    if cause:
        subsystem["failure_probability"] = _share_of_group(expressions, cause, name)
    elif content := event.element.content:
        if len(content) > 1:
            event.element.refuse(f"the basic event {show(name)} must have one value")
        chance = _chance(expressions, content[0], event, f"the probability of {show(name)}")
        subsystem |= _life(expressions, content[0], event.scope) or {"failure_probability": chance}
    if label := event.element.label:
        subsystem["labels"] = {"Description": label[:200]}
    return subsystem | {"units": 1}


def _chance(expressions: Expressions, element: Element, owner: Definition, what: str) -> float:
    chance = expressions.value(element, owner.scope).number
    if not 0 <= chance <= 1:
        element.refuse(f"{what} is {show(chance)}, but must be between 0 and 1")
    return chance


def _life(expressions: Expressions, element: Element, scope: tuple[str, ...]) -> Json | None:
    element, scope = expressions.source(element, scope)
    if element.tag not in ("exponential", "Weibull"):
        return None
    *given, time = in_unit_of_time([expressions.value(child, scope) for child in element.children])
    if time.power != 1 or not time.number or any(value.power for value in given):
        return None
    # A time of twice the mission is a life that passes twice as fast.
    pace = time.number / expressions.mission_time
    if element.tag == "exponential":
        rate = given[0].number * pace
        return {"failure_rate": rate} if rate <= LARGEST else None
    scale, shape, start = (value.number for value in given)
    if start or not (0.1 <= shape <= 100 and SMALLEST <= scale / pace <= LARGEST):
        return None
    return {"lifetime": {"distribution": "weibull", "shape": shape, "scale": scale / pace}}


def _share_of_group(expressions: Expressions, cause: CommonCause, name: str) -> float:
    """Return the chance of a shared event, or of the event that fails a member alone."""
    group = cause.group
    total = _chance(expressions, cause.total, group, f"the probability of {show(group.name)}")
    factors = [
        _chance(expressions, factor, group, f"the factor of {show(group.name)}")
        for factor in cause.factors.values()
    ]
    return total * cause.shares(factors)[len(cause.shared.get(name, [name]))]
