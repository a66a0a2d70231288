"""Every figure of an analysis, against a count over all the states of all the units."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

import kofn
from kofn.analysis.account import analyse
from kofn.core.control import TooLarge
from kofn.reports.views.lookup import summary_of
from tests.kofn.reports.svg import texts_in
from tests.support.seeds import first_of

MISSION = 700
SHAPES = ("series", "blocks", "network", "outputs", "demand")
DATA = ("mission", "repair", "both")
CASES = first_of([(*case, seed) for seed in range(8) for case in product(SHAPES, DATA)], 30)


def drawn(shape, data, seed):
    """Return a system of five groups with ten units at most."""
    draw = random.Random(f"{shape} {data} {seed}")
    groups = []
    for name, units in zip("ABCDE", draw.sample([1, 1, 2, 2, 3, 1, 2], 5), strict=True):
        group = {"name": name, "units": units, "mtbf": draw.uniform(900, 9000)}
        group["resources"] = {"cost": draw.randint(1, 40) * 25}
        if shape == "demand":
            group["capacity"] = draw.choice([50, 70, 110]) if units > 1 else 110
        else:
            group["required"] = draw.randint(1, units)
        if data != "mission":
            group |= {"mttr": draw.uniform(5, 400), "repair_cost": draw.randint(0, 90)}
        groups.append(group)
    system = {"subsystems": groups} | ({} if data == "repair" else {"mission_time": MISSION})
    a, b, c, d, e = draw.sample("ABCDE", 5)
    if shape == "blocks":
        vote = {"at_least": 2, "of": [b, c, {"series": [d, draw.choice("ABCDE")]}]}
        system["structure"] = {"series": [a, draw.choice([vote, {"parallel": [vote, e]}]), e]}
        system["structure"] = draw.choice(
            [system["structure"], {"parallel": [e, {"series": [a, vote]}]}]
        )
    elif shape == "network":
        ends = zip(["sa", "sb", "ab", "at", "bt"], [a, b, c, d, e], strict=True)
        links = [{"from": pair[0], "to": pair[1], "subsystem": name} for pair, name in ends]
        nodes = {"a": draw.choice("ABCDE")}
        system["structure"] = {"network": {"links": links, "terminals": ["s", "t"], "nodes": nodes}}
    elif shape == "outputs":
        outputs = [{"series": [a, b]}, {"series": [a, c]}, {"parallel": [d, e]}]
        system["performance"] = {"outputs": outputs, "levels": [9, 6, 2, 0], "required_level": 6}
    elif shape == "demand":
        levels = [{"level": 100, "weight": 1}, {"level": draw.choice([30, 60]), "weight": 3}]
        system["performance"] = {"demand": levels}
    return system


def works(part, up):
    if isinstance(part, str):
        return part in up
    if network := part.get("network"):
        alive = [
            {link["from"], link["to"]}
            for link in network["links"]
            if link["subsystem"] in up
            and all(
                network["nodes"].get(link[end], link["subsystem"]) in up for end in ("from", "to")
            )
        ]
        reached = {"s"}
        for _ in alive:
            reached = reached.union(*(pair for pair in alive if pair & reached))
        return "t" in reached
    parts = part.get("series") or part.get("parallel") or part["of"]
    needed = len(parts) if "series" in part else part.get("at_least", 1)
    return sum(works(one, up) for one in parts) >= needed


def system_works(system, up):
    if outputs := system.get("performance", {}).get("outputs"):
        return sum(works(one, up) for one in outputs) >= 2
    return works(system.get("structure", {"series": list("ABCDE")}), up)


class States:
    """Each way for the groups to have so many units failed."""

    def __init__(self, system):
        self.system, self.groups = system, system["subsystems"]
        self.failed = list(product(*(range(group["units"] + 1) for group in self.groups)))
        self.demand = system.get("performance", {}).get("demand")

    def chances(self, index):
        def chance(group, failed):
            fails = -math.expm1(-MISSION / group["mtbf"])
            if index == "availability":
                fails = group["mttr"] / (group["mtbf"] + group["mttr"])
            return (
                math.comb(group["units"], failed)
                * fails**failed
                * (1 - fails) ** (group["units"] - failed)
            )

        return np.array([math.prod(map(chance, self.groups, state)) for state in self.failed])

    def up(self, state):
        pairs = zip(self.groups, state, strict=True)
        return {
            group["name"] for group, lost in pairs if group["units"] - lost >= group["required"]
        }

    def capacity(self, state, perfect=None):
        pairs = zip(self.groups, state, strict=True)
        return min(
            (one["units"] - lost) * one["capacity"] for one, lost in pairs if one["name"] != perfect
        )

    def down(self, state, perfect=None):
        """Return the share of the time that the system is down in this state."""
        if self.demand:
            short = [self.capacity(state, perfect) < one["level"] for one in self.demand]
            return np.average(short, weights=[one["weight"] for one in self.demand])
        return not system_works(self.system, self.up(state) | {perfect})

    def fails(self, index, perfect=None):
        return self.chances(index) @ [self.down(state, perfect) for state in self.failed]

    def shares(self, index):
        return {name: 1 - self.fails(index, name) / self.fails(index) for name in "ABCDE"}

    def life_cycle_cost(self):
        purchase = sum(one["units"] * one["resources"]["cost"] for one in self.groups)
        repairs = sum(
            one["units"] * one["repair_cost"] / (one["mtbf"] + one["mttr"]) for one in self.groups
        )
        return purchase + 50_000 * (repairs + 3 * self.fails("availability"))

    def minimal_cuts(self):
        cuts = []
        for size in 1, 2, 3:
            for names in map(set, combinations("ABCDE", size)):
                if not any(cut <= names for cut in cuts) and not system_works(
                    self.system, set("ABCDE") - names
                ):
                    cuts.append(names)
        return cuts


def analysed(problem):
    loaded = kofn.load(problem)
    return analyse(loaded, loaded.solve())


def check_weak_spots(design, states):
    for index in design.chance_indices:
        assert design.shares(index) == approx(states.shares(index), abs=1e-9)
    fatal = [state for state in states.failed if states.down(state)]
    fewest = min(map(sum, fatal))
    assert design.tolerance.failures == (fewest - 1 if fewest else None)
    singles = sorted("ABCDE"[state.index(1)] for state in fatal if fewest and sum(state) == 1)
    assert design.tolerance.single_points == singles
    if design.cut_sets:
        assert sorted(map(sorted, design.cut_sets.sets)) == sorted(
            map(sorted, states.minimal_cuts())
        )


@pytest.mark.parametrize("case", CASES, ids=str)
def test_an_evaluation(case):
    shape, data, _ = case
    states = States(system := drawn(*case))
    analysis = analysed({"kind": "evaluation", **system})
    result, design = analysis.result, analysis.design
    assert design.index == ("reliability" if data == "mission" else "availability")
    by_repair = data == "repair" or (data == "both" and shape == "demand")
    assert result.importance_index == ("availability" if by_repair else "reliability")
    criticality = {row.name: row.criticality for row in result.design}
    assert criticality == approx(states.shares(result.importance_index), abs=1e-9)
    if data != "mission":
        shares = {row.name: row.downtime_share for row in result.design}
        assert shares == approx(states.shares("availability"), abs=1e-9)
    check_weak_spots(design, states)
    assert (result.fault_tolerance, result.single_points_of_failure) == design.tolerance
    if shape == "demand":
        delivered = [
            np.average(
                [min(states.capacity(state), one["level"]) for one in states.demand], weights=[1, 3]
            )
            for state in states.failed
        ]
        assert design.supply.delivered == approx(states.chances(design.index) @ delivered)


@pytest.mark.parametrize("case", list(product(("blocks", "network"), DATA, [0, 1])), ids=str)
def test_each_chance_of_a_cut_set_is_under_the_name_of_its_index(case):
    states = States(system := drawn(*case))
    tables = summary_of(analysed({"kind": "evaluation", **system})).tables
    table = next(table for table in tables if table.title == "Minimal cut sets")
    headings = {
        "availability": "Unavailability with repair",
        "reliability": "Unreliability without repair",
    }
    indices = [index for index in headings if headings[index] in table.headings]
    assert len(indices) == (2 if case[1] == "both" else 1)
    for index, row in product(indices, table.rows):
        all_down = [states.up(state).isdisjoint(row[0].split(", ")) for state in states.failed]
        assert row[table.headings.index(headings[index])] == approx(
            states.chances(index) @ all_down
        )


@pytest.mark.parametrize("shape", ["series", "blocks", "network"])
def test_the_bars_of_the_downtime_plot_are_the_shares_of_the_downtime(shape):
    states = States(system := drawn(shape, "both", 0))
    plots = summary_of(analysed({"kind": "evaluation", **system})).plots
    texts = texts_in(
        next(one for one in plots if one.title == "Where downtime comes from").draw().sheets[0]
    )
    labels = [float(text[:-1].lstrip("<>")) / 100 for text in texts if text.endswith("%")]
    bars = dict(zip([text for text in texts if text in "ABCDE"], labels, strict=True))
    assert bars == approx(states.shares("availability"), rel=0.05, abs=1e-4)
    assert "Share of the downtime" in texts


def with_units(system, units):
    groups = [
        group | {"units": units.get(group["name"], group["units"])}
        for group in system["subsystems"]
    ]
    return States(system | {"subsystems": groups})


@pytest.mark.parametrize("case", CASES, ids=str)
def test_an_allocation_beside_what_is_installed(case):
    system, is_repaired = drawn(*case), case[1] != "mission"
    groups = [
        {**group, "installed": group["units"], "units": None, "max_units": 3}
        for group in system["subsystems"]
    ]
    goal = {
        "maximize": "reliability",
        "budgets": {"cost": sum(2 * one["resources"]["cost"] for one in groups) + 2000},
    }
    if is_repaired:
        goal = {
            "minimize": "life_cycle_cost",
            "life_cycle": {"horizon": 50_000, "downtime_cost": 3},
        }
    analysis = analysed({"kind": "allocation", **system, **goal, "subsystems": groups})
    result, index = analysis.result, "availability" if is_repaired else "reliability"
    chosen = {row.name: row.units for row in result.design}
    before, after = States(system), with_units(system, chosen)
    assert analysis.index == index
    assert getattr(result.as_it_stands, f"un{index}") == approx(before.fails(index))
    check_weak_spots(analysis.design, after)

    more = {one["name"]: max(0, chosen[one["name"]] - one["installed"]) for one in groups}
    price = sum(more[one["name"]] * one["resources"]["cost"] for one in groups)
    assert {lot.subsystem: lot.number for lot in analysis.upgrade.added} == {
        name: more[name] for name in more if more[name]
    }
    assert analysis.upgrade.price == {"cost": price}
    if not is_repaired:
        return
    assert result.as_it_stands.life_cycle_cost.total == approx(before.life_cycle_cost())
    running = before.life_cycle_cost() - result.as_it_stands.resources["cost"]
    saving = running - (after.life_cycle_cost() - result.resources["cost"]) - price
    assert (analysis.upgrade.saving or 0) == approx(saving, abs=1e-6)
    assert analysis.neighbours
    for _, other, cost in analysis.neighbours[:4]:
        assert cost.total == approx(
            with_units(system, chosen | {other.name: other.units}).life_cycle_cost()
        )


def test_an_estimate_has_its_shares_and_single_points_but_no_tolerance(monkeypatch):
    def refuse(*_):
        raise TooLarge

    monkeypatch.setattr("kofn.systems.structures.modules.shared_diagram", refuse)
    monkeypatch.setattr("kofn.systems.structures.modules.graph_diagram", refuse)
    system = drawn("network", "repair", 0)
    exact = States(system)
    analysis = analysed({"kind": "evaluation", **system})
    result = analysis.result
    assert (result.exact, result.fault_tolerance) == (False, None)
    assert analysis.design.shares("availability") == approx(exact.shares("availability"), abs=0.1)
    fatal = [state for state in exact.failed if sum(state) == 1 and exact.down(state)]
    assert result.single_points_of_failure == sorted("ABCDE"[state.index(1)] for state in fatal)
    assert "estimated to be down" in summary_of(analysis).decision


@pytest.mark.parametrize("seed", first_of(range(10), 2))
def test_the_next_designs_of_a_safety_function_are_its_frontier(seed):
    draw = random.Random(seed)
    options = {"votes": ["1oo1", "1oo2", "2oo3"], "test_intervals": [4380, 8760]}
    groups = [
        {
            "name": name,
            "dangerous_undetected": draw.uniform(1e-7, 3e-6),
            "common_cause": 0.05,
            "test_cost": draw.uniform(50, 300),
            "resources": {"cost": draw.randint(500, 5000)},
        }
        for name in "AB"
    ]
    problem = {"kind": "safety_function", "life_cycle": {"horizon": 87_600}}
    every = []
    for picks in product(product(*options.values()), repeat=2):
        pairs = zip(groups, picks, strict=True)
        fixed = [
            group | {"votes": [vote], "test_intervals": [hours]} for group, (vote, hours) in pairs
        ]
        design = kofn.load(problem | {"subsystems": fixed}).solve()
        every.append((design.cost, design.pfd))
    frontier = sorted(
        one for one in every if not any(other[0] <= one[0] and other[1] < one[1] for other in every)
    )
    middle = len(frontier) // 2
    target = {"target": {"pfd": frontier[middle][1]}}
    analysis = analysed(problem | target | {"subsystems": [group | options for group in groups]})
    expected = frontier[max(0, middle - 5) : middle] + frontier[middle + 1 : middle + 6]
    assert np.array([(one.cost, one.pfd) for one in analysis.neighbours]) == approx(
        np.array(expected)
    )
