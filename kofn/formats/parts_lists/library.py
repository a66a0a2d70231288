"""A parts list as the library gives it: with subsystems that go straight into a problem."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kofn.core.declarations import read_record
from kofn.formats.files import read_file
from kofn.formats.parts_lists.result import ColumnReading
from kofn.safety_function.spec import VotingGroup
from kofn.systems.spec.structure import Network
from kofn.systems.spec.subsystem import Subsystem


@dataclass(frozen=True, kw_only=True)
class Parts:
    subsystems: list[Any]
    """Each a `Subsystem`, or for the kind `safety_function` a `VotingGroup`."""
    warnings: Sequence[str]
    """All that was left out, converted or assumed."""
    columns: Sequence[ColumnReading]
    resource_units: Mapping[str, str]
    structure: Network | None = None
    """For a list of links that was read with `terminals`."""

    def __repr__(self) -> str:
        return f"<Parts: {len(self.subsystems)} subsystems, warnings={list(self.warnings)}>"


def read_parts_list(path: str | os.PathLike[str], **options: Any) -> Parts:
    """The parts in a CSV, TSV, Markdown, xlsx, xls or ods file. Raises `InvalidProblem`.

    The options are those of `POST /v1/imports`. Give `kind="evaluation"` for the list as it stands.
    """
    from kofn.formats.parts_lists import reader

    if isinstance(column := options.get("column"), str):
        options["column"] = [column]
    elif isinstance(column, Mapping):
        options["column"] = [f"{header}={read_as}" for header, read_as in column.items()]
    read = reader.read_parts_list(read_file(path), **options)
    group_type = VotingGroup if options.get("kind") == "safety_function" else Subsystem
    return Parts(
        subsystems=[read_record(group_type, subsystem) for subsystem in read.subsystems],
        warnings=read.warnings,
        columns=read.columns,
        resource_units=read.resource_units,
        structure=read.structure and read_record(Network, read.structure),
    )
