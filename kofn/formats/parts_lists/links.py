"""A list of links, with the columns From and To, as a network."""

import re
from typing import Any

from kofn.core.faults import listing, show, suggest
from kofn.formats.parts_lists.columns.column import SheetColumn
from kofn.formats.parts_lists.findings import Findings, refusal
from kofn.formats.parts_lists.parts.part import Part

_PLACE = r"(?:bus|node|site|station|end|point)?(?:id|no|number|name)?"
_ENDS = (
    re.compile(rf"(?:from|von|f(?=bus)){_PLACE}"),
    re.compile(rf"(?:to|nach|t(?=bus)){_PLACE}"),
)


class Links:
    def __init__(
        self, columns: list[SheetColumn], terminals: str | None, findings: Findings
    ) -> None:
        """Sets the two columns aside as labels."""
        self._terminals, self._findings = terminals, findings
        open_columns = [column for column in columns if column.is_open]
        found = (
            next((one for one in open_columns if end.fullmatch(one.header.key)), None)
            for end in _ENDS
        )
        self._ends = ends if len(ends := list(filter(None, found))) == 2 else []
        if terminals and not self._ends:
            raise refusal(
                "the option terminals needs the columns From and To; name them with the option "
                'column, as in "HEADER=From"',
                "terminals",
            )
        for column in self._ends:
            column.read_as("labels")
        if self._ends and not terminals:
            findings.warn(
                "the list has From and To, but every row is taken to be needed; to read it as a "
                "network, name the nodes that must stay joined with the option terminals A,B"
            )

    def name_after_ends(self, parts: list[Part]) -> None:
        """For a network whose links have no names."""
        taken = set()
        for part in parts if self._terminals else ():
            name = "–".join(column.text(part.row)[:80] for column in self._ends)
            part.name = f"{name} (row {part.row})" if name in taken else name
            taken.add(name)

    def structure(self, groups: list[list[Part]]) -> dict[str, Any] | None:
        if not self._terminals:
            return None
        links = []
        for group in groups:
            row, ends = group[0].row, [column.text(group[0].row) for column in self._ends]
            for column, end in zip(self._ends, ends, strict=True):
                if not end or any(column.text(part.row) not in ("", end) for part in group):
                    self._findings.fault(row, column.heading, "a link needs one node here; name it")
            links.append({"from": ends[0], "to": ends[1], "subsystem": group[0].name})
        nodes = dict.fromkeys(link[end] for link in links for end in ("from", "to"))
        terminals = [name.strip() for name in self._terminals.split(",")]
        if len(set(terminals)) < 2:
            raise refusal(
                f"the option terminals needs two nodes or more, of {listing(nodes)}", "terminals"
            )
        for name in terminals:
            if name not in nodes:
                raise refusal(
                    f"the terminal {show(name)} is on no link; {suggest(name, nodes)}", "terminals"
                )
        return {"network": {"links": links, "terminals": terminals}}
