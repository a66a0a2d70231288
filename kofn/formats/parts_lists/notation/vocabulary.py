"""The words by which headers are known. Patterns match lower-case words with spaces between."""

import re
from enum import Enum, auto

from kofn.core.declarations import rule_of
from kofn.core.limits import Dimension
from kofn.core.rules import Choice, Flag, Number, Rule
from kofn.formats.parts_lists.hazards import LIVES
from kofn.safety_function.spec import VotingGroup
from kofn.systems.spec.subsystem import Subsystem


class Holds(Enum):
    """The kind of value in a column."""

    PROBABILITY = auto()
    TIME = auto()
    RATE = auto()
    COUNT = auto()
    AMOUNT = auto()
    WORD = auto()


def _holds(rule: Rule) -> Holds | None:
    if not isinstance(rule, Number):
        return Holds.WORD if isinstance(rule, Choice | Flag) else None
    if rule.dimension:
        return Holds.TIME if rule.dimension is Dimension.TIME else Holds.RATE
    is_chance = rule.limits.high == 1
    return Holds.COUNT if rule.whole else Holds.PROBABILITY if is_chance else Holds.AMOUNT


# The first is that of a problem.
USUAL_UNITS = {Holds.RATE: ("1/h", "FIT", "FPMH", "1/year"), Holds.TIME: ("h", "years", "days")}
TABLES = ("resources_by_units", "overhead_by_units")
# Every field of a subsystem that fits in a cell. A dot leads into a nested object.
RULES = {one.name: one.rule for one in rule_of(Subsystem).flat_fields() if _holds(one.rule)}
FIELDS = {
    **{name: holds for name, rule in RULES.items() if (holds := _holds(rule))},
    "choice_units": Holds.COUNT,
    **dict.fromkeys(TABLES, Holds.WORD),
    # A problem has none of the rest. The reader turns them into the fields above.
    "quantity": Holds.COUNT,
    "spares": Holds.COUNT,
    "logistic_delay": Holds.TIME,
    "duty_cycle": Holds.PROBABILITY,
    "failure_mode": Holds.WORD,
    "mode_share": Holds.AMOUNT,
    "rate_factor": Holds.AMOUNT,
    "unavailability": Holds.PROBABILITY,
    "repair_rate": Holds.RATE,
}
_OF_A_DEVICE = rule_of(VotingGroup).flat_fields()
SAFETY_FIELDS = {one.name: _holds(one.rule) or Holds.WORD for one in _OF_A_DEVICE}
# In a table of devices. These headers mean something else, or nothing, in other lists.
SAFETY_HEADERS = {
    "votes": r"(?:allowed )?(?:votes?|voting|architectures?|moon)",
    "test_intervals": r"(?:proof )?(?:test|inspection) (?:interval|period|frequency)s?(?: t[i1])?"
    r"|p?ti|t1",
    "test_cost": r"(?:proof )?test cost|cost per (?:proof )?test",
    "test_coverage": r"(?:proof )?test coverage|ptc|cpt",
    "overhaul_interval": r"overhaul(?: interval)?|mission time|t2",
    "common_cause": r"(?:(?:common cause |ccf )?(?:β|beta)|common cause|ccf)(?: factor)?",
    "common_cause_detected": r"(?:β|beta) ?d|common cause detected",
}
# Exact headers besides a field's own name.
ALIASES = {one.name: one.about.headers for one in rule_of(Subsystem).flat_fields()}
ALIASES["quantity"] = "qty"
INVERSES = {"unavailability": "availability", "repair_rate": "mttr"}
# The most basic comes first.
FAILURE_MEASURES = (*LIVES, "failure_probability", "reliability", "availability", "lifetime.scale")
# Exact headers in order of preference, without spaces.
NAME_HEADERS = (
    *("subsystem", "subsystems", "subsystemname", "name", "part", "partname", "item", "itemname"),
    *("component", "componentname", "equipment", "basicevent", "event", "description"),
)
CHOICE_HEADERS = ("choice", "choices", "choicename", "part", "partname", "name")

_THINGS = r"(?:units?|parts?|items?|components?|devices?|pieces?|pcs|equipment|modules?|instances)"
_HOW_MANY = rf"(?:qty\.?|quantity|number(?: of)?|no\.?(?: of)?|{_THINGS})"
_NEEDED = r"(?:required|needed|req(?:['’]?d)?\.?)"
_SPARE = r"(?:spares?|stand ?by|redundant)"
_STOCK = r".*(?:stock|order|pack|\b(?:on hand|avail(?:able)?|reel|box|bag|tray|moq|inventory)\b).*"

# Other names of the fields that are no measures. The first that matches a whole header counts.
OTHER_NAMES = {
    "required": re.compile(
        rf"(?:min(?:imum)?\.? |k )?(?:{_HOW_MANY} )*{_NEEDED}(?: {_HOW_MANY})?"
        rf"|(?:min(?:imum)?\.?|must) (?:{_HOW_MANY} )?"
        r"(?:work(?:ing)?|operating|operational|running)"
        r"|erforderlich|benötigt|requis|nécessaires?|requerid[oa]s?|necesari[oa]s"
    ),
    "spares": re.compile(rf"(?:{_HOW_MANY} )?(?:installed |hot |cold )?{_SPARE}(?: {_HOW_MANY})?"),
    "quantity": re.compile(
        rf"(?:{_THINGS} )?count|(?:number|no\.?|num|nb|n|#) ?(?:of )?{_THINGS}(?: .+)?"
        r"|(?:number|no\.?|#) (?:in|per|used|installed|fitted|off)\b.*|number|n|instances|pcs"
        rf"|pieces|multiplicity|population|fleet(?: size)?|(?:{_THINGS} )?(?:installed|fitted)"
        rf"|(?!{_STOCK}|.*(?:spare|fail|cost|price|\bm(?:in|ax)|\bref))"
        r".*\b(?:qt[yé]|quantity|anzahl|menge|quantit[éeà]|cantidad|quantidade|aantal)\b.*"
        r"|(?:n ?i|nb|nbre?|nos|quant|anz|stk|cant|qtde?|uds?|ks|szt)\.?|multiplier|nodes|replicas"
        r"|stück(?:zahl)?|stueck(?:zahl)?|einheiten|nombre(?: d.unités)?|qte"
        r"|q\.?tà|unidades|antall?|ilość|liczba|počet|adet|jumlah|kpl|darab"
        r"|количество.*|кол-? ?во.*|(?:кол\.?|n ?i?)?,? ?шт\.?|кол\.?"
        r"|[数數用]量|[个個台員][数數]|수량|개수"
    ),
    "duty_cycle": re.compile(
        r"(?:operating )?duty(?: ?(?:cycle|factor|ratio))?(?: ?%| pct| percent)?|einschaltdauer"
        r"|operating ratio|占空比"
    ),
    "rate_factor": re.compile(
        r"π.*|pi\b.*|pi[qt]|(?:.* )?(?:environment\w*|env\.?|quality|stress|derating"
        r"|acceleration|temp\w*|usage|adjustment|correction) (?:factor|multiplier)(?: .*)?"
    ),
    "logistic_delay": re.compile(r"[am]ldt|(?:mean )?logistics? (?:delay|down)(?: ?time)?"),
    "failure_mode": re.compile(
        r"(?:potential |component )?(?:failure|fault|fail) ?(?:modes?|type)(?: name| description)?"
        r"|modes?|fm|ausfall(?:art|modus)|fehler(?:art|modus)|mode de défaillance"
        r"|modo (?:de )?fal[lh][ao]|вид отказа|(?:失效|故障)模式|故障モード"
    ),
    "redundancy": re.compile(
        r"redundancy (?:level|scheme|mode|config\w*)|redundanz|redondance|redundancia|冗余"
        r"|duty ?[/+] ?stand ?by"
    ),
}


def _any_of(pattern: str) -> re.Pattern[str]:
    """Whole words. Chinese and Japanese have no spaces, so only Latin letters may not adjoin."""
    return re.compile(rf"(?<![a-zà-ÿ])(?:{pattern})(?![a-zà-ÿ])")


# Phrases that name a measure wherever they stand in a header. The first that is found counts.
MEASURE_PHRASES = {
    "repair_rate": _any_of(r"(?:repair|restoration) ?rates?|^[μµ]|^mu"),
    "mttr": _any_of(
        r"m?ttr|mdt|mct|mean time to (?:repair|restor\w+|recover\w*)|time to repair"
        r"|(?:mean|average|avg) (?:down ?time|outage time)|outage (?:duration|time)"
        r"|down ?time per fail\w+"
        r"|(?:repair|restoration|recovery) ?(?:time|duration)|repair(?= \(?(?:h|hrs?|hours)\b)"
        r"|reparatur(?:zeit|dauer)|(?:temps|durée) de réparation|tiempo (?:medio )?de reparación"
        r"|tempo (?:médio )?de reparo|время восстановления|修复时间|修理時間"
    ),
    "mtbf": _any_of(
        r"mt[bt]f|mean time (?:between|to) failures?|mean life|наработка на отказ"
        r"|平均无故障\w*?时间|平均故障间隔时间|平均故障間隔"
    ),
    "unavailability": _any_of(
        r"unavailability|forced ?outage ?rate|^(?:unit )?e?ford?(?= ?(?:\(|%|$))"
    ),
    "failure_rate": _any_of(
        r"(?:failure|fail|fault|hazard|outage|out) ?(?:rates?|freq(?:uency)?)|lambda[a-z]{0,4}"
        r"|λ[a-z]*|pfh ?d?"
        r"|(?:failures?|faults|fails|outages)(?= ?\(?(?:/|per ))|rate of failure|failures in time"
        r"|afr|k?fits?|fpmh|ausfallraten?|fehlerrate|taux de (?:défaillance|panne)s?"
        r"|ta[sx]a (?:de )?fal[lh][ao]s?|tasso di guasto|интенсивность отказов|失效率|故障率|고장률"
    ),
    "failure_probability": _any_of(
        r"unreliability|(?:failure|fail) prob(?:ability)?|prob(?:ability)?\.? (?:of )?fail(?:ure)?"
        r"|pof|pfd(?: ?(?:avg|ave|sys|g))?|p ?fail"
        r"|ausfallwahrscheinlichkeit|вероятность отказа|失效概率|故障概率"
    ),
    "reliability": _any_of(
        r"reliability|r ?\(t\)|prob(?:ability)?\.? of (?:success|survival)|success probability"
        r"|zuverlässigkeit|fiabilit[ée]|(?:con)?fiabilidade?|affidabilità|над[её]жность"
        r"|可靠[度性]|信頼度|신뢰도"
    ),
    "availability": _any_of(
        r"availability(?: factor)?|verfügbarkeit|disponibilit[éeà]|disponibilidade?|готовность"
        r"|可用[度性]"
    ),
}
# Beside such a word, a column only says something about a measure.
ABOUT_A_MEASURE = _any_of(
    r"st(?:an)?d(?:ard)? ?dev\w*|sigma|variance|error|rank\w*|share|contrib\w*|score|index|class"
    r"|cost|price|source|ref|factor|multiplier|ratio|weight|switch\w*|coverage|margin|distribution"
    r"|(?:%|percent\w*|fraction) of|common|ccf|planned|scheduled|dormant|standby"
    r"|bins?|band|bucket|bracket|category|tier|group|grade|rating|level"
)
# Beside a plain measure, one with such a word is a bound, an aim or a share, and not the estimate.
ASIDE = _any_of(
    r"low(?:er)?|upper|high|min(?:imum)?|max(?:imum)?|best|worst|bound|limit|[lu]cl|range|p\d\d?"
    r"|target|goal|required|requirement|allocated|allocation|budget|spec|[^ ]*\d\d ?%"
    r"|[sm]pf|rf|residual|latent|safe|dangerous|(?:un)?detected|perceived|channel"
)
BASE_RATE = _any_of(r"bas(?:e|ic)|generic|(?:λ|lambda) ?(?:b|g|0|ref)")
VOTED = _any_of(r"pf[dh][a-z]*|on demand")
EACH = _any_of(r"unit|each|ea|single|channel|device|piece|per part|1oo1|individual")
TIMES_COUNT = _any_of(r"qty|quantity|count|ni?")
LINE_TOTAL = _any_of(
    r"(?:sub)?total[e]?|tot|line total|extended|ext|sum|qty|quantity|gesamt|summe|σ|n(?= ?[x×*·])"
    r"|line|combined|aggregate|all(?! (?:failure|modes|causes))|总|合计|合計"
)
# An FMEDA splits a rate into safe and dangerous failures, detected or not.
PORTION = _any_of(r"(?:λ ?|lambda ?)([sd])|(?:lambda)?([sd][du])")
PERIODS = {
    **dict.fromkeys(("annual", "annually", "annualized", "annualised", "yearly"), "year"),
    **dict.fromkeys(("jährliche", "annuel", "anual", "годовая", "年", "年化", "年平均"), "year"),
    "monthly": "month",
    "weekly": "week",
    "daily": "day",
    "hourly": "hour",
}
# What is left of a header must not scale its numbers, or count something other than time.
SCALE_OR_UNIT = re.compile(
    r"%|10 ?(?:\^|\*\*|-\d)|\de[-+]?\d|\be[-+]?\d|000|\b10[3-9]\b|\b(?:k|m|mio|mil|millions?"
    r"|thousands?|billion|ppm|pct|percent|cycles?|km|miles?|mi|demands?|operations|starts)\b"
    r"|\b(?:тыс|млн|tsd)\b|[千万萬]"
    # A rate per pin or per Mbit is not yet that of the part.
    r"|(?:\bper |(?<=;) ?/ ?|(?<=fit)/)(?!(?:unit|part|piece|item|device|component|line|mil)\b)"
    r"(?!module|channel|board|assembly|mode|iec|sn ?29500|telcordia|datasheet)\w+"
)
# Words in brackets are a unit, known or not, unless they are of this kind.
REMARK = re.compile(
    r"(?:\b(?:vendor|field|predicted|calculated|calc|estimated|est|observed|measured|actual|base"
    r"|datasheet|typical|typ|max|mean|avg|total|line|all|combined|each|per|unit|part|item|at"
    r"|mil|hdbk|217\w*|mt[bt][fr]|mdt|afr|lambda|λ\w*|\d+ ?°? ?c)\b|[-@.,;: ])*"
)

SHARE = _any_of(
    r"share|ratio|distribution|dist|fmd|fmr|alpha|α|percent(?:age)?|fraction|proportion|anteil"
    r"|verteilung|mode (?:.*%|probability)|^%$|占比|比例"
)
NOT_A_SHARE = _any_of(r"safe|coverage|dc|diagnos\w*|detect\w*|total|source|dormant|cost|price")

NAME_WORD = _any_of(
    r"name|(?:sub)?system|components?|equipment|parts?|items?|devices?|assets?|units?|modules?"
    r"|(?:sub)?assembly|elements?|machines?|blocks?|lru|models?|type|designation|bezeichnung"
    r"|benennung|komponente|bauteil|baugruppe|gerät|nom|composant|équipement|organe|désignation"
    r"|nombre|nome|componente|equipo|equipamento|наименование|элемент|名称|组件|部件|设备|部品|品名"
)
IDENTIFIER = re.compile(
    r"(?:.*\b)?(?:no|nr|num|number|id|uid|key|code|ref|pn|mpn|sku|tag|designators?)\.?|id .*"
    r"|.*(?:#|nummer|n°|型号|编号|位号|型番)|(?:part|item|line)(?:no|number|id)|p/n|s/n|serial"
    r"|(?:from|to)(?: ?(?:bus|node))?|bus|drawing|lot|ref ?des|references?|nsn|wbs|model"
)
TAG = _any_of(r"id|uid|tag|ref|ref ?des|designators?|references?|position|serial|位号")
COUNTER = re.compile(
    r"(?:sl?\.? ?|sr\.? ?|lfd\.? ?|line |item |row )?(?:no|nr|num|number|#)\.?|line(?: item)?|item"
    r"|pos\.?|position|index|row|id|n°?|unnamed: ?\d+|序号|"
)
PROSE = re.compile(
    r"(?:.* )?(?:notes?|comments?|remarks?|description|supplier|vendor|manufacturer|sources?|url"
    r"|effects?|causes?|mitigation|bemerkung|备注)"
)
DATE = _any_of(r"date|timestamp|fecha|дата|\w*datum|日期|日付|(?:^|model |build |install\w* )year$")
# A date has become a number such as 45000 under many headers that do not say "date".
DATED = _any_of(
    r"install\w*|commission\w*|purchased|bought|built|manufactured|since|last|next|start\w*|end"
    r"|updated|created|modified|due|expir\w+|deliver\w+|service\w*|inspect\w+|tested|replaced|as of"
    r"|inbetriebnahme|einbau\w*|data"
)
USUAL_RESOURCE = re.compile(r"(?:unit[ _]?)?(?:cost|price|weight|mass|volume)")
BY_UNITS = re.compile(r"(.*?) ?(overhead)? ?by (?:units|quantity|qty|size|count)")
RUNNING_COST = _any_of(r"(?:running|operating|o&m) costs?|opex")
# Such as "Machine count" or "No. of pumps", unless it counts events, or what is inside a part.
COUNT_OF_THINGS = re.compile(
    rf"(?!{_STOCK}|.*\b(?:fail|fault|outage|event|incident|repair|test|demand|cycle|start|trip|stop"
    r"|break|error|defect|sample|observ|record|data|hour|day|year|spare|stand|redund|m(?:in|ax)\b"
    r"|(?:pin|gate|core|port|bit|lead|pole|phase|page|row|mode|crew|staff|head|customer|user)s?\b"
    r"|transistor|contact|thread|layer|power|cost|time|capacity|load))"
    r"(?:.+ (?:count|installed|fitted)|(?:number|num|count|n[bor]?\.?|#) (?:of .+|\w+s))"
)
# The words that make an unknown column look like data, by the field that it may fill.
TELLTALES = {
    "test_intervals": _any_of(r"test(?:s|ed|ing)?|proof|inspect\w+|^interval|p?ti|t1"),
    "common_cause": _any_of(r"β|ccf|common mode"),
    "mttr": _any_of(r"repairs?|restor\w*|recover\w*|down ?time|outage|replacement time"),
    "mtbf": _any_of(r"life(?: ?time|span)?|mtb[a-z]+|mttf[a-z]|ttf|tbf|b10d?|l10h?|up ?time"),
    "failure_rate": _any_of(r"fail\w*|faults?|hazard|breakdowns?|fr|rocof"),
    "rate_factor": _any_of(r"factor|multiplier"),
    "quantity": _any_of(r"qty|quantity|count|(?:number|no\.?) of"),
}
LOCATION = r"(?:weibull )?(?:location|γ|gamma|t0)(?: parameter)?|weibull threshold"
# Numbers that fill no field as they stand, and that no budget would limit.
NOT_RESOURCES = {
    r"mission ?time": "the mission time belongs to the problem, not to a part",
    r"lifetime": "a lifetime needs the columns Distribution, Shape and Scale; a mean life is MTBF",
    r"states": "the states of a multi-state unit can be given only in JSON",
    r"beta": "it may be a Weibull shape or a common-cause factor; name it as one of those",
    LOCATION: "it may be the location of a Weibull life, and none is applied",
    rf"(?=.*(?:qty|quantity|^(?:units )?available$)){_STOCK}": "it may count the stock",
    r"severity|occurrence|detection|rpn|criticality|priority|sil|level|page|rev|revision|version"
    r"|(?:.* )?(?:coverage|temp|temperature|latitude|longitude)": "it is no amount that adds up",
}
