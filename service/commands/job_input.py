"""Makes a job of a file and the options typed with it."""

import dataclasses
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.formats.files import File
from kofn.formats.jobs import is_job
from kofn.formats.json_text import UnreadableJson, parse_json
from kofn.formats.notices import Notice, notice_of
from kofn.formats.parts_lists.options import ReadOptions
from kofn.formats.parts_lists.result import ColumnReading
from kofn.reports.pieces.wording import printable
from service.commands.job_exits import Exit, Stop, tell
from service.commands.job_goal import kind_asked, question_uses, with_goal, with_study
from service.commands.job_options import TypedOptions

# Byte-order marks, blanks, the zero bytes of UTF-16 and comments may come first.
_JSON_START = re.compile(
    rb"(?:[\xef\xbb\xbf\xfe\xff\x00\s]|(?://|#)[^\n]*\n|/\*.*?\*/)*+(\{|\[[\x00\s]*[{\]])",
    re.DOTALL,
)
_READ_OPTIONS = [
    field.name
    for field in dataclasses.fields(ReadOptions)
    if field.name not in ("kind", "mission_time")
]
_MOST_NOTES = 12
_LONGEST_NOTE = 300


@dataclass(frozen=True)
class JobInput:
    job: dict[str, Any]
    """As it would be posted."""
    source: str
    root: str | None
    """The pointer to the file's content within the job; None for a parts list."""

    def refusal(self, faults: Iterable[Fault]) -> Stop:
        return Stop(Exit.BAD_INPUT, *(self._locate(one.pointer, one.detail) for one in faults))

    def _locate(self, pointer: str, detail: str) -> str:
        if self.root is not None:
            place = pointer.removeprefix(self.root)
            return f"{self.source}: {place}: {detail}" if place else f"{self.source}: {detail}"
        # A pointer means nothing to someone who gave a spreadsheet.
        if found := re.search(r"/subsystems/(\d+)", pointer):
            problem = self.job["problem"].get("problem", self.job["problem"])
            return f"{self.source}: {show(problem['subsystems'][int(found[1])]['name'])}: {detail}"
        field = re.sub(r"^(/problem)*/?", "", pointer).partition("/")[0]
        option = {"budgets": "budget", "time_limit_seconds": "time_limit"}.get(field, field)
        known = option in TypedOptions.__dataclass_fields__
        return f"{_flag(option) if known else self.source}: {detail}"


def read_job(options: TypedOptions) -> JobInput:
    """Raises `Stop` if the file cannot be read. The job itself is not yet validated."""
    refuse_overwriting_input(options)
    files = list(map(_file, options.files))
    source = " and ".join(file.name for file in files)
    if not any(
        _JSON_START.match(one.content) or one.name.lower().endswith(".json") for one in files
    ):
        read = _from_other_files(files, source, options)
        if "blocks" in read.job["problem"]:
            # The tree has taken the mission time in, and keeps it only if it has a use for it.
            options = dataclasses.replace(options, mission_time=None)
    elif len(files) == 1:
        read = _from_json(files[0].content, source, options)
    else:
        raise Stop(Exit.BAD_INPUT, f"{source}: a problem in JSON must be the only file")
    if isinstance(problem := read.job["problem"], dict):
        read.job["problem"] = with_study(with_goal(problem, options), options)
        if read.root is not None and "problem" not in problem and options.vary:
            read = dataclasses.replace(read, root=read.root + "/problem")
    if options.time_limit is not None:
        read.job["time_limit_seconds"] = options.time_limit
    return read


def refuse_overwriting_input(options: TypedOptions) -> None:
    for path, file in product(options.outputs, options.files):
        if path.exists() and Path(file).exists() and path.samefile(file):
            raise Stop(Exit.BAD_INPUT, f"{path} is the input; write to another file")


def _file(typed: str) -> File:
    try:
        if typed == "-":
            return File("standard input", sys.stdin.buffer.read())
        return File(typed, Path(typed).read_bytes(), Path(typed))
    except OSError as error:
        raise Stop(Exit.BAD_INPUT, f"{typed}: {error.strerror or error}") from None


def _from_json(content: bytes, source: str, options: TypedOptions) -> JobInput:
    if stray := [_flag(name) for name in _read_options(options)]:
        raise Stop(
            Exit.BAD_INPUT, f"{stray[0]} is for a parts list or a fault tree, but {source} is JSON"
        )
    try:
        data = parse_json(content)
    except (UnreadableJson, InvalidProblem) as error:
        raise Stop(Exit.BAD_INPUT, f"{source}: {error}") from None
    if not isinstance(data, dict):
        raise Stop(Exit.BAD_INPUT, f"{source} holds {show(data)}, but must hold a problem or a job")
    if is_job(data):
        return JobInput(data, source, root="")
    return JobInput({"problem": data}, source, root="/problem")


def _from_other_files(files: list[File], source: str, options: TypedOptions) -> JobInput:
    from kofn.formats.imports import read_files

    kind = kind_asked(options)
    uses, time = partial(question_uses, options), options.mission_time
    try:
        parts = read_files(files, uses, kind=kind, mission_time=time, **_read_options(options))
    except InvalidProblem as invalid:
        # A fault in a tree names its own file.
        names = tuple(f"{file.name}, line" for file in files)
        details = map(_with_flags, invalid.faults)
        reasons = (one if one.startswith(names) else f"{source}: {one}" for one in details)
        raise Stop(Exit.BAD_INPUT, *reasons) from None
    for notice in parts.notices:
        tell(f"Note: {notice.worded('command')}")
    if kind == "allocation" and parts.blocks and not parts.columns:
        raise Stop(
            Exit.BAD_INPUT,
            f"{source}: a goal needs a parts list too, with a row for each basic event that may "
            "be duplicated",
        )
    if kind == "allocation" and all("units" in subsystem for subsystem in parts.subsystems):
        tell(_how_to_free_the_units(parts.columns))
    problem = {"kind": kind, **parts.system}
    metadata: dict[str, Any] = {
        "parts_list": printable(", ".join(Path(file.name).name for file in files))[:1000]
    }
    if parts.warnings:
        metadata["notes"] = _notes_for(parts.notices)
    return JobInput({"problem": problem, "metadata": metadata}, source, root=None)


def _read_options(options: TypedOptions) -> dict[str, Any]:
    typed = {name: getattr(options, name) for name in _READ_OPTIONS}
    return {name: value for name, value in typed.items() if value not in (None, False, ())}


def _how_to_free_the_units(columns: Sequence[ColumnReading]) -> str:
    note = "Note: The list fixes the number of units everywhere"
    for name in ("units", "redundancy"):
        for one in columns:
            if one.name == name:
                return f'{note}; to add spares, give --column "column {one.column}=Min units".'
    return f"{note}."


def _notes_for(notices: Sequence[Notice]) -> list[str]:
    """Return them for the report, whose reader has no options. They must fit a job's metadata."""
    notes = [notice.text[:_LONGEST_NOTE] for notice in notices[:_MOST_NOTES]]
    more = len(notices) - _MOST_NOTES
    return [*notes, f"There were {more} more."] if more > 0 else notes


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _with_flags(fault: Fault) -> str:
    notice = notice_of(fault)
    if notice.remedies or len(fault.path) != 1 or fault.path[0] not in _READ_OPTIONS:
        return notice.worded("command")
    # A fault of an option's own value has that option as its place, and may begin with its name.
    name = str(fault.path[0])
    rest = re.sub(f"^{name.replace('_', '.')}(?= is )", "", notice.text)
    return _flag(name) + (f": {rest}" if rest == notice.text else rest)
