"""From Open-PSA files to the system whose failure is the top event."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from kofn.core.faults import Fault, InvalidProblem, listing, show, suggest
from kofn.formats.files import File
from kofn.formats.notices import Notice, Remedy, notice_of, refusal
from kofn.formats.open_psa.definitions import Definitions
from kofn.formats.open_psa.document import Document
from kofn.formats.open_psa.events import Json, subsystem_of
from kofn.formats.open_psa.expressions import Expressions
from kofn.formats.open_psa.gates import Gates, Logic
from kofn.formats.parts_lists.result import InvalidPartsList, Preview
from kofn.systems.spec.system import MOST_BLOCKS, MOST_SUBSYSTEMS
from kofn.systems.structures.named_blocks import MOST_DEPTH

USUAL_MISSION_TIME = 8760.0
_MOST_CANDIDATES_SHOWN = 60
_MOST_GATES_OFFERED = 500
_LOWER_GATE = Remedy("top", None, "to read a lower gate")


@dataclass(frozen=True)
class FaultTree:
    top: str
    blocks: dict[str, Any]
    subsystems: list[Json]
    mission_time: float | None
    """None if no subsystem has a life."""
    unmeasured: dict[str, Fault]
    """For each event with no failure data, the fault that it is unless a parts list gives some."""
    notices: list[Notice]
    gates: list[str] = field(default_factory=list)
    """Those that could be asked for, starting with the ones that no other uses."""


def read_open_psa(files: Sequence[File], top: str | None, mission_time: float | None) -> FaultTree:
    """Raises `InvalidProblem` with every fault."""
    definitions = Definitions(Document(files).elements)
    gates = Gates(definitions)
    definitions.raise_faults()
    names = dict.fromkeys([*gates.unused, *(gate.name for gate in definitions.gates)])
    offered = list(names)[:_MOST_GATES_OFFERED]
    try:
        tree = _tree(definitions, gates, _top_gate(definitions, gates, top), mission_time)
    except InvalidProblem as invalid:
        preview = Preview(gates=offered, notices=list(map(notice_of, invalid.faults)))
        raise InvalidPartsList(invalid.faults, preview) from None
    return replace(tree, gates=offered if tree.top in offered else [*offered, tree.top])


def _tree(
    definitions: Definitions, gates: Gates, top: str, mission_time: float | None
) -> FaultTree:
    logic = gates.translate(top)
    definitions.raise_faults()
    if isinstance(logic, bool):
        said = (
            f"With its house events and constants, {show(top)} {'always' if logic else 'never'} "
            "happens."
        )
        subsystem = {"name": f"{top} (constant)", "failure_probability": float(logic), "units": 1}
        notices = list(map(Notice, [*definitions.warnings, said]))
        return FaultTree(top, {top: subsystem["name"]}, [subsystem], None, {}, notices)
    used = _names_below(top, gates.blocks)
    blocks = {name: gates.blocks[name] for name in used if name in gates.blocks}
    if len(blocks) > MOST_BLOCKS or len(used) - len(blocks) > MOST_SUBSYSTEMS:
        limits = f"{MOST_BLOCKS:,} gates or {MOST_SUBSYSTEMS:,} basic events"
        raise refusal(f"{show(top)} has over {limits}", _LOWER_GATE, at=("top",))
    if _depths(gates.blocks)[top] > MOST_DEPTH:
        text = f"{show(top)} is more than {MOST_DEPTH:,} levels deep; flatten it"
        raise refusal(text, _LOWER_GATE, at=("top",))
    time = mission_time or USUAL_MISSION_TIME
    expressions, subsystems, unmeasured = Expressions(definitions, time), [], {}
    # In the order of the file, and lastly the common causes.
    names = dict.fromkeys([*(one.name for one in definitions.basic_events), *gates.events])
    for name in filter(used.__contains__, names):
        event = gates.events[name]
        with definitions.collecting():
            cause = gates.common_causes.get(event.group or event)
            subsystems.append(subsystem_of(expressions, name, event, cause))
        if not (event.group or event.element.content):
            detail = f"the basic event {show(name)} has no probability; give it a <float>"
            unmeasured[name] = event.element.fault(detail)
    definitions.raise_faults()
    has_lives = any(one.keys() & {"failure_rate", "lifetime"} for one in subsystems)
    warnings = [*dict.fromkeys(definitions.warnings), *_left_out(definitions, used, top)]
    notices = [*map(Notice, warnings), *_assumed(expressions, mission_time)]
    if has_lives and any("failure_probability" in one for one in subsystems):
        notices.append(
            Notice("For mttf, each event with a fixed probability is given a constant rate.")
        )
    return FaultTree(top, blocks, subsystems, time if has_lives else None, unmeasured, notices)


def _top_gate(definitions: Definitions, gates: Gates, asked: str | None) -> str:
    names = [gate.name for gate in definitions.gates]
    found = definitions.named(asked or "")
    if found and found.kind == "gate":
        return found.name
    candidates = [name for name in names if name.endswith(f".{asked}")] if asked else gates.unused
    if len(candidates) == 1:
        return candidates[0]
    if not names:
        detail = "the model has no gate; add the file that defines the fault tree"
    elif not candidates:
        detail = f"no gate is named {show(asked)}; {suggest(asked or '', [*gates.unused, *names])}"
    else:
        shown = ", ".join(map(show, candidates[:_MOST_CANDIDATES_SHOWN]))
        more = " and more" if len(candidates) > _MOST_CANDIDATES_SHOWN else ""
        text = f"{len(candidates)} gates could be the top event: {shown}{more}"
        raise refusal(text, Remedy("top", None, "to pick one"), at=("top",))
    raise InvalidProblem([Fault(("top",), detail)])


def _names_below(top: str, blocks: dict[str, Logic]) -> dict[str, None]:
    """From the top down."""
    names: dict[str, None] = {}
    pending: list[Any] = [top]
    while pending:
        part = pending.pop()
        if isinstance(part, dict):
            pending += reversed(_parts(part))
        elif part not in names:
            names[part] = None
            pending += [blocks[part]] if part in blocks else []
    return names


def _parts(logic: dict[str, Any]) -> list[Any]:
    inner = next(value for key, value in logic.items() if key != "at_least")
    return inner if isinstance(inner, list) else [inner]


def _depths(blocks: dict[str, Logic]) -> dict[str, int]:
    """Return the levels below each block, as a problem counts them. Each follows those it uses."""
    depths: dict[str, int] = {}
    for name, block in blocks.items():
        levels, below, level = 0, 0, [block]
        while level:
            below = max([below, *(depths.get(part, 0) for part in level if isinstance(part, str))])
            level = [inner for part in level if isinstance(part, dict) for inner in _parts(part)]
            levels += bool(level)
        depths[name] = levels + below
    return depths


def _left_out(definitions: Definitions, used: Collection[str], top: str) -> list[str]:
    kinds = {"gates": definitions.gates, "basic events": definitions.basic_events}
    return [
        f"These {kind} have no bearing on {show(top)}, and are left out: {listing(names)}."
        for kind, every in kinds.items()
        if (names := [one.name for one in every if one.name not in used])
    ]


def _assumed(expressions: Expressions, mission_time: float | None) -> Iterator[Notice]:
    if expressions.has_deviates:
        yield Notice("Each random deviate is replaced by its mean.")
    if expressions.has_imperfect_tests:
        yield Notice(
            "Tools differ on a periodic-test that is imperfect. Here every test may break the "
            "unit, miss a failure, and restart it badly; SCRAM gives lower figures."
        )
    if expressions.time_units and mission_time is None:
        text = f"The mission time is taken to be {USUAL_MISSION_TIME:,.0f} hours."
        yield Notice(text, [Remedy("mission_time", None, "for another")], field="mission_time")
    if expressions.unconverted and expressions.time_units != {"years"}:
        yield Notice(
            f"The units of {listing(expressions.unconverted)} are not converted: their numbers "
            "are used as written, beside a mission time in hours."
        )
