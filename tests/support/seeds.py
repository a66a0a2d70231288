"""Shares generated cases between `make test` and `make thorough`."""

import pytest


def further(*values):
    """Return a case of a parametrized test that only `make thorough` runs."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def first_of(cases, count):
    """Return the cases of one parameter, with all after the first `count` left to `thorough`."""
    return [case if place < count else further(case) for place, case in enumerate(cases)]
