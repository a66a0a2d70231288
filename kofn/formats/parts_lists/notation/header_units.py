"""Finds the unit of a time or a rate among the other words of its header."""

import re

from kofn.formats.parts_lists.notation import vocabulary
from kofn.formats.parts_lists.notation.units import hours_in, rate_per_hour

BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PERCENT = r"%|\b(?:pct|percent)\b"
_RATES = ("failure_rate", "repair_rate")
_MOST_WORDS_IN_A_UNIT = 6


def unit_among(text: str, field: str | None, own: str, named: str) -> tuple[str, bool]:
    """Return the unit, and whether brackets hold other words. `named` is what FIT implies.

    Anything that may be a unit and is not understood is kept as one, and so is refused later.
    """
    unit, rest = longest_unit(text, field)
    period = period_named(rest) or ("year" if named == "1/year" else "")
    if field in _RATES and period and not unit:
        unit = f"1/{period}"
    if unit.startswith(("1/", "/", "per ")) and re.search(_PERCENT, rest):
        unit, rest = "%" + unit.removeprefix("1"), re.sub(_PERCENT, "", rest)
    bracketed = map(str.strip, BRACKETED.findall(rest))
    unknown = [part for part in bracketed if not vocabulary.REMARK.fullmatch(part)]
    if scale := vocabulary.SCALE_OR_UNIT.search(re.sub(r"\bmil\W*hdbk", "", rest)):
        unit = own if scale[0].strip() in own else f"{scale[0]} {unit}".strip()
        unit += " ?" * bool(unit_of(field, unit, bare=False))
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
            if unit := unit_of(field, run, bare=not before.endswith(("(", "[", "{"))):
                return unit, f"{before} {after}"
    return "", text


def unit_of(field: str | None, text: str, *, bare: bool) -> str | None:
    """`text` as a unit of this field. Out of brackets, `MTBF A` and `MTBF min` have no unit."""
    if bare and (text in ("a", "an", "s") or (field != "mttr" and text in ("min", "std"))):
        return None
    if field not in _RATES:
        return text.lstrip("/ ") if hours_in(text.lstrip("/ ")) else None
    if text.isalpha() and len(text) > 1 and hours_in(text):
        return f"1/{text}"
    return text if rate_per_hour(text) else None
