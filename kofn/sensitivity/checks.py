"""Faults between the fields of a sensitivity study."""

from collections.abc import Iterator

from kofn.core.faults import Fault, show
from kofn.sensitivity.inner.interface import InnerProblem
from kofn.sensitivity.spec import SensitivitySpec


def sensitivity_faults(study: SensitivitySpec, inner: InnerProblem) -> Iterator[Fault]:
    """What `vary` and `confidence` ask that the inner problem cannot give."""
    for fault in inner.faults():
        yield fault.under("vary")
    if study.confidence is not None and not inner.is_constrained:
        yield Fault(
            ("confidence",),
            f"confidence is {show(study.confidence)}, but the problem has no target or budget "
            "for a design to keep; remove it",
        )
