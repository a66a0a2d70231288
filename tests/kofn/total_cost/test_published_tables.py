"""The tables of Suich and Patterson, NASA TM-103197, with the misprints corrected."""

import pytest
from pytest import approx

from kofn.total_cost.problem import TotalCost
from kofn.total_cost.spec import LossStep, Supplier

SATELLITE = {
    "model": 4,
    "other_reliability": 0.9,
    "mission_time": 61_320,
    "critical_output": 0.1,
    "critical_loss": 163,
}


def outline(design):
    return design.units, design.required, design.total_cost


def model_2(*suppliers, **options):
    return TotalCost(
        model=2, other_reliability=0.99, failure_loss=1000, suppliers=suppliers, **options
    ).solve()


@pytest.mark.parametrize(
    ("loss", "winner", "total"),
    [(10, "A", 1.9), (50, "B", 4.25), (100, "C", 6.25), (1000, "D", 19)],
)
def test_table_1_picks_among_whole_subsystems(loss, winner, total):
    offers = zip("ABCD", (0.9, 0.95, 0.975, 0.99), (1, 2, 4, 10), strict=True)
    suppliers = [Supplier(name=name, reliability=p, module_cost=cost) for name, p, cost in offers]
    result = TotalCost(
        model=1, required=1, units=1, other_reliability=0.9, failure_loss=loss, suppliers=suppliers
    ).solve()
    assert (result.best.supplier, result.best.total_cost) == (winner, approx(total))
    assert [design.supplier for design in result.suppliers] == list("ABCD")
    assert len(result.alternatives) == 3


@pytest.mark.parametrize(
    ("loss", "units", "total"), [(10, 1, 1.45), (50, 2, 2.1125), (100, 2, 2.225), (1000, 3, 3.1125)]
)
def test_table_2_counts_spares(loss, units, total):
    module = Supplier(name="S", reliability=0.95, module_cost=1)
    problem = TotalCost(
        model=1, required=1, other_reliability=0.9, failure_loss=loss, suppliers=[module]
    )
    assert outline(problem.solve().best) == approx((units, 1, total))


def test_table_3_lists_every_design():
    result = model_2(
        Supplier(name="S", reliability=0.95, full_size_cost=2), max_units=6, explain=True
    )
    table = {(row.units, row.required): row for row in result.table}
    assert list(table) == [(n, k) for n in range(1, 7) for k in range(1, n + 1)]
    assert outline(result.best) == approx((4, 2, 5.4010), abs=1e-4)
    assert outline(result.alternatives[0]) == approx((6, 3, 5.6471), abs=1e-4)
    assert table[6, 3].expected_loss == approx(0.0855, abs=1e-4)
    assert table[5, 5].total_cost == approx(227.1982, abs=1e-4)
    assert table[5, 5].reliability == approx(0.95**5)
    assert table[5, 5].critical_reliability is None


@pytest.mark.parametrize(
    ("cost", "row"),
    [
        (1, [(16, 7, 4.34), (10, 5, 3.39), (7, 4, 2.84), (2, 1, 2.09), (3, 2, 1.85)]),
        (2, [(12, 5, 8.35), (8, 4, 6.49), (4, 2, 5.40), (3, 2, 3.99), (1, 1, 2.99)]),
        (5, [(8, 3, 19.76), (6, 3, 15.16), (2, 1, 12.48), (3, 2, 9.53), (1, 1, 5.99)]),
    ],
)
def test_table_4_chooses_the_size_of_module(cost, row):
    for reliability, printed in zip((0.8, 0.9, 0.95, 0.99, 0.999), row, strict=True):
        result = model_2(Supplier(name="S", reliability=reliability, full_size_cost=cost))
        assert outline(result.best) == approx(printed, abs=0.01)


@pytest.mark.parametrize(
    ("launch", "column"),
    [
        (0.5, [(14, 6, 6.37), (4, 2, 6.63), (1, 1, 6.49)]),
        (1, [(12, 5, 8.35), (4, 2, 7.86), (1, 1, 6.99)]),
        (2, [(10, 4, 12.22), (4, 2, 10.33), (1, 1, 7.99)]),
        (3, [(10, 4, 16.01), (2, 1, 12.48), (1, 1, 8.99)]),
    ],
)
def test_table_5_adds_the_launch(launch, column):
    result = model_2(
        *(
            Supplier(name=f"S{cost}", reliability=p, full_size_cost=cost, launch_cost=launch)
            for p, cost in [(0.8, 1), (0.95, 2), (0.999, 5)]
        )
    )
    for design, printed in zip(result.suppliers, column, strict=True):
        assert outline(design) == approx(printed, abs=0.01)


@pytest.mark.parametrize(
    ("cost", "row"),
    [
        (1, [(10, 2, 7.35), (10, 3, 5.43), (4, 2, 2.90)]),
        (5, [(4, 1, 25.16), (3, 1, 19.22), (2, 1, 11.03)]),
        (10, [(3, 1, 40.38), (2, 1, 31.90), (1, 1, 20.69)]),
    ],
)
def test_table_6_follows_from_a_flat_partial_loss(cost, row):
    flat = [LossStep(below=1, loss=163 / 0.9)]
    for rate, printed in zip((15e-6, 10e-6, 2.5e-6), row, strict=True):
        supplier = Supplier(name="S", failure_rate=rate, full_size_cost=cost)
        best = TotalCost(**SATELLITE, partial_loss=flat, suppliers=[supplier]).solve().best
        assert outline(best) == approx(printed, abs=0.005)


def test_the_loss_that_the_text_states_gives_another_optimum():
    supplier = Supplier(name="S", failure_rate=15e-6, full_size_cost=1)
    best = TotalCost(**SATELLITE, suppliers=[supplier]).solve().best
    assert outline(best) == approx((17, 5, 6.32), abs=0.005)
