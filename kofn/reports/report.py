"""The report of a result and the comparison of several, for a notebook or a file."""

import html
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from kofn.core.problem import Problem, Result


class _Page(ABC):
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as one HTML file, with no script and nothing to load."""
        Path(path).write_bytes(self._page.encode())

    def _repr_html_(self) -> str:
        # In a frame of its own, so that its styles and the notebook's leave each other alone.
        return (
            f'<iframe sandbox title="kofn report" srcdoc="{html.escape(self._page)}" '
            'style="width: 100%; height: 50rem; border: 0; background: white"></iframe>'
        )

    @property
    @abstractmethod
    def _page(self) -> str: ...


class Report(_Page):
    """The page that `kofn solve --report` writes. In a notebook it shows itself, plots and all."""

    def __init__(self, problem: Problem[Any], result: Result) -> None:
        self._job = _job(problem, result)

    @cached_property
    def _page(self) -> str:
        from kofn.reports.page import render_report

        return render_report(self._job)


class Comparison(_Page):
    """Results side by side, each under a name and with its problem. `print` gives it as text.

    Each is set against the first. One allocation alone is set against the design as it stands.
    """

    def __init__(self, results: Mapping[str, tuple[Problem[Any], Result]]) -> None:
        from kofn.reports.views.comparison import compare_jobs

        jobs = [_job(*pair) | {"metadata": {"title": name}} for name, pair in results.items()]
        self._summary = compare_jobs(jobs)

    def __str__(self) -> str:
        from kofn.reports.terminal import summary_text

        return summary_text(self._summary)

    @cached_property
    def _page(self) -> str:
        from kofn.reports.page import comparison_page

        return comparison_page(self._summary)


def _job(problem: Problem[Any], result: Result) -> dict[str, Any]:
    if not isinstance(result, problem.result_type()):
        raise TypeError(f"a {type(result).__name__} is no answer to a {type(problem).__name__}")
    return {"status": "succeeded", "problem": problem.to_dict(), "result": result.to_dict()}
