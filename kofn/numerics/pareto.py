"""The Pareto set, or maxima of a set of vectors: the rows that no other row beats."""

import numpy as np

from kofn.numerics.arrays import Bools, Floats, Ints

_FEW = 192
_MOST_COMPARISONS = 4_000_000


def undominated(table: Floats) -> Ints:
    """The rows that no other matches or beats in every column, where lower is better.

    They come sorted by the first column, then the second, and so on. Of equal rows, the earliest
    is kept.
    """
    order = np.lexsort(table.T[::-1])
    if len(order) < 2 or table.shape[1] == 1:
        return order[:1]
    # Once sorted, a row can be beaten only by an earlier one, and the first column is settled.
    rest = table[order, 1:]
    if rest.shape[1] == 1:
        beaten = np.concatenate([[False], rest[1:, 0] >= np.minimum.accumulate(rest[:-1, 0])])
    elif len(rest) <= _FEW:
        beaten = _beaten_within(rest)
    elif rest.shape[1] == 2:
        beaten = _beaten_in_plane(rest)
    else:
        beaten = _beaten_by_sweeping(rest)
    kept: Ints = order[~beaten]
    return kept


def comparable(usage: Floats, bits: int = 42) -> Floats:
    """Rounded to `bits` bits, so that 0.1 + 0.2 and 0.3 compare as equal."""
    fraction, exponent = np.frexp(usage)
    rounded: Floats = np.ldexp(np.rint(fraction * 2.0**bits), exponent - bits)
    return rounded


def _covers(winners: Floats, rows: Floats) -> Bools:
    """Entry [i, j] says whether winner j is no higher than row i in every column."""
    if len(winners) * len(rows) < 2 * _FEW:
        return np.asarray((winners <= rows[:, None]).all(axis=2))
    covers = winners[:, 0] <= rows[:, :1]
    for column in range(1, rows.shape[1]):
        covers &= winners[:, column] <= rows[:, column, None]
    return covers


def _beaten_within(rows: Floats) -> Bools:
    beaten: Bools = np.argmax(_covers(rows, rows), axis=1) < np.arange(len(rows))
    return beaten


def _beaten_by_sweeping(rows: Floats) -> Bools:
    """Takes the earliest rows as winners, and strikes out all the later ones that they beat."""
    beaten = np.ones(len(rows), dtype=bool)
    alive = np.arange(len(rows))
    while len(alive):
        size = max(8, min(_FEW, _MOST_COMPARISONS // len(alive)))
        head, alive = alive[:size], alive[size:]
        head = head[~_beaten_within(rows[head])]
        beaten[head] = False
        alive = alive[~_covers(rows[head], rows[alive]).any(axis=1)]
    return beaten


def _beaten_in_plane(rows: Floats) -> Bools:
    """In n log² n: at each scale, the earlier half of every block is set against its later half."""
    count = len(rows)
    # Ranks break ties by position, so an earlier row that is no higher has the lower rank.
    by_first = np.argsort(rows[:, 0], kind="stable")
    second = np.empty(count, dtype=np.int64)
    second[np.argsort(rows[:, 1], kind="stable")] = np.arange(count)
    beaten = np.zeros(count, dtype=bool)
    for level in range((count - 1).bit_length()):
        block = by_first >> (level + 1)
        small = block.astype(np.uint16) if count >> (level + 1) < 2**16 else block
        order = by_first[np.argsort(small, kind="stable")]
        is_later = (order >> level) & 1
        # Each block's values lie below the last block's, which restarts the running minimum.
        shifted = second[order] - (order >> (level + 1)) * (2 * count)
        lowest = np.minimum.accumulate(shifted + is_later * count)
        lost = order[lowest < shifted * is_later + (is_later - 1) * (1 << 62)]
        beaten[lost] = True
        by_first = by_first[~beaten[by_first]]
    return beaten
