"""What the text at the head of a column means."""

import re
from difflib import get_close_matches
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from schemas.parts_lists.units import is_unit, plain, resource_unit


class Holds(Enum):
    """The kind of value in a column."""

    PROBABILITY = auto()
    TIME = auto()
    RATE = auto()
    COUNT = auto()
    AMOUNT = auto()
    WORD = auto()


# Each field, what it holds, and its other headers. A dot leads into a nested object.
FIELDS = {
    "reliability": (Holds.PROBABILITY, "unit reliability, survival probability"),
    "failure_probability": (
        Holds.PROBABILITY,
        "unreliability, probability of failure, failure prob",
    ),
    "availability": (Holds.PROBABILITY, ""),
    "failure_rate": (Holds.RATE, "fit, fits, fit rate, fpmh, lambda, λ, failure rate λ, fail rate"),
    "mtbf": (Holds.TIME, "mttf, mean time between failures, mean time to failure"),
    "mttr": (Holds.TIME, "mean time to repair, repair time"),
    "lifetime.distribution": (Holds.WORD, "distribution"),
    "lifetime.shape": (Holds.AMOUNT, "shape, weibull shape, weibull beta, gamma shape"),
    "lifetime.scale": (Holds.TIME, "scale, weibull scale, weibull eta, gamma scale"),
    "capacity": (Holds.AMOUNT, ""),
    "required": (Holds.COUNT, "required units, units required, qty required, required qty"),
    "units": (Holds.COUNT, "number of units, no of units"),
    "choice_units": (Holds.COUNT, ""),
    "min_units": (Holds.COUNT, "minimum units, min qty, min quantity, minimum quantity"),
    "max_units": (Holds.COUNT, "maximum units, max qty, max quantity, maximum quantity"),
    "active_units": (Holds.COUNT, ""),
    "repair_crews": (Holds.COUNT, ""),
    "mixing": (Holds.WORD, ""),
    "redundancy": (Holds.WORD, "redundancy type"),
    "dormant_ratio": (Holds.PROBABILITY, ""),
    "common_cause": (Holds.PROBABILITY, "beta factor, β factor"),
    "switch.reliability": (Holds.PROBABILITY, "switch"),
    "switch.mode": (Holds.WORD, ""),
}
FAILURE_MEASURES = (
    "failure_rate",
    "mtbf",
    "failure_probability",
    "reliability",
    "availability",
    "lifetime.scale",
)
# In order of preference, without spaces.
GROUP_HEADERS = (
    *("subsystem", "subsystems", "subsystemname", "name", "part", "partname", "item", "itemname"),
    *("component", "componentname", "equipment", "description"),
)
CHOICE_HEADERS = ("choice", "choices", "choicename", "part", "partname", "name")
QUANTITY_HEADERS = ("qty", "quantity")

_IDENTIFIER = re.compile(
    r"(?:.*\b)?(?:no|nr|num|number|id|code|ref|pn|mpn|sku|rev|revision|version|date)\.?"
    r"|.*(?:#|nummer|n°)|(?:part|item|line)(?:no|number|id)|p/n|s/n|serial|line(?: item)?|pos\.?"
    r"|(?:model |build )?year"
    r"|position|index|row|level|tag|drawing|lot|page|ref ?des|nsn|wbs|(?:unnamed: ?\d+)"
)
_PROSE = re.compile(r"(?:.* )?(?:notes?|comments?|remarks?|description|supplier|vendor|model)")
_USUAL_RESOURCE = re.compile(r"(?:unit[ _]?)?(?:cost|price|weight|mass|volume)")
# Too short to be sure of, but worth a warning.
_SYMBOLS = {"k": "required", "n": "units", "count": "units", "spares": "units"}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_UNIT_START = re.compile(r"[ _,/]|(?=[%$€£¥@])")
_LONGEST_HEADER = 200


def _squeeze(text: str) -> str:
    return re.sub(r"[\s_.:*-]", "", text)


_FIELD_BY_KEY = {
    _squeeze(header): field
    for field, (_, others) in FIELDS.items()
    for header in (field, *filter(None, others.split(",")))
}
_KNOWN_KEYS = {*_FIELD_BY_KEY, *GROUP_HEADERS, *CHOICE_HEADERS, *QUANTITY_HEADERS}


class Header(NamedTuple):
    label: str
    """In lower case, without the unit."""
    unit: str

    @property
    def key(self) -> str:
        """The same for `Failure rate`, `failure_rate` and `FailureRate`."""
        return _squeeze(self.label)

    @property
    def field(self) -> str | None:
        return _FIELD_BY_KEY.get(self.key)

    @property
    def is_identifier(self) -> bool:
        return bool(_IDENTIFIER.fullmatch(self.label.replace("_", " ")))

    @property
    def is_prose(self) -> bool:
        return bool(_PROSE.fullmatch(self.label.replace("_", " ")))

    @property
    def is_usual_resource(self) -> bool:
        """Whether it is surely meant as a resource, so that a gap in it is a mistake."""
        return bool(_USUAL_RESOURCE.fullmatch(self.label))

    @property
    def resembled_field(self) -> str | None:
        """The field of which this may be a misspelling or a longer name."""
        if self.key in _SYMBOLS:
            return _SYMBOLS[self.key]
        if any(word in self.key for word in QUANTITY_HEADERS):
            return "required"
        close = get_close_matches(self.key, _FIELD_BY_KEY, n=1, cutoff=0.8)
        within = [key for key in _FIELD_BY_KEY if len(key) > 3 and key in self.key]
        return next((_FIELD_BY_KEY[key] for key in close + within), None)


@lru_cache(maxsize=1024)
def _read_header(text: str) -> Header:
    text = plain(text).strip("#*:' ") or text
    unit = " ".join(part.strip() for part in _BRACKETED.findall(text) if part.strip() not in "-λ")
    label = " ".join(_BRACKETED.sub(" ", text).split()).strip("*: ")
    if not label:
        return Header(unit or text, "")
    if unit or _squeeze(label) in _KNOWN_KEYS:
        return Header(label, unit)
    return _split_off_unit(label)


def read_header(text: str) -> Header:
    return _read_header(text[:_LONGEST_HEADER])


def _split_off_unit(text: str) -> Header:
    """Reads `Weight kg`, `mtbf_years`, `Cost in €` and `Failure rate per 10^6 h`."""
    for boundary in _UNIT_START.finditer(text):
        label = text[: boundary.start()].strip(" ,_-")
        rest = text[boundary.start() :].replace("_", " ").strip(" ,-").removeprefix("in ")
        holds = FIELDS.get(_FIELD_BY_KEY.get(_squeeze(label), ""), (None,))[0]
        if holds is not Holds.RATE:
            rest = rest.lstrip("/ ")
        if holds is Holds.PROBABILITY and re.match(r"@|(at|over|for|pct|percent)\b", rest):
            return Header(label, rest)
        # "Cost per year" and "Labour hours" name resources, and keep their last words.
        is_timed = holds in (Holds.TIME, Holds.RATE)
        if label and (is_unit(rest) if is_timed else resource_unit(rest)):
            return Header(label, rest)
    return Header(text, "")
