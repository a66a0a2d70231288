"""Finds the tables in a document: those drawn with bars, and whatever stands in a code fence.

A Markdown parser would drop the extra cells of a long row in silence, and knows no other drawn
table, so it is used only for the markup inside cells.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby
from typing import Any

from kofn.formats.notices import refusal
from kofn.formats.parts_lists.sheet import MOST_CELLS, Row, Sheet, SheetCell, tidy

_MOST_TABLES = 200
_LINES_OF_CAPTION = 12
_LONGEST_MARKED_UP = 300
_FENCE = re.compile(r"[ \t>]*(?:```|~~~)")
_RULE = re.compile(r"[-+=:|\s─-╿]*")
_DRAWN = re.compile(r"[-=] ?:? ?[|+]|[|+] ?:? ?[-=]|[─━═][┬┼┳╇╋╪╤╦╬]")
_BAR = re.compile(r"(?<!\\)\||[│┃║]")
# Two prices in a cell also stand between dollar signs.
_FORMULA = re.compile(r"\$(?=[^$]*[\\^]|[A-Za-z][\w{}()]*\$)([^$]+)\$")
_LATEX = {"lambda": "λ", "mu": "μ", "pi": "π", "times": "×", "cdot": "×", "approx": "≈"}
_COMMAND = re.compile(rf"\\({'|'.join(_LATEX)}|text|mathrm|mathbf|[,;! ])|[{{}}]")


def read_tables(text: str, read_fenced: Callable[[str], Sheet]) -> list[Sheet]:
    """Return each table of a document as a sheet, named after its heading, with rows by line."""
    # Splitting a long file into lines is dear, and most show at once that they are no document.
    lines = re.split(r"\r\n?|\n", text) if _DRAWN.search(text) or re.search("```|~~~", text) else []
    # A row of dashes for missing values, -|-|-, is no rule.
    rules = (line for line in lines if _RULE.fullmatch(line) and _DRAWN.search(line))
    is_drawn = any(re.search(r"--|==|:-|-:|[─━═]|^\| ?- ?\|", rule) for rule in rules)
    if not (is_drawn or any(map(_FENCE.match, lines))):
        return []
    if sum(len(_BAR.findall(line)) for line in lines) > MOST_CELLS + len(lines):
        raise refusal(f"the file has over {MOST_CELLS:,} cells; remove the columns not needed")
    sheets: dict[str, Sheet] = {}
    # The lines of a comment stay, so that the others keep their numbers.
    text, end, rest = "\n".join(lines).rpartition("-->")
    shown = re.sub(r"(?s)<!(?=--).*?-->", lambda found: "\n" * found[0].count("\n"), text + end)
    blocks = _blocks(lines := (shown + rest).split("\n"))
    tabled = {number for _, numbers, _ in blocks for number in numbers}
    for heading, numbers, is_drawn in blocks:
        if len(sheets) == _MOST_TABLES:
            raise refusal(f"the file has over {_MOST_TABLES} tables; copy out the parts list alone")
        if is_drawn:
            drawn = (_drawn_row(number, lines[number - 1]) for number in numbers)
            rows, separator = [row for row in drawn if row], "|"
        else:
            fenced = read_fenced("\n".join(lines[number - 1] for number in numbers))
            rows = [row._replace(number=row.number + numbers[0] - 1) for row in fenced.rows]
            separator = fenced.separator or ""
        name = heading if heading and heading not in sheets else f"line {numbers[0]}"
        above = _prose(lines, range(numbers[0] - 1, 0, -1), tabled)
        below = _prose(lines, range(numbers[-1] + 1, len(lines) + 1), tabled)
        sheets[name] = Sheet(rows, name=name, separator=separator, captions=[*above, *below])
    return list(sheets.values())


def _prose(lines: list[str], numbers: range, tabled: set[int]) -> list[str]:
    """Return the nearest of these lines, up to another table or section."""
    found: list[str] = []
    for number in numbers[:_LINES_OF_CAPTION]:
        if number in tabled:
            # What stands between two tables may be the caption of the second.
            return found if numbers.step < 0 else []
        if (line := lines[number - 1]).startswith("#"):
            return [*found, _shown(line)] if numbers.step < 0 else found
        found.append(_shown(line))
    return found


def _blocks(lines: list[str]) -> list[tuple[str, list[int], bool]]:
    """Return for each table its heading, its line numbers, and whether it is drawn with bars."""

    def kinds() -> Iterator[tuple[str, str, int]]:
        heading, is_fenced = "", False
        for number, line in enumerate(lines, 1):
            if _FENCE.match(line):
                is_fenced = not is_fenced
                yield heading, "prose", number
            elif not is_fenced and re.match(r"#{1,6} [^|]*$", line):
                heading = _shown(line.lstrip("#"))[:60].strip()
                yield heading, "prose", number
            elif _BAR.search(line) or (_RULE.fullmatch(line) and _DRAWN.search(line)):
                yield heading, "drawn", number
            elif not (_RULE.fullmatch(line) and line.strip()):
                yield heading, "fenced" if is_fenced else "prose", number
            else:
                yield heading, "fenced" if is_fenced and line.isascii() else "drawn", number

    blocks: list[tuple[str, list[int], bool]] = []
    for (heading, kind), run in groupby(kinds(), key=lambda line: line[:2]):
        numbers = [number for *_, number in run]
        texts = [lines[number - 1] for number in numbers]
        follows_table = kind == "drawn" and blocks and blocks[-1][2]
        if follows_table and _continues(texts, lines[blocks[-1][1][-1] - 1]):
            blocks[-1][1].extend(numbers)
        elif kind != "prose" and len(numbers) > 1:
            blocks.append((heading, numbers, kind == "drawn"))
    return blocks


def _continues(block: list[str], last_line: str) -> bool:
    """Rows with no header of their own belong to the table above, whatever stands between."""
    if any(_RULE.fullmatch(line) for line in block[1:]):
        return False
    has_same_bars = len(_BAR.findall(block[0])) == len(_BAR.findall(last_line))
    return has_same_bars or bool(_BAR.match(block[0].lstrip("> ")))


def _drawn_row(number: int, line: str) -> Row | None:
    if _RULE.fullmatch(line):
        return None
    fields = _BAR.split(line.strip().lstrip("> "))
    fields = fields[not fields[0] : len(fields) - (not fields[-1])]
    cells = {at: SheetCell(text) for at, field in enumerate(fields) if (text := _shown(field))}
    if len(cells) == 1 and re.fullmatch(r"(\*\*|__).+\1", fields[min(cells)].strip()):
        # A bold line across a table heads a section, and the mark makes it a note.
        cells = {column: SheetCell(f"# {cell.text}") for column, cell in cells.items()}
    indent = len(re.findall(r"&(?:nb|e[mn])sp;|\xa0", "".join(fields[:2])))
    return Row(number, cells, len(fields), indent) if cells else None


def _shown(field: str) -> str:
    """Return the text of a cell as a reader of the rendered page sees it."""
    text = field.strip()
    if len(text) > _LONGEST_MARKED_UP or not re.search(r"[*_`<\[&\\$~]", text):
        return tidy(text)
    text = _FORMULA.sub(lambda formula: _COMMAND.sub(_sign, formula[1]), text)
    text = re.sub(r"(?<=\d) ?<br ?/?> ?(?=\d)", "; ", text)
    text = re.sub(r"<br ?/?>", " ", re.sub(r"<sup>(?=[-−]?\d)", "^", text))
    text = re.sub(r"</?(?:b|i|u|em|strong|su[bp]|code|span|small)\b[^<>]*>", "", text)
    tokens = _parser().parseInline(text)[0].children or []
    return tidy("".join(token.content for token in tokens))


def _sign(command: re.Match[str]) -> str:
    return _LATEX.get(command[1], "")


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False})
