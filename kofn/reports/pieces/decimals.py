"""Numbers that are read together are written with one number of decimals."""

import math
from collections.abc import Sequence
from decimal import Decimal

from kofn.reports.pieces.wording import Chance, Given, tidy_exponent

_DIGITS = 4
_MOST_DECIMALS = 7
_MOST_FIGURES = 13


def aligned(cells: Sequence[float | Chance | Given]) -> list[str]:
    """As many decimals as the cell that needs most. Past seven, all get an exponent.

    >>> aligned([30, 2.5, 1234.567]), aligned([0.25, 3.2e-9]), aligned([Given(0.9), Given(0.85)])
    (['30.00', '2.50', '1,234.57'], ['2.500e-1', '3.200e-9'], ['0.90', '0.85'])
    >>> aligned([Chance(0.9), Chance(0.99999, 1.234e-5), Chance(1.0, 2e-20)])
    ['0.90000000', '0.99998766', '1 − 2e-20']
    >>> aligned([0.1072, Chance(0.64)])
    ['0.1072', '0.6400']
    """
    if any(isinstance(cell, int | float) for cell in cells):
        return _with_numbers(cells)
    texts = list(map(str, cells))
    if any("e" in text for cell, text in zip(cells, texts, strict=True) if type(cell) is Given):
        return _with_exponents(cells, texts)
    decimals = max((_decimals(text) for text in texts if _is_plain(text)), default=0)
    return [
        _padded(cell, decimals) if _is_plain(text) else text
        for cell, text in zip(cells, texts, strict=True)
    ]


def _with_numbers(cells: Sequence[float | Chance | Given]) -> list[str]:
    values = [cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)]
    others = [str(cell) for cell in cells if not isinstance(cell, int | float)]
    needed = [*map(_decimals_needed, values), *map(_decimals, filter(_is_plain, others))]
    decimals = max(needed, default=0)
    largest = max(map(abs, values), default=0)
    if largest >= 1 and decimals <= _MOST_DECIMALS + 2:
        # Beside whole numbers, two digits of a small one read better than 2.186e0.
        decimals = min(decimals, _MOST_DECIMALS)
    figures = decimals + len(f"{largest:.0f}")
    fits = decimals <= _MOST_DECIMALS and figures <= _MOST_FIGURES
    form = f",.{decimals}f" if fits else f".{_DIGITS - 1}e"

    def text(cell: float | Chance | Given) -> str:
        if isinstance(cell, int | float):
            return _number(cell, form)
        return _padded(cell, decimals) if fits and _is_plain(str(cell)) else str(cell)

    return list(map(text, cells))


def _decimals_needed(value: float) -> int:
    """For four digits, or for cents, but not for zeros at the end."""
    if not value:
        return 0
    for_digits = _DIGITS - 1 - math.floor(math.log10(abs(value)))
    most = max(for_digits, 2 if abs(value) < 1e6 else 0)
    return _decimals(f"{value:.{most}f}".rstrip("0") if most else "")


def _number(value: float, form: str) -> str:
    return tidy_exponent(f"{value + 0.0:{form}}") if value or "f" in form else "0"


def _is_plain(text: str) -> bool:
    return text.removeprefix("-").replace(".", "").isdigit()


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def _padded(cell: float | Chance | Given, decimals: int) -> str:
    if isinstance(cell, Chance):
        # The zeros must be true ones, so the digits come from the value and not from its text.
        exact = 1 - Decimal(cell.complement) if cell.complement is not None else cell.value
        return f"{cell.value if cell.value < 0.5 else exact:.{decimals}f}"
    return f"{Decimal(str(cell)):,.{decimals}f}"


def _with_exponents(cells: Sequence[float | Chance | Given], texts: Sequence[str]) -> list[str]:
    """Inputs keep every digit."""
    if not all(type(cell) is Given for cell in cells):
        return list(texts)
    values = [Decimal(text).normalize() for text in texts]
    decimals = max(len(value.as_tuple().digits) for value in values) - 1
    return [tidy_exponent(f"{value:.{decimals}e}") if value else "0" for value in values]
