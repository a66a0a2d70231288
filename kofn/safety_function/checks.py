"""Faults between the fields of a safety function."""

from collections.abc import Iterator, Sequence

from kofn.core.between_fields import exactly_one
from kofn.core.faults import Fault, show, suggest
from kofn.safety_function.spec import (
    COST,
    DEVICE_DATA,
    MOST_CHANNELS,
    Device,
    MooN,
    SafetyFunctionSpec,
    VotingGroup,
)

MOST_OPTIONS = 200_000


def safety_function_faults(problem: SafetyFunctionSpec) -> Iterator[Fault]:
    groups, known = problem.subsystems, problem.resource_names
    yield from (fault.under("subsystems") for fault in _repeated_names(groups))
    for place, group in enumerate(groups):
        yield from (fault.under("subsystems", place) for fault in group_faults(group))
    if problem.target:
        yield from (fault.under("target") for fault in exactly_one(problem.target, "pfd", "pfh"))
        if known and COST not in known:
            detail = f"a target seeks the least {COST}, which no device has; name its price so"
            yield Fault(("target",), detail)
    for name in problem.budgets:
        if name not in known:
            remedy = suggest(name, known) if known else "give each device its resources"
            detail = f"budgets names {show(name)}, which no device uses; {remedy}"
            yield Fault(("budgets", name), detail)
    options = sum(
        len(one.alternatives) * len(one.votes) * len(one.test_intervals) for one in groups
    )
    if options > MOST_OPTIONS:
        detail = (
            f"devices, votes and intervals make {options:,} options; list {MOST_OPTIONS:,} at most"
        )
        yield Fault(("subsystems",), detail)


def group_faults(group: VotingGroup) -> Iterator[Fault]:
    for text in group.votes:
        if flaw := _flaw_of_vote(MooN.read(text)):
            yield Fault(("votes",), f"votes has {show(text)}, {flaw}")
    overhaul, longest = group.overhaul_interval, max(group.test_intervals)
    if overhaul is None and group.test_coverage < 1:
        yield Fault(
            ("test_coverage",),
            f"test_coverage is {show(group.test_coverage)}, so some failures are never found; "
            "give overhaul_interval, or the plant's life if there is no overhaul",
        )
    if overhaul is not None and longest > overhaul:
        yield Fault(
            ("test_intervals",),
            f"test_intervals has {show(longest)}, which is longer than the overhaul_interval of "
            f"{show(overhaul)}; an overhaul is a test too, so remove it",
        )
    if group.choices:
        yield from (fault.under("choices") for fault in _repeated_names(group.choices))
        for name in DEVICE_DATA:
            if getattr(group, name) not in (None, {}):
                yield Fault((name,), f"{name} does not go beside choices; give it for each choice")
    for place, device in enumerate(group.alternatives):
        if device.dangerous_undetected is None:
            path = ("choices", place) if group.choices else ()
            detail = "dangerous_undetected is missing; give the device's λDU, per hour"
            yield Fault((*path, "dangerous_undetected"), detail)


def _flaw_of_vote(vote: MooN | None) -> str | None:
    if vote is None or not vote.needed:
        return "which is no vote; write M out of N like 1oo2 or 2oo3"
    if vote.needed > vote.channels:
        return (
            f"which needs more channels than it has; did you mean {vote.channels}oo{vote.needed}?"
        )
    if vote.channels > MOST_CHANNELS:
        return f"but a vote has at most {MOST_CHANNELS} channels; use fewer"
    return None


def _repeated_names(named: Sequence[Device]) -> Iterator[Fault]:
    names = [one.name for one in named]
    for place, name in enumerate(names):
        if name in names[:place]:
            yield Fault((place, "name"), f"{show(name)} is used twice; give each its own name")
