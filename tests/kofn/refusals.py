"""Shared by the tests of what each kind of problem refuses."""

import pytest

from kofn.core.faults import InvalidProblem


def refused_at(build, **fields):
    """The pointers of every fault that building the problem reports."""
    with pytest.raises(InvalidProblem) as refusal:
        build(**fields)
    return sorted(fault.pointer for fault in refusal.value.faults)
