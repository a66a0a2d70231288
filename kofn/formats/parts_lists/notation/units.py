"""Units of time, of rates and of resources, as people write them."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from kofn.formats.goals import CURRENCY

PIECES = ("pc", "pcs", "ea")

_TIME_WORDS = {
    "s sec secs second seconds": Fraction(1, 3600),
    "min mins minute minutes minuten minutos minuti мин 分钟": Fraction(1, 60),
    "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur godz jam saat ч час "
    "часов часы часа 時 时 ora hodin 小时 小時 時間 시간 fh fhr": Fraction(1),
    "kh khr khrs khours": Fraction(1000),
    "mh mhr mhrs mhours": Fraction(10**6),
    "d day days tag tage jour jours día días dia dias giorni дней сут 天 日": Fraction(24),
    "wk wks week weeks wochen semaines semanas": Fraction(168),
    "mo month months monat monate mois mes meses mesi 月": Fraction(730),
    "a y yr yrs year years annum jahr jahre jahren an ans année années año años ano anos anno anni "
    "jaar år rok lat год года лет 年 년": Fraction(8760),
}
_HOURS_IN = {word: hours for words, hours in _TIME_WORDS.items() for word in words.split()}
_NAMED_RATES = {
    **dict.fromkeys(("fit", "fits"), Fraction(1, 10**9)),
    **dict.fromkeys(("fpmh", "kfit"), Fraction(1, 10**6)),
    **dict.fromkeys(("fpy", "p.a."), Fraction(1, 8760)),
}
_NAMED_NUMBERS = {
    "": 1,
    **dict.fromkeys(("thousand", "tsd", "тыс", "千"), 10**3),
    **dict.fromkeys(("million", "mio", "млн", "millions", "millionen", "百万", "百萬"), 10**6),
    **dict.fromkeys(("billion", "млрд", "十亿", "10億"), 10**9),
    **dict.fromkeys(("万", "萬"), 10**4),
}
_KIND_OF_TIME = r"(?:operating|operational|running|flight|calendar|unit|device)[ -]"
_EVENTS = (
    r"failures?|fails?|faults?|outages?|occ\.?|occurrences?|events?|repairs?|fal[lh][ao]s|[fr次回件]"
    r"|ausfälle|pannes|défaillances|guasti|отказ\w*|故障(?:次数)?|失效"
)
_PER = r"/|\b(?:per|pro|par|por|je|na|za|al|в|на|за)\b|all'|[每毎]"
_SAME_AS = {"us$": "usd", "€": "eur", "euro": "eur", "£": "gbp", "kgs": "kg", "lbs": "lb"}
_SHARED_SIGNS = {"$": "usd cad aud nzd mxn", "¥": "jpy cny rmb", "kr": "sek nok dkk", "fr": "chf"}
_RESOURCE_UNIT = re.compile(
    rf"{CURRENCY.pattern}"
    r"|mg|g|kg|kgs|t|lb|lbs|oz|ml|l|gal|(?:mm|cm|dm|m|km|in|ft)(?:\^?[23])?|[mk]?(?:w|wh|va|ah)"
    r"|%|pcs?|ea"
)
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_POWER_OF_TEN = re.compile(r"(?:10 ?(?:\^|\*\*) ?|1?e)([-+]?\d{1,2})|10(-\d{1,2})")


def plain(text: str) -> str:
    """Return it in lower case, with full-width and other variants in their ordinary form."""
    if text.isascii():
        return text.lower()
    raised = _SUPERSCRIPTS.sub(lambda digits: "^" + digits[0], text)
    return unicodedata.normalize("NFKC", raised).replace("−", "-").lower()


def name_key(name: str) -> str:
    """Return what is the same for names that differ only in how they were typed."""
    return plain(name).casefold().rstrip(".")


@lru_cache(maxsize=256)
def hours_in(unit: str) -> Fraction | None:
    """Return the hours in a unit such as `years` or `10^6 h`; None if it is not one of time."""
    unit = re.sub(r"^hh?:mm(?::ss)?$", "h", unit)
    # Chinese and Japanese put no space after a multiple.
    unit = re.sub(r"(?<=[千万萬亿億])(?=[小時时])", " ", unit)
    parts = re.fullmatch(rf"(?:in )?(.*?)\.? ?(?:{_KIND_OF_TIME})?([^\W\d_]+)\.?", unit)
    multiple, hours = (_multiple(parts[1]), _HOURS_IN.get(parts[2])) if parts else (None, None)
    return multiple * hours if hours and multiple and multiple >= 1 else None


@lru_cache(maxsize=256)
def rate_per_hour(unit: str) -> Fraction | None:
    """Return the hourly rate of a unit such as `FIT` or `per 10^6 h`; None if it is not one."""
    if unit.lower() in _NAMED_RATES:
        return _NAMED_RATES[unit.lower()]
    unit = re.sub(r"([^\W\d]+?) ?(?:\^?-1|당|あたり|当たり)$", r"/\1", unit)
    # A hundred units for a year are one unit for a hundred years.
    unit = re.sub(r"(?<=0) (?:units|devices|parts)(?: per | ?/ ?)", " ", unit)
    parts = re.fullmatch(rf"(.*?) ?(?:{_EVENTS})? ?(?:{_PER}) ?(.+)", unit)
    count = parts and (Fraction(1, 100) if parts[1] == "%" else _multiple(parts[1]))
    hours = parts and hours_in(parts[2])
    # "×10^6/h" is written both for rates that were multiplied and for rates that are to be.
    return count / hours if count and hours and count <= 1 else None


@lru_cache(maxsize=256)
def resource_unit(unit: str) -> str | None:
    """Return one spelling for a currency or a physical unit; None if it is neither."""
    unit = unit.rstrip(".")
    return _SAME_AS.get(unit, unit) if _RESOURCE_UNIT.fullmatch(unit) else None


def is_of_a_resource(unit: str) -> bool:
    return resource_unit(unit) not in (None, "%", *PIECES)


def is_currency(unit: str) -> bool:
    return bool(CURRENCY.fullmatch(unit.rstrip(".")))


def share_of_time(unit: str) -> Fraction | None:
    """Return how much of all time one of a unit such as `h/day` is."""
    part, _, whole = unit.replace(" per ", "/").partition("/")
    hours, among = hours_in(part.strip()), hours_in(whole.strip())
    return hours / among if hours and among else None


def period_in(text: str) -> str:
    """Return the time in `per year` or `/1000 h`, wherever that stands in the text."""
    spans = re.findall(r"(?:\bper |/ ?)((?:[\d,^e]+ ?)?[^\W\d_]+)", text)
    return next((span for span in spans if hours_in(span)), "")


def same_unit(first: str, second: str) -> bool:
    """Return whether two results of `resource_unit` can be one, as `$` and `cad` can."""
    first_means, second_means = (_SHARED_SIGNS.get(one, one).split() for one in (first, second))
    return first == second or first in second_means or second in first_means


def is_unit(text: str) -> bool:
    return bool(resource_unit(text) or hours_in(text) or rate_per_hour(text))


def as_typed(unit: str, text: str) -> str:
    """Return the unit in the letter case that it has in `text`: kW, and not kw."""
    found = re.findall(re.escape(unit), text, re.IGNORECASE)
    return str(found[-1]) if found else unit.replace("^2", "²").replace("^3", "³")


def _multiple(text: str) -> Fraction | None:
    text = re.sub(r"^1(?:\.0)? ?[x×*]|^[x×* ]+|s? of ?$", "", text).strip()
    if text in _NAMED_NUMBERS:
        return Fraction(_NAMED_NUMBERS[text])
    if power := _POWER_OF_TEN.fullmatch(text):
        return Fraction(10) ** int(power[1] or power[2])
    # Only 1, 10, 100 and so on: "106 h" is 10⁶ h that has lost its superscript.
    if re.fullmatch(r"10{0,9}|10{0,2}(?:[,. ]000){1,3}", text):
        return Fraction(re.sub(r"\D", "", text))
    return None
