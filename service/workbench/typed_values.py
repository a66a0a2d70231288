"""Reads what is typed in a field of the page, in the notation of parts lists.

A file has other cells to show what `70.000` means. A field has none, so where two readings are
likely the page gets a question, and texts that settle it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple

from kofn.core.limits import Length
from kofn.formats.parts_lists.notation.numbers import Written, read_as_field, read_estimate
from kofn.formats.parts_lists.notation.units import (
    as_typed,
    hours_in,
    is_currency,
    plain,
    rate_per_hour,
    resource_unit,
    same_unit,
)
from kofn.formats.parts_lists.sheet import SheetCell

Holds = Literal[
    "number", "count", "probability", "percent", "time", "interval", "rate", "amount_per_hour"
]

_TIMES = ("time", "interval")
# The columns of a parts list whose forms these fields take as well, such as 4:30 and 2 off.
_READ_AS = {"time": "mttr", "count": "required"}
_OWN_UNITS = {"time": "h", "interval": "h", "rate": "per hour", "amount_per_hour": "an hour"}
_EXAMPLES = {
    "number": "a number, such as 2.5 or 30,000",
    "count": "a whole number",
    "probability": "a probability, such as 0.95 or 95%",
    "percent": "a percentage, such as 20% or 0.2",
    "time": "a time, such as 43,800 or 5 years",
    "interval": "a time, such as 8,760 or 6 months",
    "rate": "a rate, such as 2e-6, 500 FIT or 0.1 a year",
    "amount_per_hour": "an amount, such as 0.1 or 900 a year",
}
_PER = re.compile(r" ?(?:/|\b(?:per|an?|each) )\s*(?=[^\W\d_]+\.?$)", re.IGNORECASE)
_THREE_DIGITS = re.compile(r"\d{1,3}[.,]\d{3}")
_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[, ]\d{3})+")
_LONGEST_BARE_INTERVAL = 100
_TOO_LARGE = Decimal("1e200")
_LONGEST_TEXT = 20_000


@dataclass(frozen=True, kw_only=True)
class Typed:
    """A field's text, and what the field is for."""

    text: str
    holds: Holds = "number"
    form: Literal["one", "list", "states", "by_units"] = "one"
    unit: str | None = None
    """The currency or other unit of the field's resource."""
    usual: str | None = None
    """The unit of the text that this one replaces, such as FIT."""


@dataclass(frozen=True, kw_only=True)
class TypedValues:
    """The body of a request to read them."""

    values: Annotated[Sequence[Typed], Length(1, 500)]


class Amount(NamedTuple):
    """A number, and the size of the unit of time that it was given in."""

    number: Fraction
    unit: str = ""
    size: Fraction = Fraction(1)

    @property
    def value(self) -> float:
        exact = self.number * self.size
        return int(exact) if exact.denominator == 1 else float(exact)


class Unclear(Exception):
    """The text has no reading, or several. Each answer is a text that has one."""

    def __init__(self, question: str, *answers: str) -> None:
        self.question, self.answers = question, answers

    def within(self, text: str, entry: str) -> "Unclear":
        """Return the same question, with answers for the whole text that holds the entry."""
        alone = rf"(?<![\d.])(?<!\d,){re.escape(entry)}(?![.,]?\d)"
        found = re.search(alone, text)
        start, end = found.span() if found else (0, 0)
        answers = (text[:start] + answer + text[end:] for answer in self.answers if found)
        return Unclear(self.question, *answers)


def read_typed(typed: Typed) -> dict[str, Any]:
    """Return the `value`, with its `unit` and what it `means`; or a `question` and `answers`."""
    typed = replace(typed, text=" ".join(typed.text.split()))
    try:
        if len(typed.text) > _LONGEST_TEXT:
            raise Unclear("This is too long for a field. Give it under JSON.")
        if typed.form == "states":
            return {"value": _states(typed)}
        if typed.form == "by_units":
            return {"value": _totals(typed)}
        amounts = _list(typed) if typed.form == "list" else [_single(typed)]
    except Unclear as unclear:
        return {"question": unclear.question, "answers": unclear.answers}
    values = [amount.value for amount in amounts]
    converted = next((amount.unit for amount in amounts if amount.size != 1), None)
    is_plain = not converted and not re.search(r"\d[,'’ ]\d|\d ?[kKM]\b|:", typed.text)
    is_scaled = typed.holds == "percent" and "%" not in typed.text
    return {
        "value": values if typed.form == "list" else values[0],
        "unit": converted,
        "means": None if is_plain and not is_scaled else _meaning(values, typed.holds),
    }


def _meaning(values: list[float], holds: Holds) -> str:
    if holds == "percent":
        return f"{100 * values[0]:.6g}%"
    # No comma may stand in the echo of a number whose comma is in doubt.
    texts = [f"{value:,.8g}".replace(",", "\u202f") for value in values]
    return f"{'; '.join(texts)} {_OWN_UNITS.get(holds, '')}".strip()


def _single(typed: Typed) -> Amount:
    amount = _amount(typed.text, typed)
    if typed.usual and not amount.unit and amount.number and typed.holds in _OWN_UNITS:
        answers = (f"{typed.text} {unit}" for unit in (typed.usual, _OWN_UNITS[typed.holds]))
        raise Unclear(f"In which unit is {typed.text}?", *answers)
    return amount


def _amount(text: str, typed: Typed) -> Amount:
    """Return the one number in the text, checked against what the field holds."""
    holds = typed.holds
    head, period = text, ""
    if holds == "amount_per_hour":
        head, _, period = _PER.sub("\n", text).partition("\n")
    elif holds == "rate":
        head = _PER.sub(" per ", text)
    elif holds == "percent":
        head = re.sub(r"^(?:±|\+/?-) ?", "", text)
    written = _written(head, holds)
    if written is None or (period and not hours_in(plain(period))):
        raise _not_understood(text, holds)
    number, unit = Fraction(_settled(written, text, holds)), written.unit
    if holds in (*_TIMES, "rate"):
        size = (rate_per_hour if holds == "rate" else hours_in)(unit) if unit else Fraction(1)
        if size is None:
            raise _not_understood(text, holds)
        return Amount(number, as_typed(unit, head) if unit else "", size)
    if unit == "%" and holds != "count" and typed.unit != "%":
        return Amount(number / 100)
    if unit:
        _check_unit(unit, text, typed)
    if holds == "percent" and number == 1:
        raise Unclear(f"Is {text} one percent, or the whole?", "1%", "100%")
    if holds == "percent" and number > 1:
        return Amount(number / 100)
    if hours := period and hours_in(plain(period)):
        article = "an" if period.lower().startswith("h") else "a"
        return Amount(number, f"{article} {period}", 1 / hours)
    return Amount(number)


def _written(text: str, holds: Holds) -> Written | None:
    written = read_as_field(SheetCell(text), _READ_AS.get(holds))
    if written is None or written.is_rough:
        # A range has two ends, and a field takes one number.
        low, high = (read_estimate(text, more_is_better=more) for more in (True, False))
        written = (low or written) if low == high else None
    return written if written and abs(written.readings[-1]) < _TOO_LARGE else None


def _not_understood(text: str, holds: Holds) -> Unclear:
    return Unclear(f"“{text[:60]}” is not understood. Type {_EXAMPLES[holds]}.")


def _check_unit(unit: str, text: str, typed: Typed) -> None:
    given = resource_unit(unit)
    if given is None or typed.holds not in ("number", "amount_per_hour"):
        raise _not_understood(text, typed.holds)
    if typed.unit:
        own = plain(typed.unit)
        if not same_unit(given, resource_unit(own) or own):
            raise Unclear(f"“{text}” is in another unit than {typed.unit}. Convert it.")
    elif re.match(r"[km] ?.", given) and is_currency(given[1:].strip()):
        raise Unclear(f"“{text}” is in thousands or millions. Write the amount out.")


def _settled(written: Written, text: str, holds: Holds) -> Decimal:
    """Return the reading of a number such as 43,800 that leaves no doubt, or else ask."""
    small, large = written.readings[0], written.readings[-1]
    digits = _THREE_DIGITS.search(text)
    if small == large or not digits or written.unit == "%" or holds in ("probability", "percent"):
        return small
    is_in_hours = holds in _TIMES and hours_in(written.unit or "h") == 1
    # Three decimals are not usual for hours or money, and nobody types the zeros of 1.500.
    may_be_grouped = is_in_hours or is_currency(written.unit)
    if holds == "count" or ("," in digits[0] and (may_be_grouped or digits[0].endswith("00"))):
        return large
    if "." in digits[0] and not (may_be_grouped or digits[0].endswith("0")):
        return small
    decimal = digits[0].replace(",", ".").rstrip("0").rstrip(".")
    if _THREE_DIGITS.fullmatch(decimal):
        decimal += "0"
    whole = re.sub(r"\D", "", digits[0])
    answers = (text.replace(digits[0], one, 1) for one in (whole, decimal))
    raise Unclear(f"Is {digits[0]} in thousands?", *answers)


def _list(typed: Typed) -> list[Amount]:
    entries = _entries(typed)
    amounts = []
    for entry in entries:
        try:
            amounts.append(_amount(entry, typed))
        except Unclear as unclear:
            raise unclear.within(typed.text, entry) from None
    if not amounts:
        raise _not_understood(typed.text, typed.holds)
    return _with_units(entries, amounts, typed) if typed.holds in _TIMES else amounts


def _entries(typed: Typed) -> list[str]:
    """Return the list's entries. A comma between digits may part two, or belong to one."""
    pieces = []
    for piece in re.split(r" ?[;|/] ?|,? (?:or|and) |, |,$", typed.text):
        is_grouped = _IN_THOUSANDS.fullmatch(re.sub(r" ?[^\W\d]+$", "", piece))
        pieces += [piece] if is_grouped else re.split(r"(?<=[^\W_]) (?=[-\d.])|(?<=\D),", piece)
    pieces = [piece.strip() for piece in pieces if piece.strip()]
    return [entry for piece in pieces for entry in _parted(piece, typed, len(pieces) == 1)]


def _parted(piece: str, typed: Typed, is_alone: bool) -> list[str]:
    parts = re.split(r"(?<=\d)[, ](?=-?\d)", piece)
    if len(parts) == 1:
        return parts
    apart = "; ".join(parts)
    written = _written(piece, typed.holds)
    if written is None or (typed.holds == "count" and "," in piece and len(parts[0]) < 3):
        if typed.holds != "count" and re.search(r",\d{1,2},\d{3}(?!\d)", piece):
            question = f"Does each comma of {piece} part two numbers? If not, put ; between them."
            raise Unclear(question, apart).within(typed.text, piece)
        return parts
    grouped = _IN_THOUSANDS.match(piece)
    if grouped and not re.match(r"\d", piece[grouped.end() :]):
        is_round = len(parts) == 2 and len(parts[0]) < 3 and grouped[0].endswith("0")
        if is_round or not is_alone or any(part.startswith("0") for part in parts):
            return [piece]
        whole = re.sub(r"(?<=\d)[, ](?=\d)", "", piece)
    else:
        is_fraction = parts[0] == "0" and bool(written.unit or not is_alone)
        if is_fraction or not (is_alone or ", " in typed.text):
            return [piece]
        whole = piece.replace(",", ".")
    raise Unclear(f"Is {piece} one number, or several?", whole, apart).within(typed.text, piece)


def _with_units(entries: list[str], amounts: list[Amount], typed: Typed) -> list[Amount]:
    """Return the times, where 6 and 12 in `6, 12, 24 months` take the unit that follows them."""
    times = list(amounts)
    unclear = set()
    usual = next((amount.unit for amount in amounts if amount.size != 1), typed.usual)
    following = None
    for at, amount in reversed(list(enumerate(amounts))):
        following = amount if amount.unit else following
        is_short = typed.holds == "interval" and amount.number <= _LONGEST_BARE_INTERVAL
        if following and amount.number <= following.number:
            times[at] = following._replace(number=amount.number)
        elif amount.number and (usual or is_short):
            unclear.add(at)
    if not unclear:
        return times
    answers = (
        "; ".join(f"{entry} {unit}" if at in unclear else entry for at, entry in enumerate(entries))
        for unit in ((usual, "h") if usual else ("months", "years", "h"))
    )
    raise Unclear(f"In which unit is {entries[min(unclear)]}?", *answers)


def _pairs(text: str, example: str) -> list[tuple[str, str]]:
    pairs = [entry.split(":") for entry in text.split(";") if entry.strip()]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise Unclear(f"“{text[:60]}” is not understood. Type it as in {example}.")
    return [(name.strip(), value.strip()) for name, value in pairs]


def _states(typed: Typed) -> list[dict[str, float]]:
    def value(entry: str, holds: Holds) -> float:
        try:
            return _amount(entry, replace(typed, holds=holds)).value
        except Unclear as unclear:
            raise unclear.within(typed.text, entry) from None

    return [
        {"capacity": value(capacity, "number"), "probability": value(chance, "probability")}
        for capacity, chance in _pairs(typed.text, "0: 5%; 50: 95%")
    ]


def _totals(typed: Typed) -> dict[str, list[float]]:
    totals = {}
    for name, entries in _pairs(typed.text, "cost: 10, 18; weight: 5, 9"):
        if name in totals:
            raise Unclear(f"{name} is given twice. Keep one.")
        try:
            totals[name] = [one.value for one in _list(replace(typed, text=entries))]
        except Unclear as unclear:
            # Here a semicolon parts two resources.
            answers = (answer.replace("; ", ", ") for answer in unclear.answers)
            raise Unclear(unclear.question, *answers).within(typed.text, entries) from None
    return totals
