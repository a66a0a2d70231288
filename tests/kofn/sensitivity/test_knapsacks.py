import itertools

import numpy as np
import pytest

from kofn.core.control import Control
from kofn.sensitivity.inner.knapsacks import ABSENT, Knapsacks, solve_knapsacks


def enumerated(knapsacks, which):
    """The least (value, weights...) of all choices that fit."""
    _, groups, width = knapsacks.values.shape
    choices = np.array(list(itertools.product(range(width), repeat=groups)))
    totals = np.array([totals_of(knapsacks, which, choice) for choice in choices])
    fits = (totals[:, 0] < ABSENT) & (totals[:, 1:] <= knapsacks.limits).all(axis=1)
    return min(map(tuple, totals[fits]), default=None)


def totals_of(knapsacks, which, options):
    tables = [knapsacks.values[which], *knapsacks.weights[:, which]]
    return tuple(table[np.arange(len(options)), options].sum() for table in tables)


@pytest.mark.parametrize("limit_count", [0, 1, 2, 3])
@pytest.mark.parametrize("whole", [False, True])
def test_every_knapsack_agrees_with_enumeration(limit_count, whole):
    rng = np.random.default_rng(limit_count)
    numbers = rng.uniform(0, 6, (1 + limit_count, 60, 4, 3))
    numbers = numbers.round() if whole else numbers
    numbers[0, :, 1, 2] = ABSENT
    knapsacks = Knapsacks(numbers[0], numbers[1:], np.full(limit_count, 6.0 + 2 * limit_count))
    options, settled = solve_knapsacks(knapsacks, Control())
    assert settled.all()
    for which, chosen in enumerate(options):
        found = totals_of(knapsacks, which, chosen) if chosen[0] >= 0 else None
        assert found == enumerated(knapsacks, which)


def test_a_knapsack_with_too_many_equal_choices_is_left_unsettled():
    values = np.tile([0.0, 1.0], (1, 20, 1))
    knapsacks = Knapsacks(values, 1 - values[None], np.array([10.5]))
    assert not solve_knapsacks(knapsacks, Control()).settled.any()
