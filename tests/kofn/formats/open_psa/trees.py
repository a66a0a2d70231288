"""Small trees as XML, and their top events worked out by enumeration."""

import math
import random
from itertools import combinations, product

import kofn
from kofn.formats.files import File
from kofn.formats.imports import read_files

MONOTONE = ["and", "or", "or", "atleast"]
EVERY = [*MONOTONE, "not", "xor", "nand", "nor", "iff", "imply", "cardinality"]


def model(*definitions):
    return "\n".join(["<opsa-mef>", *definitions, "</opsa-mef>"])


def tree(*definitions, name="T"):
    return "\n".join([f'<define-fault-tree name="{name}">', *definitions, "</define-fault-tree>"])


def gate(name, connective, *names, attributes=""):
    parts = "".join(f'<event name="{one}"/>' for one in names)
    formula = f"<{connective} {attributes}>{parts}</{connective}>"
    return f'<define-gate name="{name}">{formula}</define-gate>'


def number(value):
    return value if isinstance(value, str) else f'<float value="{value!r}"/>'


def call(function, *arguments):
    return f"<{function}>{''.join(map(number, arguments))}</{function}>"


def event(name, value=0.1):
    return f'<define-basic-event name="{name}">{number(value)}</define-basic-event>'


def read(*texts, **options):
    names = (
        f"{place}.xml" if text.startswith("<") else "list.csv" for place, text in enumerate(texts)
    )
    return read_files(
        [File(name, text.encode()) for name, text in zip(names, texts, strict=True)], **options
    )


def evaluated(*texts, **options):
    system = read(*texts, kind="evaluation", **options).system
    return kofn.load({"kind": "evaluation", **system}).solve()


class RandomTree:
    def __init__(self, seed, connectives):
        self._rng, self._connectives = random.Random(seed), connectives
        self.chances = {
            f"e{n}": self._rng.uniform(0.01, 0.6) for n in range(self._rng.randint(3, 8))
        }
        self._gates = {}
        for place in range(self._rng.randint(2, 7)):
            self._gates[f"g{place}"] = self._formula(depth=0)
        self.top = f"g{place}"

    def _formula(self, depth):
        rng = self._rng
        if depth and rng.random() < 0.7 + depth / 10:
            return (
                rng.random() < 0.5
                if rng.random() < 0.04
                else rng.choice([*self.chances, *self._gates, *self._gates])
            )
        connective = rng.choice(self._connectives)
        count = {"not": 1, "imply": 2, "iff": 2}.get(connective, rng.randint(2, 4))
        low = rng.randint(1, count)
        return (
            connective,
            low,
            rng.randint(low, count),
            [self._formula(depth + 1) for _ in range(count)],
        )

    @property
    def xml(self):
        def written(formula):
            if isinstance(formula, bool):
                return f'<constant value="{str(formula).lower()}"/>'
            if isinstance(formula, str):
                return f'<event name="{formula}"/>'
            tag, low, high, parts = formula
            return f'<{tag} min="{low}" max="{high}">{"".join(map(written, parts))}</{tag}>'

        gates = (
            f'<define-gate name="{n}">{written(f)}</define-gate>' for n, f in self._gates.items()
        )
        return model(tree(*gates, *map(event, self.chances, self.chances.values())))

    def happens(self, failed, formula=None):
        formula = self.top if formula is None else formula
        if isinstance(formula, bool):
            return formula
        if isinstance(formula, str):
            return (
                self.happens(failed, self._gates[formula])
                if formula in self._gates
                else formula in failed
            )
        tag, low, high, parts = formula
        values = [self.happens(failed, part) for part in parts]
        return {
            "and": all(values),
            "or": any(values),
            "nand": not all(values),
            "nor": not any(values),
            "not": not values[0],
            "xor": sum(values) % 2 == 1,
            "iff": values[0] == values[-1],
            "imply": not values[0] or values[-1],
            "atleast": sum(values) >= low,
            "cardinality": low <= sum(values) <= high,
        }[tag]

    def probability(self, **fixed):
        chances, total = self.chances | fixed, 0.0
        for state in product((False, True), repeat=len(chances)):
            if self.happens({name for name, fails in zip(chances, state, strict=True) if fails}):
                total += math.prod(
                    q if fails else 1 - q for q, fails in zip(chances.values(), state, strict=True)
                )
        return total

    def minimal_cuts(self):
        cuts = []
        for size in range(len(self.chances) + 1):
            for failed in map(set, combinations(self.chances, size)):
                if self.happens(failed) and not any(cut < failed for cut in cuts):
                    cuts.append(failed)
        return cuts
