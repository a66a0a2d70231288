"""Other names of the fields that are no measures. Each pattern matches a whole header."""

import re

_THINGS = r"(?:units?|parts?|items?|components?|devices?|pieces?|pcs|equipment|modules?|instances)"
_HOW_MANY = rf"(?:qty\.?|quantity|number(?: of)?|no\.?(?: of)?|{_THINGS})"
_NEEDED = r"(?:required|needed|req(?:['’]?d)?\.?)"
_SPARE = r"(?:spares?|stand ?by|redundant)"
STOCK = r".*(?:stock|order|pack|\b(?:on hand|avail(?:able)?|reel|box|bag|tray|moq|inventory)\b).*"

# The first that matches counts.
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
        rf"|pieces|multiplicity|population|(?:{_THINGS} )?(?:installed|fitted)"
        rf"|(?!{STOCK}|.*(?:spare|fail|cost|price|\bm(?:in|ax)|\bref))"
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
