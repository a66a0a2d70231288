"""Reads the ways in which redundancy is written: N+1, 2N, 2oo3, 3 of 4, Cold (3x), None."""

import re
from functools import lru_cache
from typing import NamedTuple

from kofn.formats.parts_lists.notation.units import plain

EXAMPLES = "N+1, 2N, 2oo3, 3 of 4, Hot (2x), Cold (3x) or None"
KINDS = {
    **dict.fromkeys(("hot standby", "hot spare", "active active", "active", "hot"), "active"),
    **dict.fromkeys(("parallel", "load sharing"), "active"),
    **dict.fromkeys(("warm standby", "warm spare", "warm"), "warm"),
    **dict.fromkeys(("cold standby", "cold spare", "active standby", "duty standby"), "standby"),
    **dict.fromkeys(("active passive", "standby", "stand by", "cold", "passive"), "standby"),
    "mixed": "mixed",
    "best": "best",
}
_COPIES = {
    **dict.fromkeys(("none", "no", "non", "n", "single", "simplex", "series", "single string"), 1),
    **dict.fromkeys(("keine", "nein", "aucune", "ninguna", "нет", "无", "なし"), 1),
    **dict.fromkeys(("dual", "duplex", "double", "duplicated"), 2),
    **dict.fromkeys(("triple", "triplex"), 3),
    "quad": 4,
}
# These describe units that are there. A word such as "cold" may only say how to add some.
_WITH_SPARES = {"parallel", "active active", "active standby", "duty standby", "active passive"}
_KIND = re.compile(rf"\b(?:{'|'.join(sorted(KINDS, key=len, reverse=True))})\b")
_N = r"([1-9]\d{0,4})"


class Scheme(NamedTuple):
    """A group of `times` × k + `spares` units, of which k must work."""

    required: int | None = None
    """k, where the words give it."""
    times: int | None = None
    """None where the words give only the kind."""
    spares: int = 0
    kind: str | None = None
    """A value of the field `redundancy`, or `warm`."""
    counts_copies: bool = False
    """Whether `times` was written as a number of units, as in `Hot (2x)`, and not as `2N`."""
    has_spares: bool = False
    """Whether the words say that there are spares, as `Duty/Standby` does."""

    def units(self, required: int) -> int:
        return (self.times or 1) * required + self.spares


@lru_cache(maxsize=256)
def read_scheme(text: str) -> Scheme | None:
    """None if any of the text is not understood."""
    words = re.sub(r"(?<=[a-z])/(?=[a-z])|(?<!\d)-|-(?!\d)|_", " ", plain(text[:80]))
    phrases = set(_KIND.findall(words))
    kinds = {KINDS[phrase] for phrase in phrases}
    rest = re.sub(r"\b(?:redundan(?:t|cy)|voting|units?)\b", "", _KIND.sub("", words))
    rest = " ".join(rest.replace("×", "x").split()).strip(" ,:")
    if len(kinds) > 1 or not (kinds or rest):
        return None
    scheme = _counts(re.sub(r"^\( ?([^()]*?) ?\)$", r"\1", rest.replace("()", "").strip()))
    kind = next(iter(kinds), None)
    return scheme and scheme._replace(kind=kind, has_spares=bool(phrases & _WITH_SPARES))


def _counts(text: str) -> Scheme | None:
    if not text:
        return Scheme()
    if text in _COPIES:
        return Scheme(times=_COPIES[text], counts_copies=True)
    text = {"tmr": "2oo3", "1:1": "1+1", "n+n": "2n"}.get(text, text).replace(" ", "")
    if found := re.fullmatch(rf"{_N}(?:oo|of|outof|/|aus|v|sur|de){_N}d?", text):
        required, units = map(int, found.groups())
        return Scheme(required, 1, units - required) if required <= units else None
    if found := re.fullmatch(rf"{_N}\+(\d{{1,4}})", text):
        return Scheme(int(found[1]), 1, int(found[2]))
    if found := re.fullmatch(rf"{_N}?n(?:\+(\d{{1,4}}))?", text):
        return Scheme(None, int(found[1] or 1), int(found[2] or 0))
    if found := re.fullmatch(rf"{_N}x?\(n\+{_N}\)", text):
        return Scheme(None, int(found[1]), int(found[1]) * int(found[2]))
    if found := re.fullmatch(rf"{_N}x{_N}%", text):
        # Three of 33% are meant to carry the whole load.
        units, required = int(found[1]), -(-98 // int(found[2]))
        return Scheme(required, 1, units - required) if required <= units else None
    if found := re.fullmatch(rf"{_N}x|x{_N}", text):
        return Scheme(times=int(found[1] or found[2]), counts_copies=True)
    return None
