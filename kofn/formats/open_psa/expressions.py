"""The value of an expression at the mission time."""

import math
import operator
from functools import reduce
from typing import NamedTuple

import numpy as np

from kofn.core.faults import show
from kofn.formats.open_psa.built_ins import CHANCES, MEANS, Function, histogram_mean
from kofn.formats.open_psa.definitions import Definition, Definitions
from kofn.formats.open_psa.document import Element

_MOST_NESTING = 150
_UNCONVERTED_UNITS = ("years", "years-1", "fit")
_HOURS_IN = {"hours": 1, "years": 8760}
_IN_YEARS = {"hours": 1 / 8760, "hours-1": 8760, "fit": 8760e-9}
_OF_ONE = "acos asin atan cos sin tan cosh sinh tanh exp log log10 sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
# By the number of arguments, where None is any above 0.
_FUNCTIONS: dict[str, dict[int | None, Function]] = {
    **{name: {1: getattr(math, name)} for name in _OF_ONE.split()},
    **{name: {2: getattr(operator, own)} for name, own in _COMPARISONS.items()},
    **CHANCES,
    **MEANS,
    "pi": {0: lambda: math.pi},
    "neg": {1: operator.neg},
    "abs": {1: math.fabs},
    "not": {1: operator.not_},
    "pow": {2: math.pow},
    "mod": {2: math.fmod},
    "add": {None: lambda *terms: sum(terms)},
    "sub": {None: lambda *terms: reduce(operator.sub, terms)},
    "mul": {None: lambda *terms: math.prod(terms)},
    "div": {None: lambda *terms: reduce(operator.truediv, terms)},
    "min": {None: lambda *terms: min(terms)},
    "max": {None: lambda *terms: max(terms)},
    "mean": {None: lambda *terms: sum(terms) / len(terms)},
    "and": {None: lambda *terms: all(terms)},
    "or": {None: lambda *terms: any(terms)},
    "histogram": {None: histogram_mean},
}


class Value(NamedTuple):
    number: float
    power: float = 0
    """It goes as this power of the mission time; NaN if it depends on that in another way."""
    unit: str = ""
    """That of the parameter or the mission time that it comes straight from."""


def in_unit_of_time(arguments: list[Value]) -> list[Value]:
    """Return the arguments of a chance, those in hours converted if its time is in years."""
    if not arguments or arguments[-1].unit != "years" or not arguments[-1].power:
        return arguments
    return [one._replace(number=one.number * _IN_YEARS.get(one.unit, 1)) for one in arguments]


class Expressions:
    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self._definitions, self.mission_time = definitions, mission_time
        self._parameters: dict[Definition, Value] = {}
        self._open: list[Definition] = []
        self.has_deviates = self.has_imperfect_tests = False
        self.time_units: set[str] = set()
        """Those in which the mission time is used."""
        self.unconverted: dict[str, None] = {}
        """The parameters whose unit is not the hour."""

    def source(self, element: Element, scope: tuple[str, ...]) -> tuple[Element, tuple[str, ...]]:
        """What a chain of parameters leads to. Its value must have been asked for."""
        while element.tag == "parameter":
            parameter = self._definitions.find(element, scope)
            element, scope = parameter.element.content[0], parameter.scope
        return element, scope

    def value(self, element: Element, scope: tuple[str, ...], depth: int = 0) -> Value:
        if depth > _MOST_NESTING:
            element.refuse(f"expressions are nested over {_MOST_NESTING} deep; simplify them")
        match element.tag:
            case "float" | "int" | "bool" | "constant":
                return Value(_number(element))
            case "system-mission-time" | "mission-time":
                if (unit := element.attributes.get("unit", "hours").strip()) not in _HOURS_IN:
                    element.refuse(f"the mission time's unit is {show(unit)}; use hours or years")
                self.time_units.add(unit)
                return Value(self.mission_time / _HOURS_IN[unit], 1, unit)
            case "parameter":
                return self._parameter(self._definitions.find(element, scope), depth)
        # The children of a bin or a case are taken in line with the others.
        parts = [
            one
            for child in element.children
            for one in (child.children if child.tag in ("bin", "case") else [child])
        ]
        if element.tag in ("ite", "switch") and len(parts) % 2:
            return self._chosen(parts, scope, depth)
        return self._applied(element, [self.value(part, scope, depth + 1) for part in parts])

    def _chosen(self, parts: list[Element], scope: tuple[str, ...], depth: int) -> Value:
        """From conditions and their results in turn, and lastly a default."""
        is_timed, chosen = False, parts[-1]
        for condition, result in zip(parts[::2], parts[1::2], strict=False):
            holds, power, _ = self.value(condition, scope, depth + 1)
            is_timed |= power != 0
            if holds:
                chosen = result
                break
        value = self.value(chosen, scope, depth + 1)
        return value._replace(power=math.nan) if is_timed else value

    def _applied(self, element: Element, arguments: list[Value]) -> Value:
        if element.tag in CHANCES:
            arguments = in_unit_of_time(arguments)
        tag, numbers = element.tag, [argument.number for argument in arguments]
        if tag not in _FUNCTIONS:
            element.refuse(f"<{tag[:60]}> is not supported as a value; give a <float> in its place")
        by_count = _FUNCTIONS[tag]
        if not (function := by_count.get(len(numbers), by_count.get(None) if numbers else None)):
            wanted = " or ".join(str(count) if count is not None else "some" for count in by_count)
            element.refuse(f"<{tag}> has {len(numbers)} arguments, but must have {wanted}")
        self.has_deviates |= tag in MEANS or tag == "histogram"
        if tag == "periodic-test" and len(numbers) == 11:
            self.has_imperfect_tests |= (numbers[5], numbers[8], numbers[9]) != (0, 1, 0)
        try:
            with np.errstate(all="ignore"):
                number = (
                    math.nan if tag in CHANCES and min(numbers) < 0 else float(function(*numbers))
                )
        except (ArithmeticError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            element.refuse(
                f"<{tag}> has no value for {', '.join(map(show, numbers[:12]))}; correct them"
            )
        powers = [argument.power for argument in arguments]
        if tag in ("mul", "div"):
            # A product has the unit of its one factor that has any.
            units = [one.unit for one in arguments if one.unit]
            unit = units[0] if len(units) == 1 and (tag == "mul" or arguments[0].unit) else ""
            return Value(number, powers[0] + sum(powers[1:]) * (1 if tag == "mul" else -1), unit)
        return Value(number, math.nan if any(powers) else 0)

    def _parameter(self, parameter: Definition, depth: int) -> Value:
        if parameter not in self._parameters:
            element = parameter.element
            if parameter in self._open:
                circle = [*self._open[self._open.index(parameter) :], parameter]
                members = " → ".join(show(member.name) for member in circle)
                element.refuse(
                    f"parameters use each other in a circle: {members}; give one a value"
                )
            if len(element.content) != 1:
                element.refuse(f"the parameter {show(parameter.name)} must have one value")
            if element.attributes.get("unit") in _UNCONVERTED_UNITS:
                self.unconverted[parameter.name] = None
            self._open.append(parameter)
            try:
                value = self.value(element.content[0], parameter.scope, depth + 1)
                unit = value.unit if value.power else element.attributes.get("unit", value.unit)
                self._parameters[parameter] = value._replace(unit=unit)
            finally:
                self._open.pop()
        return self._parameters[parameter]


def _number(element: Element) -> float:
    text = element.attribute("value")
    try:
        number = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or "_" in text:
        element.refuse(f"the value {show(text)} is not a number such as 0.001 or 1e-3")
    return number
