"""Common-cause groups, expanded as the Open-PSA standard says.

Of a group of n, each set of k members has an event that fails just those, with the chance Q_k.
A member fails by its own event, with Q_1, or by that of any set that it is in.
"""

import math
from collections.abc import Sequence
from itertools import combinations

from kofn.core.faults import show
from kofn.formats.open_psa.definitions import Definition
from kofn.formats.open_psa.document import Element
from kofn.systems.spec.system import MOST_SUBSYSTEMS

# The level of each model's first factor. That of beta-factor is the whole group.
_FIRST_LEVELS = {"beta-factor": 0, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_LONGEST_NAME = 200


class CommonCause:
    """Raises `InvalidProblem` for a group that is malformed."""

    def __init__(self, group: Definition) -> None:
        self.group, self.size, self.model = (
            group,
            len(group.members),
            group.element.attribute("model"),
        )
        element, name = group.element, show(group.name)
        if self.model not in _FIRST_LEVELS:
            element.refuse(
                f"the common-cause group {name} has the model {show(self.model)}; use one of "
                + ", ".join(_FIRST_LEVELS)
            )
        parts = [
            one
            for part in element.content
            for one in (part.children if part.tag == "factors" else [part])
        ]
        totals, factors = (
            [one for one in parts if one.tag == tag] for tag in ("distribution", "factor")
        )
        is_whole = len(totals) == 1 and factors and len(parts) == len(factors) + 2
        if not is_whole or any(len(one.content) != 1 for one in (*totals, *factors)):
            element.refuse(
                f"the group {name} must have <members>, one <distribution> and a <factor> for each "
                "level, each with one value"
            )
        self.total = totals[0].content[0]
        self.factors = self._by_level(factors)
        levels = [self.size] if self.model == "beta-factor" else range(2, max(self.factors) + 1)
        if sum(math.comb(self.size, level) for level in levels) > MOST_SUBSYSTEMS:
            element.refuse(
                f"the group {name} makes over {MOST_SUBSYSTEMS:,} events; give fewer levels"
            )
        sets = (one for level in levels for one in combinations(group.members, level))
        self.shared = {
            self._name(members, number): members for number, members in enumerate(sets, 1)
        }
        """The members that each shared event fails."""

    def shares(self, factors: Sequence[float]) -> dict[int, float]:
        """Return Q_k over a member's whole chance, by k. The factors are in order of level."""
        if self.model == "beta-factor":
            return {1: 1 - factors[0], self.size: factors[0]}
        levels = range(1, max(self.factors) + 1)
        if self.model == "MGL":
            weights = [math.prod(factors[: k - 1]) * (1 - [*factors, 0][k - 1]) for k in levels]
        elif not math.isclose(total := math.fsum(factors), 1, abs_tol=1e-4) and (
            self.model == "phi-factor" or not total
        ):
            said = f"the factors of {show(self.group.name)} add up to {show(total)}"
            self.group.element.refuse(f"{said}, but must add up to 1")
        elif self.model == "phi-factor":
            return dict(zip(levels, factors, strict=True))
        else:
            failures = [k * alpha for k, alpha in zip(levels, factors, strict=True)]
            weights = [one / math.fsum(failures) for one in failures]
        return {k: weights[k - 1] / math.comb(self.size - 1, k - 1) for k in levels}

    def _by_level(self, factors: list[Element]) -> dict[int, Element]:
        first = _FIRST_LEVELS[self.model] or self.size
        by_level: dict[int, Element] = {}
        level = first - 1
        for factor in factors:
            text = factor.attributes.get("level", str(level + 1)).strip()
            level = int(text) if text.isascii() and text.isdigit() and len(text) < 9 else 0
            # A beta factor has one meaning, whatever level it is given.
            by_level[first if self.model == "beta-factor" else level] = factor.content[0]
        if (
            sorted(by_level) != list(range(first, first + len(factors)))
            or max(by_level) > self.size
        ):
            self.group.element.refuse(
                f"the group {show(self.group.name)} must have one <factor> for each level from "
                f"{first} on, up to {self.size} at most"
            )
        return dict(sorted(by_level.items()))

    def _name(self, members: Sequence[str], number: int) -> str:
        if len(members) == self.size:
            return f"{self.group.name[:180]} (common cause)"
        name = f"{self.group.name} (common cause: {', '.join(members)})"
        return (
            name
            if len(name) <= _LONGEST_NAME
            else f"{self.group.name[:170]} (common cause {number})"
        )
