"""What each name in a model stands for.

A public name is known everywhere. A private one is known in its own container, and elsewhere by
its whole path, such as `Cooling.Top`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from kofn.core.faults import MOST_FAULTS, Fault, InvalidProblem, listing, show, suggest
from kofn.formats.open_psa.document import Element

EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_OF_EVENT_TREES = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-rule", "define-consequence", "define-consequence-group"),
)
_LONGEST_NAME = 180
_MOST_SUGGESTIONS = 30


@dataclass(eq=False)
class Definition:
    name: str
    """The whole path, if it is private."""
    kind: str
    element: Element
    scope: tuple[str, ...]
    group: "Definition | None" = None
    """The common-cause group of a basic event that is a member of one."""
    members: list[str] = field(default_factory=list)
    """The names of a common-cause group's members."""


class Definitions:
    def __init__(self, elements: Sequence[Element]) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.gates: list[Definition] = []
        self.basic_events: list[Definition] = []
        self._events: dict[str, Definition] = {}
        self._parameters: dict[str, Definition] = {}
        self._event_trees: list[str] = []
        self._read(elements, (), is_private=False)
        if self._event_trees:
            self.warnings.append(
                "Event trees are left out, since only fault trees are read: "
                f"{listing(self._event_trees)}."
            )

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """A fault inside is kept, so that one answer lists them all."""
        try:
            yield
        except InvalidProblem as invalid:
            self.faults += invalid.faults
            if len(self.faults) >= MOST_FAULTS:
                self.raise_faults()

    def raise_faults(self) -> None:
        if self.faults:
            raise InvalidProblem(list(dict.fromkeys(self.faults))[:MOST_FAULTS])

    def find(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        """In the nearest container that has the name, or else among the public names."""
        name, kind = reference.attribute("name"), reference.attributes.get("type", reference.tag)
        known = self._parameters if kind == "parameter" else self._events
        paths = (".".join([*scope[:length], name]) for length in range(len(scope), -1, -1))
        found = next(filter(None, map(known.get, paths)), None)
        if found is None:
            hint = suggest(name, known) if known and len(self.faults) < _MOST_SUGGESTIONS else ""
            hint = f" ({hint})" if hint.endswith("?") else ""
            reference.refuse(
                f"the {kind[:20]} {show(name)} is not defined{hint}; define it, or add the file "
                "that does"
            )
        if kind not in ("event", found.kind):
            reference.refuse(
                f"{show(name)} is used as a {kind[:20]}, but is a {found.kind} in "
                f"{found.element.place}; correct one"
            )
        return found

    def named(self, name: str) -> Definition | None:
        return self._events.get(name)

    def _read(self, elements: Sequence[Element], scope: tuple[str, ...], is_private: bool) -> None:
        for element in elements:
            with self.collecting():
                role, kind = element.attributes.get("role"), element.tag.removeprefix("define-")
                if role not in (None, "public", "private"):
                    element.refuse(f"role is {show(role)}, but must be public or private")
                private = role == "private" if role else is_private
                if element.tag in _CONTAINERS:
                    own = () if element.tag == "model-data" else (element.attribute("name"),)
                    self._read(element.content, (*scope, *own), private)
                elif element.tag in _OF_EVENT_TREES:
                    self._event_trees.append(element.attribute("name"))
                elif element.tag == "define-CCF-group":
                    self._define_group(element, scope, private)
                elif kind != element.tag and kind in (*EVENTS, "parameter"):
                    self._define(element, kind, scope, private)
                else:
                    named = f" {show(name)}" if (name := element.attributes.get("name")) else ""
                    element.refuse(f"<{element.tag[:60]}>{named} is not supported here; remove it")

    def _define_group(self, element: Element, scope: tuple[str, ...], is_private: bool) -> None:
        group = Definition(element.attribute("name"), "CCF-group", element, scope)
        members = [
            one for part in element.content if part.tag == "members" for one in part.children
        ]
        if len(members) < 2:
            element.refuse(f"the group {show(group.name)} needs two <members> or more")
        for member in members:
            event = self._define(member, "basic-event", scope, is_private)
            event.group = event.group or group
            group.members.append(event.name)

    def _define(
        self, element: Element, kind: str, scope: tuple[str, ...], is_private: bool
    ) -> Definition:
        name = element.attribute("name")
        path = ".".join([*scope, name])
        definition = Definition(path if is_private else name, kind, element, scope)
        if len(definition.name) > _LONGEST_NAME:
            element.refuse(
                f"the name {show(definition.name)} has over {_LONGEST_NAME} characters; shorten it"
            )
        known = self._parameters if kind == "parameter" else self._events
        # A file that is included twice defines a name once.
        if (earlier := known.get(definition.name)) and earlier.element is element:
            known.setdefault(path, earlier)
            return earlier
        for key in (definition.name, path):
            if (earlier := known.setdefault(key, definition)) is not definition:
                element.refuse(
                    f"{show(name)} is already defined in {earlier.element.place}; rename or "
                    "remove one"
                )
        if kind in ("gate", "basic-event"):
            (self.gates if kind == "gate" else self.basic_events).append(definition)
        return definition
