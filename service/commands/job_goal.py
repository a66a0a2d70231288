"""Puts a goal and a study that were typed as options into a problem."""

from typing import Any

from kofn.core.faults import listing, show
from kofn.core.resource_units import is_money
from kofn.formats.goals import default_goal, resources_of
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
    if options.horizon and (name in ("mttr", "repair_cost", "running_cost") or is_money(name)):
        return True
    if name == "mttr":
        index = options.maximize or (options.target and options.target[0])
        return (
            index.startswith(_OF_REPAIR)
            if index
            else not (has_goal(options) and options.mission_time)
        )
    seeks_cost = options.target is not None or options.failure_loss is not None
    return seeks_cost and not options.minimize and is_money(name)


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
        problem["maximize"] = problem.get("maximize") or default_goal(problem).index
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
    usual = "pfd" if problem.get("kind") == "safety_function" else default_goal(problem).index
    return {{"": usual, "downtime": "downtime_hours_per_year"}.get(index, index): value}


def _life_cycle(problem: ProblemJson, typed: ProblemJson) -> ProblemJson:
    cycle = _merged(problem.get("life_cycle"), tuple(typed.items()))
    if "horizon" not in cycle:
        raise Stop(Exit.BAD_INPUT, "a life-cycle cost needs the time it covers; add --horizon 15y")
    money, names = default_goal(problem).money, resources_of(problem)
    is_free = "resource" in cycle or not names or problem.get("kind") == "safety_function"
    if not (money or is_free):
        remedy = 'name one cost, as with --column "HEADER=Cost"'
        raise Stop(Exit.BAD_INPUT, f"none of {listing(names)} is clearly the money; {remedy}")
    return cycle if money in (None, "cost") else {"resource": money, **cycle}


def _natural_cost(problem: ProblemJson) -> str:
    goal = default_goal(problem)
    if goal.minimize is None:
        names = listing(resources_of(problem))
        raise Stop(
            Exit.BAD_INPUT,
            f"say with --minimize which of {names} is the cost, or give --minimize units",
        )
    if goal.minimize != "cost":
        least = "fewest units" if goal.minimize == "units" else f"least of {show(goal.minimize)}"
        tell(f"Note: Nothing is named cost, so the goal is the {least}.")
    return goal.minimize
