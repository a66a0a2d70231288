"""What a caller can say about a file that does not speak for itself."""

from dataclasses import dataclass
from typing import Literal

from kofn.limits import Name


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None is needed unless a message asks for it."""

    decimal_mark: Literal["point", "comma"] | None = None
    """Says whether 1,234 and 1.234 are near one or near a thousand."""
    encoding: Name | None = None
    """The code page of a CSV file that is not Unicode, such as cp1251."""
    sheet: Name | None = None
    """The sheet to read, where a workbook has several parts lists."""
    skip_columns: str | None = None
    """Columns to leave out, by header or by letter, separated by commas."""
