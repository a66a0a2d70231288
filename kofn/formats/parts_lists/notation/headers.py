"""What the text at the head of a column means."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from kofn.core.resource_units import summed
from kofn.formats.parts_lists.notation import units, vocabulary
from kofn.formats.parts_lists.notation.units import hours_in, period_in, plain, rate_per_hour
from kofn.formats.parts_lists.notation.vocabulary import FIELDS, INVERSES, NAME_HEADERS, Holds

_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PERCENT = r"%|\b(?:pct|percent)\b"
_RATES = ("failure_rate", "repair_rate")
_MOST_WORDS_IN_A_UNIT = 6
# Too short to be sure of, but worth a warning.
_SYMBOLS = {
    "k": "required",
    **dict.fromkeys(("r", "rt", "tr"), "mttr"),
    "amount": "quantity",
    "probability": "reliability",
    **dict.fromkeys(("utilization", "utilisation"), "duty_cycle"),
}
_NAMED_UNITS = {"fit": "fit", "fits": "fit", "kfit": "kfit", "fpmh": "fpmh", "afr": "1/year"}
_NAMED_UNITS |= dict.fromkeys(("pfh", "pfhd", "pfh d"), "1/h")
_UNIT_START = re.compile(r"[ _,/]|(?=[%$€£¥@])")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?<!PF)(?=[A-Z][a-z]{2})")
_LONGEST_HEADER = 200
# Such as "λp = Qty × λb × πE", or "MTBF (= 1/λ)".
_FORMULA = re.compile(r" ?\( ?=[^()]*\)| ?=(?![^(\[]*[)\]])(?=[^(\[]*[×*·/+]|.* x | ?exp)[^(\[]*")
_SHAPE = re.compile(r"\b(?:beta|β|shape)\b(?! factor)")
_SCALE = re.compile(r"\b(?:eta|η|scale|char(?:acteristic|\.)? life)\b")
_OF_WEIBULL = re.compile(r"\b(?:b?eta|[βη]|weibull|life)\b")


def _squeeze(text: str) -> str:
    return re.sub(r"[\s_.:*-]", "", text)


_FIELD_BY_KEY = {
    _squeeze(header): field
    for field in FIELDS
    for header in (field, *filter(None, vocabulary.ALIASES.get(field, "").split(",")))
}
_HOLDS = vocabulary.SAFETY_FIELDS | FIELDS
_KNOWN_KEYS = {*_FIELD_BY_KEY, *NAME_HEADERS, *vocabulary.CHOICE_HEADERS}


class Header(NamedTuple):
    label: str
    """In lower case, without the unit."""
    unit: str = ""
    words: str = ""
    """The label with a space at each underscore and capital."""
    field: str | None = None
    is_exact: bool = False
    """Whether it is one of the field's own names, with no other words."""
    is_bare: bool = False
    """Whether it is any known name of the field, with no other words."""
    named_unit: str = ""
    """The unit that a name such as FIT or AFR implies."""
    is_total: bool = False
    """Whether it says that its measure is that of a whole line."""
    is_chosen: bool = False
    """Whether the option `column` gave it."""
    period: str = ""
    """The time that a probability is given for, such as `year`."""
    portion: str = ""
    """The failures that a rate is of, such as `du` for the dangerous undetected ones."""
    is_base: bool = False
    """Whether it says that its rate is still to be multiplied by factors."""
    is_voted: bool = False
    """Whether it is a PFD or a PFH, which are those of a subsystem after its vote."""

    @property
    def key(self) -> str:
        """Return what is the same for `Failure rate`, `failure_rate` and `FailureRate`."""
        return _squeeze(self.label)

    @property
    def holds(self) -> Holds:
        return _HOLDS[self.field] if self.field else Holds.AMOUNT

    @property
    def gives_failures(self) -> bool:
        return INVERSES.get(self.field or "", self.field) in vocabulary.FAILURE_MEASURES

    @property
    def gives_names(self) -> bool:
        return self.key in NAME_HEADERS

    @property
    def is_identifier(self) -> bool:
        return bool(vocabulary.IDENTIFIER.fullmatch(self.words))

    @property
    def is_prose(self) -> bool:
        return bool(vocabulary.PROSE.fullmatch(self.words))

    @property
    def is_usual_resource(self) -> bool:
        """Whether it is surely meant as a resource, so that a gap in it is a mistake."""
        return bool(vocabulary.USUAL_RESOURCE.fullmatch(self.label))

    @property
    def is_known(self) -> bool:
        return bool(self.field or self.gives_names or self.is_usual_resource)

    @property
    def is_familiar(self) -> bool:
        """Whether kofn knows what it is, also if that is nothing to be read."""
        is_aside = self.is_prose or self.is_identifier or self.is_chosen
        return self.is_known or is_aside or bool(summed([self.label], (), {}))

    @property
    def distribution(self) -> str:
        """A header such as "Weibull shape" names the distribution too."""
        return next((name for name in ("weibull", "gamma", "lognormal") if name in self.key), "")

    @property
    def resembled_field(self) -> str | None:
        """Return the field of which this may be a misspelling or a longer name."""
        if self.key in _SYMBOLS:
            return _SYMBOLS[self.key]
        close = get_close_matches(self.key, _FIELD_BY_KEY, n=1, cutoff=0.8 if self.key[7:] else 0.9)
        within = [key for key in _FIELD_BY_KEY if len(key) > 5 and key in self.key]
        by_word = (one for one, words in vocabulary.TELLTALES.items() if words.search(self.words))
        return next((_FIELD_BY_KEY[key] for key in close + within), next(by_word, None))

    @property
    def standard(self) -> str:
        """Return the header in its field's own name."""
        title = (self.field or self.label).replace("_", " ").replace(".", " ")
        title = re.sub("^lifetime |^(mt..)$", lambda found: (found[1] or "").upper(), title)
        if title in ("shape", "scale"):
            title = f"{self.distribution} {title}".strip()
        title = f"lambda {self.portion.upper()}" if self.portion else title
        title = "installed spares" if title == "spares" else title
        title = f"total {title}" if self.is_total else title
        title = f"{title} per {self.period}" if self.period else title
        unit = re.sub("^(fit|fpmh)$", lambda found: found[0].upper(), self.unit or self.named_unit)
        return title[:1].upper() + title[1:] + (f" ({unit})" if unit else "")


@lru_cache(maxsize=1024)
def read_header(text: str) -> Header:
    formula = _FORMULA.search(typed := text[:_LONGEST_HEADER], 1)
    header = _read_header(typed.replace(formula[0], " ").strip() if formula else typed)
    if formula and vocabulary.TIMES_COUNT.search(plain(formula[0])):
        header = header._replace(is_total=True, is_exact=False, is_bare=False)
    is_voted = vocabulary.VOTED.search(header.words) and not vocabulary.EACH.search(plain(typed))
    is_base = vocabulary.BASE_RATE.search(header.words)
    header = header._replace(is_voted=bool(is_voted), is_base=bool(is_base))
    text = f"{header.words} {header.unit}"
    if table := vocabulary.BY_UNITS.fullmatch(header.words):
        return header._replace(field=vocabulary.TABLES[bool(table[2])], is_exact=True, is_bare=True)
    if vocabulary.RUNNING_COST.search(header.words):
        period = period_in(text) or period_named(text)
        if header.field or period:
            return header._replace(field="running_cost", period=period, is_exact=True, is_bare=True)
    if header.field in ("failure_probability", "reliability"):
        period = period_in(text) or period_named(text)
        if header.field == "failure_probability" and hours_in(period) == 1 and "%" not in text:
            # No mission lasts an hour, and so short a time's chance is its rate.
            return header._replace(field="failure_rate", unit="1/h", is_exact=False)
        return header._replace(period=period)
    if header.field == "failure_rate" and (portion := vocabulary.PORTION.search(text)):
        return header._replace(portion=portion[1] or portion[2])
    return header


def _read_header(typed: str) -> Header:
    label, unit = _label_and_unit(plain(typed).strip("#*:' ") or plain(typed))
    humps_apart = plain(_CAMEL_HUMP.sub(" ", typed))
    spaced = " ".join(re.sub(r"_|(?<=[a-z])-(?=[a-z])", " ", humps_apart).split())
    words = " ".join(_BRACKETED.sub(" ", spaced).split()).strip("*: ")
    header = Header(label, unit, words or label, _FIELD_BY_KEY.get(_squeeze(label)))
    if header.field:
        is_measure = header.field in vocabulary.MEASURE_PHRASES and header.key != "unavailability"
        header = header._replace(is_exact=header.field not in (*INVERSES, "spares"), is_bare=True)
        if not is_measure or header.holds is Holds.PROBABILITY:
            return header
    if measure := _as_measure(header, spaced):
        return measure
    other_names = vocabulary.OTHER_NAMES.items()
    # Installed (kW) is no count, and Duty (kW) no duty cycle.
    fitting = (field for field, names in other_names if names.fullmatch(words))
    field = None if units.is_of_a_resource(unit) else next(fitting, None)
    return header._replace(field=header.field or field, is_bare=bool(header.field or field))


def _label_and_unit(text: str) -> tuple[str, str]:
    unit = " ".join(part.strip() for part in _BRACKETED.findall(text) if part.strip() not in "-λ")
    label = " ".join(_BRACKETED.sub(" ", text).split()).strip("*: ")
    if unit or not label or _squeeze(label) in _KNOWN_KEYS:
        return (label, unit) if label else (unit or text, "")
    # Such as "Weight kg", "mtbf_years", "Cost in €" and "Failure rate per 10^6 h".
    for boundary in _UNIT_START.finditer(text := label):
        label = text[: boundary.start()].strip(" ,_-")
        rest = text[boundary.start() :].replace("_", " ").strip(" ,-").removeprefix("in ")
        field = _FIELD_BY_KEY.get(_squeeze(label))
        holds = FIELDS[field] if field else Holds.AMOUNT
        if holds is not Holds.RATE:
            rest = rest.lstrip("/ ")
        if holds is Holds.PROBABILITY and re.match(r"@|(at|over|for|pct|percent)\b", rest):
            return label, rest
        # "Cost per year" and "Labour hours" name resources, and keep their last words.
        is_timed = holds in (Holds.TIME, Holds.RATE) or label == "r"
        if label and (_unit_of(field, rest, bare=True) if is_timed else units.resource_unit(rest)):
            return label, rest
    return text, ""


def _as_measure(header: Header, text: str) -> Header | None:
    """Return it as the measure that it names anywhere, with its unit among the other words."""
    phrases = ((field, phrase.search(text)) for field, phrase in vocabulary.MEASURE_PHRASES.items())
    field, found = next(((field, found) for field, found in phrases if found), ("", None))
    rest = f"{text[: found.start()]} ; {text[found.end() :]}" if found else ""
    if not found or (not header.field and vocabulary.ABOUT_A_MEASURE.search(rest)):
        return None
    header = header._replace(
        field=field,
        is_bare=header.is_bare or _squeeze(found[0]) == header.key,
        named_unit=_NAMED_UNITS.get(found[0], ""),
        is_total=bool(vocabulary.LINE_TOTAL.search(rest)),
    )
    if header.holds is Holds.PROBABILITY:
        percent = re.search(r"%|\b(?:pct|percent|ppm)\b", rest)
        return header._replace(unit=header.unit or (percent[0] if percent else ""))
    if header.is_exact and (unit := _unit_of(field, header.unit, bare=False)):
        return header._replace(unit=unit)
    unit, has_others = _unit_among(rest, field, header.unit, header.named_unit)
    is_plain = not (header.is_total or has_others)
    is_exact, is_bare = header.is_exact and is_plain, header.is_bare and is_plain
    return header._replace(unit=unit, is_exact=is_exact, is_bare=is_bare)


def with_weibull_pair(headers: dict[int, Header]) -> dict[int, Header]:
    """Return the headers with beta and eta as a Weibull life. Alone, each may mean much else."""
    shapes = _naming(_SHAPE, "lifetime.shape", headers)
    scales = _naming(_SCALE, "lifetime.scale", headers) if shapes else {}
    texts = (f"{header.words} {header.unit}" for header in (shapes | scales).values())
    if not scales or not any(map(_OF_WEIBULL.search, texts)):
        return headers
    paired = dict(headers)
    for at, header in shapes.items():
        if not header.field:
            paired[at] = Header("weibull shape", "", header.words, "lifetime.shape", is_bare=True)
    for at, header in scales.items():
        if not header.is_chosen:
            # Its unit is found as that of any other life.
            unit = _SCALE.sub("", header.unit).strip(" ,")
            as_life = read_header(f"{_SCALE.sub('mtbf', header.words)} ({unit})")
            label = header.label if header.field else "weibull scale"
            paired[at] = header._replace(label=label, unit=as_life.unit, field="lifetime.scale")
    return paired


def _naming(words: re.Pattern[str], field: str, headers: dict[int, Header]) -> dict[int, Header]:
    free = [at for at, one in headers.items() if not (one.field or one.is_chosen)]
    named = [at for at in free if words.search(headers[at].words)]
    return {at: one for at, one in headers.items() if one.field == field or at in named}


def _unit_among(text: str, field: str | None, own: str, named: str) -> tuple[str, bool]:
    """Return the unit, and whether brackets hold other words. `named` is what FIT implies.

    Anything that may be a unit and is not understood is kept as one, and so is refused later.
    """
    unit, rest = longest_unit(text, field)
    period = period_named(rest) or ("year" if named == "1/year" else "")
    if field in _RATES and period and not unit:
        unit = f"1/{period}"
    if unit.startswith(("1/", "/", "per ")) and re.search(_PERCENT, rest):
        unit, rest = "%" + unit.removeprefix("1"), re.sub(_PERCENT, "", rest)
    bracketed = map(str.strip, _BRACKETED.findall(rest))
    unknown = [part for part in bracketed if not vocabulary.REMARK.fullmatch(part)]
    if scale := vocabulary.SCALE_OR_UNIT.search(re.sub(r"\bmil\W*hdbk", "", rest)):
        unit = own if scale[0].strip() in own else f"{scale[0]} {unit}".strip()
        unit += " ?" if _unit_of(field, unit, bare=False) else ""
    elif unknown and not (unit or named):
        unit = unknown[0]
    elif unit and any(own == f"{word} {unit}" and word.isalpha() for word in unknown):
        # The word before a unit may be a multiple in a language that is not known.
        unit = own
    return unit, bool(unknown)


def period_named(text: str) -> str:
    """Return the time that a word such as `annual` stands for."""
    words = text.split()
    return next((period for word, period in vocabulary.PERIODS.items() if word in words), "")


def longest_unit(text: str, field: str | None) -> tuple[str, str]:
    """Return the longest run of words that is a unit of the field, and the text without it."""
    words = list(re.finditer(r"(?:[^\s()\[\]{};,]|(?<=\d),(?=\d))+", text))
    for length in range(_MOST_WORDS_IN_A_UNIT, 0, -1):
        for first, last in zip(words, words[length - 1 :], strict=False):
            before, after = text[: first.start()], text[last.end() :]
            run = text[first.start() : last.end()]
            if unit := _unit_of(field, run, bare=not before.endswith(("(", "[", "{"))):
                return unit, f"{before} {after}"
    return "", text


def _unit_of(field: str | None, text: str, *, bare: bool) -> str | None:
    """Return `text` as a unit of this field. Out of brackets, the min in `MTBF min` is none."""
    if bare and (text in ("a", "an", "s") or (field != "mttr" and text in ("min", "std"))):
        return None
    if field not in _RATES:
        return text.lstrip("/ ") if hours_in(text.lstrip("/ ")) else None
    if text.isalpha() and len(text) > 1 and hours_in(text):
        return f"1/{text}"
    return text if rate_per_hour(text) else None
