"""Where problems differ, so that nobody takes a change of data for a better design."""

from collections.abc import Iterator, Sequence
from typing import Any

from kofn.reports.pieces.changes import Candidate
from kofn.reports.pieces.common import given
from kofn.reports.pieces.summary import Cell, Table, cell_text
from kofn.reports.pieces.wording import label, term

# The design itself is in a table of its own.
_LEFT_OUT = ("kind", "name", "units", "choice_units")
_WHOLE = ("structure", "blocks", "performance")
_BY_USERS_NAMES = ("resources", "budgets", "labels", "resource_units", "vary")
_LONGEST_SHOWN = 80


def input_differences(candidates: Sequence[Candidate]) -> Table:
    inputs = [dict(_leaves(candidate.problem, "")) for candidate in candidates]
    rows = []
    for name in dict.fromkeys(name for one in inputs for name in one):
        values = [one.get(name) for one in inputs]
        if any(value != values[0] for value in values):
            rows.append([name, *_texts(values)])
    return Table("Inputs that differ", ["Input", *(one.name for one in candidates)], rows)


def _leaves(record: Any, owner: str) -> Iterator[tuple[str, Any]]:
    """Each value under a name such as `Pump: MTBF`. Parts are matched by name, not by place."""
    for field, value in record.items():
        name = f"{owner}: {term(field)}" if owner else label(field)
        if field in _LEFT_OUT:
            continue
        if field in _BY_USERS_NAMES:
            lead = f"{owner}:" if field == "resources" else f"{name}:"
            yield from ((f"{lead} {key}", item) for key, item in value.items())
        elif isinstance(value, dict) and field not in _WHOLE:
            yield from _leaves(value, name)
        elif isinstance(value, list) and all(isinstance(v, dict) and "name" in v for v in value):
            for part in value:
                yield from _leaves(part, f"{owner}, {part['name']}" if owner else part["name"])
        else:
            yield name, value


def _texts(values: Sequence[Any]) -> list[Cell]:
    """Values that are too long to read are only told apart."""
    texts = ["not given" if value is None else cell_text(given(value)) for value in values]
    if max(map(len, texts)) <= _LONGEST_SHOWN:
        return list(texts)
    return ["not given" if v is None else f"version {values.index(v) + 1}" for v in values]
