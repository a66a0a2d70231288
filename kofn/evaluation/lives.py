"""A design against time: its reliability curve and its mean life, without repair and with."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kofn.core.control import Control
from kofn.core.faults import show
from kofn.numerics.arrays import Floats
from kofn.numerics.mean_life import integrate
from kofn.systems.evaluator import probability_evaluator, typical_life
from kofn.systems.groups import life
from kofn.systems.groups.build import MOST_CHAIN_SPARES, Build
from kofn.systems.groups.chances import Chances, hazard_of
from kofn.systems.groups.measures import Survival
from kofn.systems.groups.repair import outage_chances, outage_rates, outage_survival
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import System
from kofn.systems.structures.logic import Logic

_MOST_CELLS = 4_000_000


def mean_lives(
    system: System, builds: Sequence[Build], logic: Logic, control: Control, tolerance: float = 1e-6
) -> tuple[float, Floats]:
    """The MTTF of the system and of each group; infinite for what never fails."""

    def curves(times: Floats) -> Floats:
        groups = Survival(system.mission_time, control, times).of_design(system.subsystems, builds)
        return np.vstack([logic.chances(*groups, control)[0], groups.works])

    means = integrate(curves, typical_life(system.subsystems, system.mission_time), tolerance).means
    return float(means[0]), means[1:]


def reliability_curve(
    system: System, builds: Sequence[Build], logic: Logic, times: Floats, control: Control
) -> Chances:
    """The system's chances at each of `times`, without repair."""
    pieces = []
    # A demand curve uses the points for its levels, so it takes one time at a time.
    batch = 1 if system.demand else max(1, _MOST_CELLS // len(builds))
    for first in range(0, len(times), batch):
        control.check()
        survival = Survival(system.mission_time, control, times[first : first + batch])
        evaluator = probability_evaluator(system, "reliability", survival, logic)
        piece = np.array(
            logic.chances(*evaluator.measure.of_design(system.subsystems, builds), control)
        )
        pieces.append(piece @ evaluator.weights[:, None] if system.demand else piece)
    return Chances(*np.minimum(np.hstack(pieces), 1))


def why_no_repair_figures(system: System, builds: Sequence[Build]) -> str | None:
    """For a series that has an availability: why the time to its first outage is out of reach."""
    for group, build in zip(system.subsystems, builds, strict=True):
        choice = build.only_choice
        if choice is None:
            why = "mixes choices"
        elif not life.is_exponential(group.alternatives[choice]):
            why = "has a life that is not exponential"
        elif group.common_cause or group.alternatives[choice].start_failure:
            why = "can lose several units at once"
        elif build.units - group.required > MOST_CHAIN_SPARES:
            why = f"has more than {MOST_CHAIN_SPARES} spares"
        else:
            continue
        return f"mttf_with_repair is left out, because {show(group.name)} {why}."
    return None


def repair_figures(system: System, builds: Sequence[Build], control: Control) -> dict[str, float]:
    """Of a series, until the first time that a group is down."""
    alike = Counter(
        _outage_rates(group, build, system.mission_time)
        for group, build in zip(system.subsystems, builds, strict=True)
    )
    chains = [(np.array(rates), count) for rates, count in alike.items()]

    def curves(times: Floats) -> Floats:
        survival = np.ones((1, len(times)))
        for rates, count in chains:
            control.check()
            survival *= outage_survival(rates, times, control) ** count
        return survival

    outages_per_hour = sum(count * float(rates.min()) for rates, count in chains)
    mean = float(integrate(curves, 1 / min(max(outages_per_hour, 1e-200), 1e200)).means[0])
    figures = {"mttf_with_repair": mean} if mean < np.inf else {}
    if system.mission_time is not None:
        end = np.array([system.mission_time])
        hazard = sum(
            count * hazard_of(*outage_chances(rates, end, control)) for rates, count in chains
        )
        works, fails = Chances.from_hazard(np.asarray(hazard))
        figures |= {
            "reliability_with_repair": works.item(),
            "unreliability_with_repair": fails.item(),
        }
    return figures


def _outage_rates(group: Subsystem, build: Build, mission_time: float | None) -> tuple[float, ...]:
    unit = group.alternatives[build.only_choice or 0]
    assert unit.mttr is not None
    rate = life.failure_rate(unit, mission_time)
    return tuple(outage_rates(group, build.arrangement, build.units, rate, unit.mttr).tolist())
