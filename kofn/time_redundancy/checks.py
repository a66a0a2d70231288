"""Faults between the fields of a time-redundancy problem."""

from collections.abc import Iterator

from kofn.core.between_fields import exactly_one
from kofn.core.faults import Fault, show
from kofn.time_redundancy.spec import TimeRedundancySpec

_SCHEME_FIELDS = {
    "uninterrupted": ("task_time",),
    "cumulative": ("task_time", "mttr"),
    "tolerated_outage": ("max_outage", "mttr"),
}


def time_redundancy_faults(problem: TimeRedundancySpec) -> Iterator[Fault]:
    yield from exactly_one(problem, "failure_rate", "mtbf")
    yield from _goal_faults(problem)
    yield from _scheme_faults(problem)


def _scheme_faults(problem: TimeRedundancySpec) -> Iterator[Fault]:
    scheme = f"the scheme {show(problem.scheme)}"
    for name in ("task_time", "mttr", "max_outage"):
        given, needed = getattr(problem, name) is not None, name in _SCHEME_FIELDS[problem.scheme]
        if needed and not given:
            yield Fault((name,), f"{name} is missing, but {scheme} needs it")
        elif given and not needed:
            yield Fault((name,), f"{name} plays no part in {scheme}; remove it")


def _goal_faults(problem: TimeRedundancySpec) -> Iterator[Fault]:
    if problem.scheme != "tolerated_outage":
        yield from exactly_one(problem, "window", "target")
    elif problem.target is not None:
        yield Fault(
            ("target",),
            "target asks for the shortest window, but under 'tolerated_outage' a shorter "
            "window is always safer; give window instead",
        )
    elif problem.window is None:
        yield Fault(("window",), "window is missing, but the scheme 'tolerated_outage' needs it")
    if problem.target is not None:
        for fault in exactly_one(problem.target, "reliability", "unreliability"):
            yield fault.under("target")
