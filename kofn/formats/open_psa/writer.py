"""A design as an Open-PSA fault tree, whose top event is that the system fails.

A group of independent units becomes a gate over them. Any other group becomes one basic event with
the group's own chance. Each gate has a single formula, which every reader takes.
"""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from kofn.analysis.account import AllocationAnalysis, Analysis, EvaluationAnalysis, analyse
from kofn.analysis.design import DesignAnalysis
from kofn.core.control import Control, TooLarge
from kofn.core.faults import Fault, InvalidProblem
from kofn.core.problem import Problem, Result
from kofn.formats.results import analysis_of
from kofn.systems.evaluator import basis_of
from kofn.systems.models.build import Build
from kofn.systems.spec.structure import AtLeast, Network, Not, Parallel, Series, Structure, parts_of
from kofn.systems.structures.formulas import Formula, Graph, Vote, gates_in
from kofn.systems.structures.named_blocks import block_depths
from kofn.systems.structures.networks.reduction import network_formula
from kofn.systems.structures.networks.sweep import graph_diagram

_MOST_UNITS_WRITTEN = 64
_MOST_GATES = 20_000
_MEANINGS = {
    "reliability": "Each probability is an unreliability: the chance of failing, without repair.",
    "availability": "Each probability is an unavailability: the share of time down, with repair.",
}
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Event = tuple[str, str] | bool
"""The kind and the name of one; or a constant."""


def to_open_psa(problem: Problem[Any], result: Result) -> str:
    """Return the design of an evaluation or an allocation. Raises `InvalidProblem` if it cannot."""
    return _tree_of(analyse(problem, result))


def fault_tree_of(job: Mapping[str, Any]) -> str:
    """Return the same from the API's JSON for a job."""
    return _tree_of(analysis_of(job["problem"], job["result"]))


def _tree_of(analysis: Analysis[Any, Any]) -> str:
    if not isinstance(analysis, EvaluationAnalysis | AllocationAnalysis):
        kind = analysis.problem.kind
        _refuse(f"only an evaluation or an allocation has one, and this is of kind {kind}")
    if analysis.problem.performance is not None:
        _refuse("a system that degrades has no single top event")
    if not (analysis.result.design and analysis.design):
        _refuse("there is no design")
    if analysis.design.importance_index not in analysis.design.chance_indices:
        _refuse("the design has no chance of failure; ask for reliability or availability")
    try:
        return _Writer(analysis.design).text()
    except TooLarge:
        _refuse(f"a network or a vote in it would take over {_MOST_GATES:,} gates")


def _refuse(reason: str) -> NoReturn:
    raise InvalidProblem([Fault((), f"there is no fault tree of this job: {reason}")])


class _Writer:
    def __init__(self, design: DesignAnalysis) -> None:
        self._design, self._control = design, Control()
        self._basis = basis_of(design.system, design.importance_index, self._control)
        self._root = Element("opsa-mef")
        self._tree = SubElement(self._root, "define-fault-tree", name="design")
        self._data = SubElement(self._root, "model-data")
        self._uses: dict[str, int] = {}
        self._named: dict[str, Event] = {}
        # The basic events below each event, as bits.
        self._below: dict[Event, int] = {}

    def text(self) -> str:
        design, system = self._design, self._design.system
        blocks, fails = system.blocks or {}, design.fails(design.importance_index)
        for build in design.builds:
            self._named[build.group.name] = self._group(build, fails[build.group.name])
        for name in block_depths(blocks):
            self._named[name] = self._structure(blocks[name], name)
        top = self._structure(system.structure or Series([*self._named]), "System")
        if isinstance(top, bool) or top[0] != "gate":
            top = self._gate("System", None, [top])
        assert not isinstance(top, bool)
        self._drop_unused(top[1])
        label = Element("label")
        label.text = _MEANINGS[design.importance_index]
        self._tree.insert(0, label)
        indent(self._root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(self._root, "unicode")}\n'

    def _group(self, build: Build, fails: float) -> Event:
        group = build.group
        is_vote = build.model.is_independent(self._basis.repaired)
        if not (is_vote and 1 < build.units <= _MOST_UNITS_WRITTEN):
            return self._basic_event(group.name, fails)
        units = [unit for unit, count in build.lots for _ in range(count)]
        chances = self._basis.unit_chances(units).fails[:, 0].tolist()
        events = [
            self._basic_event(f"{group.name} unit {at}", chance)
            for at, chance in enumerate(chances, 1)
        ]
        return self._failing(len(events) - group.required + 1, events, group.name)

    def _structure(self, structure: Structure, name: str) -> Event:
        if isinstance(structure, str):
            return self._named[structure]
        if isinstance(structure, Network):
            return self._network(structure, name)
        parts = [self._structure(part, f"{name[:200]} part") for part in parts_of(structure)]
        match structure:
            case Not():
                return self._gate(name, "not", parts)
            case AtLeast(needed):
                return self._failing(len(parts) - needed + 1, parts, name)
        return self._failing(len(parts) if isinstance(structure, Parallel) else 1, parts, name)

    def _network(self, network: Network, name: str) -> Event:
        """A mesh is written as its decision diagram, with two gates for each node."""
        names = list(dict.fromkeys(map(str, parts_of(network))))
        formula = network_formula(network, {one: place for place, one in enumerate(names)})
        done: dict[Formula, Event] = dict(enumerate(map(self._named.__getitem__, names)))
        for gate in gates_in(formula):
            parts = [done[part] for part in gate.parts]
            own = name if gate is formula else f"{name} part"
            if isinstance(gate.rule, Vote):
                done[gate] = self._failing(gate.rule.fatal, parts, own)
            elif isinstance(gate.rule, Graph):
                diagram = graph_diagram(gate.rule, self._control)
                if diagram.size > _MOST_GATES / 2:
                    raise TooLarge
                nodes: list[Event] = [not outcome for outcome in diagram.outcomes]
                for tested, layer in diagram.layers:
                    for high, low in zip(diagram.high[layer], diagram.low[layer], strict=True):
                        cut = self._failing(2, [parts[tested], nodes[low]], f"{name} part")
                        nodes.append(self._failing(1, [nodes[high], cut], f"{name} part"))
                done[gate] = self._failing(1, nodes[-1:], own)
        return done[formula]

    def _failing(self, failures: int, parts: list[Event], name: str) -> Event:
        """Return the event that so many of the parts fail."""
        failures -= parts.count(True)
        parts = [part for part in parts if not isinstance(part, bool)]
        if not 0 < failures <= len(parts):
            return failures <= 0
        if failures in (1, len(parts)):
            distinct = list(dict.fromkeys(parts))
            return self._gate(
                name, None if len(distinct) == 1 else "or" if failures == 1 else "and", distinct
            )
        return self._vote(failures, parts, name)

    def _vote(self, failures: int, parts: list[Event], name: str) -> Event:
        """Return the event that so many parts fail. Only independent ones share an `atleast`.

        SCRAM merges members that come to the same thing, and then miscounts them. So members that
        share a basic event go in one by one: n fail if n of the rest do, or this one and n − 1.
        """
        seen = shared = 0
        for part in parts:
            shared |= seen & self._below[part]
            seen |= self._below[part]
        alike = [part for part in parts if self._below[part] & shared]
        if not alike:
            return self._gate(name, "atleast", parts, min=str(failures))
        if len(alike) * min(failures, len(parts) - failures + 1) > _MOST_GATES / 2:
            raise TooLarge
        rest = [part for part in parts if not self._below[part] & shared]
        inner = f"{name[:200]} part"
        counts = range(failures - len(alike), failures + 1)
        reached = [self._failing(count, rest, inner) for count in counts]
        for part in alike:
            reached = [
                self._failing(1, [enough, self._failing(2, [part, one_short], inner)], inner)
                for one_short, enough in pairwise(reached)
            ]
        return self._failing(1, reached, name)

    def _gate(
        self, name: str, connective: str | None, parts: list[Event], **attributes: str
    ) -> Event:
        gate = self._defined(self._tree, "gate", name)
        formula = SubElement(gate, connective, attributes) if connective else gate
        below = 0
        for part in parts:
            if isinstance(part, bool):
                SubElement(formula, "constant", value=str(part).lower())
            else:
                SubElement(formula, part[0], name=part[1])
                below |= self._below[part]
        event = "gate", gate.attrib["name"]
        self._below[event] = below
        return event

    def _drop_unused(self, top: str) -> None:
        """Remove what the top event does not depend on: a reader takes a loose gate for a top."""
        used = {top}
        for gate in reversed(self._tree):
            if gate.attrib["name"] in used:
                used.update(part.attrib["name"] for part in gate.iter() if "name" in part.attrib)
        for parent in self._tree, self._data:
            parent[:] = [one for one in parent if one.attrib["name"] in used]

    def _basic_event(self, name: str, chance: float) -> Event:
        event = self._defined(self._data, "basic-event", name)
        SubElement(event, "float", value=repr(chance))
        named = "basic-event", event.attrib["name"]
        self._below[named] = 1 << len(self._data)
        return named

    def _defined(self, parent: Element, kind: str, name: str) -> Element:
        """The format allows few characters in a name, so the label holds the user's own."""
        stem = identifier = re.sub(r"\W+", "_", name[:100], flags=re.ASCII).strip("_")
        if not stem[:1].isalpha():
            stem = identifier = f"E{stem}"
        while identifier.lower() in self._uses:
            self._uses[stem.lower()] += 1
            identifier = f"{stem}_{self._uses[stem.lower()]}"
        self._uses[identifier.lower()] = 1
        element = SubElement(parent, f"define-{kind}", name=identifier)
        if identifier != name and (label := _NOT_IN_XML.sub(" ", name).strip()):
            SubElement(element, "label").text = label
        return element
