"""From basic events to subsystems of one unit: a life where the event has one, or else a chance."""

from typing import Any

from kofn.core.faults import show
from kofn.core.limits import LARGEST, SMALLEST
from kofn.formats.open_psa.definitions import Definition
from kofn.formats.open_psa.document import Element
from kofn.formats.open_psa.expressions import Expressions

Json = dict[str, Any]


def subsystem_of(expressions: Expressions, name: str, event: Definition) -> Json:
    """With no failure data, if the event has none."""
    subsystem: Json = {"name": name}
    if group := event if event.kind == "CCF-group" else event.group:
        total, share = _common_cause(expressions, group)
        subsystem["failure_probability"] = total * (share if group is event else 1 - share)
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
    *given, time = (expressions.value(child, scope) for child in element.children)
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


def _common_cause(expressions: Expressions, group: Definition) -> tuple[float, float]:
    """Each member's whole chance of failing, and β."""
    element, name = group.element, show(group.name)
    if (model := element.attribute("model")) != "beta-factor":
        element.refuse(
            f"the common-cause group {name} has the model {show(model)}, but only beta-factor "
            "is read; use that, or write the group's shared events as basic events"
        )
    parts = [
        one
        for part in element.content
        for one in (part.children if part.tag == "factors" else [part])
    ]
    values = [
        one
        for tag in ("distribution", "factor")
        for part in parts
        if part.tag == tag
        for one in part.content
    ]
    if (
        sorted(part.tag for part in parts) != ["distribution", "factor", "members"]
        or len(values) != 2
    ):
        element.refuse(f"the group {name} must have <members>, one <distribution> and one <factor>")
    total = _chance(expressions, values[0], group, f"the probability of {name}")
    return total, _chance(expressions, values[1], group, f"the factor of {name}")
