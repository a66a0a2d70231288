"""Faults between the fields of a total-cost problem."""

from collections.abc import Iterator

from kofn.core.between_fields import exactly_one, is_set
from kofn.core.faults import Fault, show
from kofn.total_cost.spec import Supplier, TotalCostSpec

MOST_TABLE_ROWS = 125_000

_MODELS_USING = {
    "failure_loss": (1, 2, 3, 5),
    "critical_output": (3, 4, 5),
    "critical_loss": (3, 4, 5),
    "partial_loss": (3, 4, 5),
    "mission_time": (4, 5),
    "time_weights": (4, 5),
    "timing": (4, 5),
    "risk_tolerance": (1, 2, 3),
    "reliability": (1, 2, 3),
    "failure_rate": (4, 5),
    "mtbf": (4, 5),
}
_FIELDS_NEEDED = {
    1: ("required", "failure_loss"),
    2: ("failure_loss",),
    3: ("failure_loss", "critical_output"),
    4: ("critical_output", "critical_loss", "mission_time"),
    5: ("failure_loss", "critical_output", "mission_time"),
}


def total_cost_faults(problem: TotalCostSpec) -> Iterator[Fault]:
    yield from _fields_of_other_models(problem, problem.model)
    yield from _missing_fields(problem)
    yield from _count_faults(problem)
    yield from _step_faults(problem)
    names: set[str] = set()
    for index, supplier in enumerate(problem.suppliers):
        if supplier.name in names:
            detail = f"name is {show(supplier.name)}, which another supplier has; make it unique"
            yield Fault(("suppliers", index, "name"), detail)
        names.add(supplier.name)
        for fault in _supplier_faults(problem, supplier):
            yield fault.under("suppliers", index)
    if problem.explain and (rows := _table_rows(problem)) > MOST_TABLE_ROWS:
        yield Fault(
            ("explain",),
            f"explain would list {rows:,} designs, but can list at most {MOST_TABLE_ROWS:,}; "
            "lower max_units or give fewer suppliers",
        )


def _fields_of_other_models(record: TotalCostSpec | Supplier, model: int) -> Iterator[Fault]:
    for name, models in _MODELS_USING.items():
        if model not in models and hasattr(record, name) and is_set(record, name):
            users = f"{', '.join(map(str, models[:-1]))} and {models[-1]}"
            yield Fault((name,), f"{name} is for models {users}, but model is {model}; remove it")


def _missing_fields(problem: TotalCostSpec) -> Iterator[Fault]:
    for name in _FIELDS_NEEDED[problem.model]:
        if getattr(problem, name) is None:
            yield Fault((name,), f"{name} is missing, but model {problem.model} needs it")
    if problem.model in (3, 5) and problem.critical_loss is None and problem.partial_loss is None:
        detail = f"critical_loss is missing, but model {problem.model} needs it or partial_loss"
        yield Fault(("critical_loss",), detail)


def _count_faults(problem: TotalCostSpec) -> Iterator[Fault]:
    if problem.units is not None and is_set(problem, "max_units"):
        detail = f"max_units is {problem.max_units}, but units already fixes n; remove one of them"
        yield Fault(("max_units",), detail)
    cap = "max_units" if problem.units is None else "units"
    most = problem.units or problem.max_units
    if problem.required is not None and problem.required > most:
        detail = f"required is {problem.required}, but {cap} is only {most}; raise {cap}"
        yield Fault(("required",), detail)


def _step_faults(problem: TotalCostSpec) -> Iterator[Fault]:
    floor, floor_name = problem.critical_output or 0.0, "critical_output"
    for index, step in enumerate(problem.partial_loss or ()):
        if step.below <= floor:
            yield Fault(
                ("partial_loss", index, "below"),
                f"below is {show(step.below)}, but must be above {floor_name} ({show(floor)}), "
                "or the step covers no output",
            )
        else:
            floor, floor_name = step.below, "the step before"


def _supplier_faults(problem: TotalCostSpec, supplier: Supplier) -> Iterator[Fault]:
    yield from _fields_of_other_models(supplier, problem.model)
    if problem.timed:
        yield from exactly_one(supplier, "failure_rate", "mtbf")
    elif supplier.reliability is None:
        yield Fault(("reliability",), f"reliability is missing, but model {problem.model} needs it")
    yield from exactly_one(supplier, "full_size_cost", "module_cost")
    if supplier.module_cost is not None and problem.required is None and problem.model != 1:
        yield Fault(
            ("module_cost",),
            "module_cost prices one size of module, but k is free; "
            "fix k with required, or give full_size_cost",
        )
    yield from _scale_faults(problem, supplier, "full_size_cost", "cost_exponent", "cost_factors")
    yield from _scale_faults(problem, supplier, "launch_cost", "launch_exponent", "launch_factors")


def _scale_faults(
    problem: TotalCostSpec, supplier: Supplier, cost: str, exponent: str, factors: str
) -> Iterator[Fault]:
    """Takes the names of a full-size cost and of the two fields that can scale it."""
    table = getattr(supplier, factors)
    if getattr(supplier, cost) is None:
        for name in (exponent, factors):
            if is_set(supplier, name):
                detail = f"{name} scales {cost}, which is missing; add it or remove this"
                yield Fault((name,), detail)
    elif table is not None:
        if is_set(supplier, exponent):
            yield Fault((exponent,), f"{exponent} and {factors} are both given; keep one")
        if problem.required is not None and problem.required > len(table):
            detail = f"{factors} ends at k = {len(table)}, but required is {problem.required}"
            yield Fault((factors,), f"{detail}; extend it")


def _table_rows(problem: TotalCostSpec) -> int:
    counts = problem.unit_counts
    widths = [len(problem.required_counts(one, counts.stop - 1)) for one in problem.suppliers]
    return sum(min(units, width) for width in widths for units in counts)
