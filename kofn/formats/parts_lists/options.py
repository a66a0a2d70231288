"""What a caller can say about a file that does not speak for itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from kofn.core.limits import Length, Name, Positive


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None is needed unless a message asks for it."""

    kind: Literal["allocation", "evaluation", "safety_function"] = "allocation"
    """The problem that the subsystems are for. For an evaluation each gets its `units`."""
    column: Annotated[Sequence[Annotated[str, Length(1, 500)]], Length(0, 200)] | None = None
    """`HEADER=READ AS` reads a column as if it had the second header. It may be repeated."""
    fill: Annotated[Sequence[Annotated[str, Length(1, 500)]], Length(0, 200)] | None = None
    """`HEADER=VALUE` says what the blanks of a column stand for. It may be repeated."""
    strict: bool = False
    """Refuses whatever would be guessed, and names the options that settle it."""
    repeats: Literal["choices", "parts", "modes"] | None = None
    """What rows with one name are: alternatives, parts that are all needed, or failure modes."""
    decimal_mark: Literal["point", "comma"] | None = None
    """Says whether 1,234 and 1.234 are near one or near a thousand."""
    encoding: Name | None = None
    """The code page of a text file that is not Unicode, such as cp1251."""
    sheet: Name | None = None
    """The sheet of a workbook, or the table of a document, where there are several lists."""
    skip_columns: str | None = None
    """Columns to leave out, by header or by letter, separated by commas."""
    skip_rows: str | None = None
    """Rows to leave out, by number, such as `4,9-12`."""
    keep_rows: str | None = None
    """Rows that are parts, although they look like totals or notes."""
    terminals: Annotated[str, Length(3, 4000)] | None = None
    """Nodes such as `A,B`. With the columns From and To, the list is a network that joins them."""
    top: Name | None = None
    """The gate of a fault tree that is the top event."""
    mission_time: Positive | None = None
    """In hours, for the expressions of a fault tree. It is 8,760 by default."""
