import numpy as np
import pytest

from kofn.numerics.pareto import comparable, undominated


@pytest.mark.parametrize("columns", [1, 2, 3, 4, 9])
@pytest.mark.parametrize(("rows", "values"), [(1, 3), (12, 3), (150, 6), (900, 12), (900, 10**6)])
def test_against_comparing_every_pair(columns, rows, values):
    table = np.random.default_rng(rows).integers(values, size=(rows, columns)).astype(float)
    table[:, -1] -= table[:, :-1].sum(axis=1)
    covers = (table[:, None] <= table).all(axis=2)
    beats = covers & (~covers.T | np.triu(np.ones((rows, rows), dtype=bool), 1))
    assert sorted(undominated(table)) == np.flatnonzero(~beats.any(axis=0)).tolist()


def test_sums_of_decimals_compare_as_written():
    first, second, third = comparable(np.array([0.1 + 0.2, 0.3, 0.3000000001]))
    assert first == second < third
