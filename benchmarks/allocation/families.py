"""Seeded families of series problems, as the JSON that a client would post."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

RESOURCES = ("cost", "weight", "volume", "power", "heat", "labour", "slots", "spares")


@dataclass(frozen=True)
class Family:
    name: str
    budgets: int = 1
    whole: bool = False
    choices: int = 1
    mixing: bool = False
    target: bool = False
    """Least cost for a reliability; any further resources keep their budgets."""
    types: int | None = None
    """How many different subsystems there are, if they repeat."""
    correlated: bool = False
    scatter: float = 1.0
    """How much the subsystems differ: near 0 they are near twins."""
    decades: float = 0.0
    """Over how many powers of ten their prices spread, besides."""
    largest: int = 1000

    def problem(self, size: int, seed: int = 0) -> dict[str, Any]:
        rng = np.random.default_rng([seed, size, *self.name.encode()])
        # Longer series get better units, as real ones must.
        worst = min(0.3, 1.5 / size**0.4)
        types = [self._choices(rng, worst) for _ in range(self.types or size)]
        groups = [types[index % len(types)] for index in range(size)]
        problem: dict[str, Any] = {"kind": "allocation"}
        budgets = {
            name: round(2.9 * sum(np.mean([u["resources"][name] for u in g]) for g in groups), 2)
            for name in RESOURCES[: self.budgets]
        }
        if self.target:
            del budgets["cost"]
            hazard = sum(
                np.mean([1 - unit["reliability"] for unit in group]) ** 3 for group in groups
            )
            problem |= {"minimize": "cost", "target": {"reliability": round(math.exp(-hazard), 6)}}
        else:
            problem["maximize"] = "reliability"
        if budgets:
            problem["budgets"] = {name: float(limit) for name, limit in budgets.items()}
        problem["subsystems"] = [
            self._subsystem(index, group) for index, group in enumerate(groups)
        ]
        return problem

    def _choices(self, rng: np.random.Generator, worst: float) -> list[dict[str, Any]]:
        units = []
        for _ in range(self.choices):
            fails = worst / 8 + self.scatter * rng.uniform(0, worst * 7 / 8)
            amounts = 1 + self.scatter * rng.uniform(0, 9, self.budgets)
            if self.decades:
                amounts *= 10 ** rng.uniform(0, self.decades)
            if self.correlated:
                amounts = -2 * math.log(fails) + rng.uniform(0, 0.05, self.budgets)
            rounded = np.rint(amounts) if self.whole else np.round(amounts, 7)
            resources = dict(zip(RESOURCES, rounded.tolist(), strict=False))
            units.append({"reliability": round(1 - fails, 5), "resources": resources})
        return units

    def _subsystem(self, index: int, units: list[dict[str, Any]]) -> dict[str, Any]:
        if len(units) == 1:
            return {"name": f"S{index}", "max_units": 8, **units[0]}
        choices = [{"name": f"T{place}", **unit} for place, unit in enumerate(units)]
        mixing = {"mixing": True, "max_units": 5} if self.mixing else {"max_units": 6}
        return {"name": f"S{index}", **mixing, "choices": choices}


FAMILIES = (
    Family("1 budget, whole", whole=True, largest=10_000),
    Family("1 budget, real", largest=10_000),
    Family("2 budgets, whole", budgets=2, whole=True),
    Family("2 budgets, real", budgets=2),
    Family("3 budgets, real", budgets=3),
    Family("3 choices, 2 budgets", budgets=2, whole=True, choices=3),
    Family("mixing, 2 budgets", budgets=2, whole=True, choices=3, mixing=True),
    Family("target, whole", whole=True, target=True, largest=10_000),
    Family("target, real", target=True),
    Family("target and budget", budgets=2, choices=2, target=True),
    Family("identical", types=1, largest=10_000),
    Family("5 types, 2 budgets", budgets=2, types=5),
    Family("correlated", choices=2, correlated=True),
    Family("4 budgets", budgets=4),
    Family("6 budgets", budgets=6, largest=200),
    Family("8 budgets", budgets=8, largest=200),
    Family("8 budgets, whole", budgets=8, whole=True, largest=200),
    Family("3 choices, 4 budgets", budgets=4, choices=3, largest=200),
    Family("20 choices, 2 budgets", budgets=2, choices=20, largest=200),
    Family("200 choices, 2 budgets", budgets=2, choices=200, largest=200),
)
