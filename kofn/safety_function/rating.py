"""The figures of one design, and the warnings that go with them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

import numpy as np

from kofn.core.faults import listing
from kofn.core.years import discounted_hours
from kofn.safety_function.equations import Channels, band, figures, hidden_time
from kofn.safety_function.menus import Option
from kofn.safety_function.result import SafetyDesign, SafetyLifeCycleCost, VotingDesign
from kofn.safety_function.spec import COST, Device, SafetyFunctionSpec, VotingGroup

_MOST_EXPOSURE = 0.1
_STRETCHED = f"λT is above {_MOST_EXPOSURE}, where the simplified equations stop holding"
_INDEPENDENT = "a redundant vote has no common_cause, which is rarely true and flatters it"
_INSTANT = "no mttr is given, so repairs are taken to need no time"
_SUMMED = ("pfd", "pfh", "spurious_trip_rate")


def rated(problem: SafetyFunctionSpec, options: Sequence[Option]) -> SafetyDesign:
    design, upkeeps = zip(*map(_rated_group, problem.subsystems, options), strict=True)
    pfd, pfh, trips = (math.fsum(getattr(row, name) for row in design) for name in _SUMMED)
    resources = {
        name: math.fsum(row.resources.get(name, 0) for row in design)
        for name in problem.resource_names
    }
    cost = None
    if cycle := problem.life_cycle:
        hours = discounted_hours(cycle.horizon, cycle.discount_rate)
        paid, kept_up = resources.get(COST, 0.0), hours * math.fsum(upkeeps)
        lost = hours * cycle.trip_cost * trips
        cost = SafetyLifeCycleCost(
            purchase=paid, upkeep=kept_up, trips=lost, total=paid + kept_up + lost
        )
    return SafetyDesign(
        design=list(design),
        resources=resources,
        pfd=pfd,
        pfh=pfh,
        spurious_trip_rate=trips,
        sil_low_demand=band("pfd", pfd),
        sil_high_demand=band("pfh", pfh),
        life_cycle_cost=cost,
    )


def _rated_group(group: VotingGroup, option: Option) -> tuple[VotingDesign, float]:
    """Return the subsystem's row, and its upkeep an hour."""
    device, vote, interval = option
    intervals = np.array([interval], dtype=float)
    found = figures(group, Channels.of([device]), vote, intervals)
    row = VotingDesign(
        name=group.name,
        choice=device.name if group.choices else None,
        vote=str(vote),
        test_interval=interval,
        units=vote.channels,
        hardware_fault_tolerance=vote.channels - vote.needed,
        pfd=found.pfd.item(),
        pfh=found.pfh.item(),
        spurious_trip_rate=found.spurious_trip_rate.item(),
        common_cause_pfd=found.common_cause_pfd.item(),
        common_cause_pfh=found.common_cause_pfh.item(),
        effective_interval=hidden_time(group, intervals).item(),
        down_times=[time.item() for time in found.down_times],
        resources={name: vote.channels * each for name, each in device.resources.items()},
        labels={**(group.labels or {}), **(device.labels or {})} or None,
    )
    return row, found.upkeep.item()


def data_warnings(problem: SafetyFunctionSpec) -> Iterator[str]:
    """Yield what is given and not used, or is asked for and cannot be assessed."""

    def groups_with(test: Callable[[Device], bool]) -> str:
        groups = problem.subsystems
        return listing(group.name for group in groups if any(map(test, group.alternatives)))

    for field in () if problem.life_cycle else ("test_cost", "repair_cost", "running_cost"):
        if names := groups_with(attrgetter(field)):
            yield f"{field} is not used without the horizon of a life_cycle: see {names}."
    uses = {
        "max_spurious_trip_rate": problem.max_spurious_trip_rate is not None,
        "trip_cost": problem.life_cycle is not None and problem.life_cycle.trip_cost > 0,
    }
    for field in filter(uses.__getitem__, uses):
        if names := groups_with(lambda device: device.safe is None):
            yield (
                f"Spurious trips are not assessed for {names}, so {field} takes no account of "
                "them; give each device its rate of safe failures, λS."
            )


def design_warnings(problem: SafetyFunctionSpec, options: Sequence[Option]) -> Iterator[str]:
    doubts = defaultdict(list)
    for group, (device, vote, interval) in zip(problem.subsystems, options, strict=True):
        hidden = (device.dangerous_undetected or 0) * hidden_time(group, np.array(interval))
        mending = (device.dangerous_detected or 0) * (device.mttr or 0)
        if max(hidden, mending) > _MOST_EXPOSURE:
            doubts[_STRETCHED].append(group.name)
        if vote.needed < vote.channels and not group.common_cause:
            doubts[_INDEPENDENT].append(group.name)
        if device.mttr is None:
            doubts[_INSTANT].append(group.name)
    for doubt in filter(doubts.__contains__, (_STRETCHED, _INDEPENDENT, _INSTANT)):
        yield f"In {listing(doubts[doubt])}, {doubt}."
