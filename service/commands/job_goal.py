"""Puts a goal and a study that were typed as options into a problem."""

from collections.abc import Iterator
from typing import Any

from kofn.core.faults import listing, show
from service.commands.job_exits import Exit, Stop, tell
from service.commands.job_options import TypedOptions

ProblemJson = dict[str, Any]

_GOAL_FIELDS = ("maximize", "minimize", "target", "failure_loss")
_OF_REPAIR = ("availability", "unavailability", "downtime")


def has_goal(options: TypedOptions) -> bool:
    """Whether the options ask for a design, and not just for an evaluation."""
    return bool(options.budget or options.frontier) or any(
        getattr(options, one) is not None for one in (*_GOAL_FIELDS, "downtime_cost")
    )


def kind_asked(options: TypedOptions) -> str:
    """The kind of problem that a parts list is read for."""
    if options.minimize == "pfd" or (options.target and options.target[0] in ("pfd", "pfh", "sil")):
        return "safety_function"
    return "allocation" if has_goal(options) else "evaluation"


def question_uses(options: TypedOptions, name: str) -> bool:
    """Whether the answer depends on this resource or field of a parts list."""
    if name in (*dict(options.budget), *dict(options.vary), options.minimize, *options.frontier):
        return True
    if options.horizon and (name in ("mttr", "repair_cost", "running_cost") or _is_cost(name)):
        return True
    if name == "mttr":
        index = options.maximize or (options.target and options.target[0])
        return (
            index.startswith(_OF_REPAIR)
            if index
            else not (has_goal(options) and options.mission_time)
        )
    seeks_cost = options.target is not None or options.failure_loss is not None
    return seeks_cost and not options.minimize and _is_cost(name)


def _is_cost(name: str) -> bool:
    from kofn.formats.parts_lists.notation.vocabulary import COST  # It loads slowly.

    return bool(COST.fullmatch(name))


def with_goal(problem: ProblemJson, options: TypedOptions) -> ProblemJson:
    """Options win over the file. One that the kind of problem lacks is refused on validation."""
    if isinstance(problem.get("problem"), dict):
        return problem | {"problem": with_goal(problem["problem"], options)}
    problem = problem | _typed(
        options, "mission_time", "method", "explain", "max_spurious_trip_rate"
    )
    if options.frontier:
        problem["frontier"] = (
            list(options.frontier) if options.frontier[1:] else options.frontier[0]
        )
    if options.budget:
        problem["budgets"] = _merged(problem.get("budgets"), options.budget)
    if options.target:
        problem["target"] = _target(problem, *options.target)
    if cycle := _typed(options, "horizon", "downtime_cost", "trip_cost", "discount_rate"):
        problem["life_cycle"] = _life_cycle(problem, cycle)
    typed = _typed(options, "maximize", "minimize", "failure_loss")
    if problem.get("kind") == "safety_function" and typed == {"minimize": "pfd"}:
        return {key: value for key, value in problem.items() if key != "target"}
    if "subsystems" not in problem or problem.get("kind") == "safety_function":
        return problem | typed
    if options.maximize or options.target or options.failure_loss is not None:
        # A new goal replaces the file's, but what counts as the cost stays.
        kept = {"target"} if options.target else set()
        kept |= set() if options.maximize else {"minimize"}
        problem = {key: problem[key] for key in problem if key in kept or key not in _GOAL_FIELDS}
    if options.downtime_cost is not None and problem.get("kind") == "allocation" and not typed:
        problem.pop("maximize", None)
        problem.pop("failure_loss", None)
        typed = {"minimize": "life_cycle_cost"}
    problem |= typed
    if options.target or options.failure_loss is not None:
        problem["minimize"] = problem.get("minimize") or _natural_cost(problem)
    elif (options.budget or options.frontier) and not problem.get("minimize"):
        problem["maximize"] = problem.get("maximize") or _natural_index(problem)
    return problem


def with_study(problem: ProblemJson, options: TypedOptions) -> ProblemJson:
    """The problem inside a sensitivity study, if the options ask for one."""
    study = _typed(options, "runs", "seed", "confidence")
    if options.vary:
        if "problem" not in problem:
            problem = {"kind": "sensitivity", "problem": problem}
        study["vary"] = _merged(problem.get("vary"), options.vary)
    elif study.keys() - {"seed"} and "problem" not in problem:
        raise Stop(Exit.BAD_INPUT, "--runs and --confidence go with a study; add --vary cost=20%")
    return problem | study


def _typed(options: TypedOptions, *names: str) -> ProblemJson:
    values = {name: getattr(options, name) for name in names}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def _merged(in_file: object, typed: tuple[tuple[str, float], ...]) -> dict[str, Any]:
    return (in_file if isinstance(in_file, dict) else {}) | dict(typed)


def _target(problem: ProblemJson, index: str, value: float) -> ProblemJson:
    if index == "sil":
        if value not in (1, 2, 3, 4):
            raise Stop(Exit.BAD_INPUT, f"sil is {show(value)}, but must be 1, 2, 3 or 4")
        return {"pfd": 1 / 10**value}
    usual = "pfd" if problem.get("kind") == "safety_function" else _natural_index(problem)
    return {{"": usual, "downtime": "downtime_hours_per_year"}.get(index, index): value}


def _life_cycle(problem: ProblemJson, typed: ProblemJson) -> ProblemJson:
    cycle = _merged(problem.get("life_cycle"), tuple(typed.items()))
    if "horizon" not in cycle:
        raise Stop(Exit.BAD_INPUT, "a life-cycle cost needs the time it covers; add --horizon 15y")
    costs = [name for name in _resource_names(problem) if _is_cost(name)]
    return cycle if not costs or "cost" in costs else {"resource": costs[0], **cycle}


def _resource_names(problem: ProblemJson) -> list[str]:
    listed = _objects([unit.get("resources") for unit in _units(problem)])
    return list(dict.fromkeys(name for resources in listed for name in resources))


def _units(problem: ProblemJson) -> Iterator[dict[str, Any]]:
    """The problem is not yet validated, so whatever is malformed is passed over."""
    for subsystem in _objects(problem.get("subsystems")):
        yield from _objects(subsystem.get("choices")) or [subsystem]


def _objects(value: object) -> list[dict[str, Any]]:
    return [one for one in value if isinstance(one, dict)] if isinstance(value, list) else []


def _natural_index(problem: ProblemJson) -> str:
    """Availability where the parts give that, or repair times and no mission; else reliability."""
    units = list(_units(problem))
    repaired = units and all("mttr" in unit for unit in units) and not problem.get("mission_time")
    given = any("availability" in unit for unit in units)
    return "availability" if given or repaired else "reliability"


def _natural_cost(problem: ProblemJson) -> str:
    names = _resource_names(problem)
    if "cost" in names:
        return "cost"
    costs = [name for name in names if isinstance(name, str) and _is_cost(name)] or names
    if len(costs) > 1:
        raise Stop(
            Exit.BAD_INPUT,
            f"say with --minimize which of {listing(costs)} is the cost, or give --minimize units",
        )
    least = f"least of {show(costs[0])}" if costs else "fewest units"
    tell(f"Note: Nothing is named cost, so the goal is the {least}.")
    return str(costs[0]) if costs else "units"
