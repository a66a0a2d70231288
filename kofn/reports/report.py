"""The report of a result, for a notebook or a file."""

import html
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from kofn.core.problem import Problem, Result


class Report:
    """The page that `kofn solve --report` writes. In a notebook it shows itself, plots and all."""

    def __init__(self, problem: Problem[Any], result: Result) -> None:
        if not isinstance(result, problem.result_type()):
            raise TypeError(f"a {type(result).__name__} is no answer to a {type(problem).__name__}")
        self._problem, self._result = problem, result

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as one HTML file, with no script and nothing to load."""
        Path(path).write_bytes(self._page.encode())

    def _repr_html_(self) -> str:
        # In a frame of its own, so that its styles and the notebook's leave each other alone.
        return (
            f'<iframe sandbox title="kofn report" srcdoc="{html.escape(self._page)}" '
            'style="width: 100%; height: 50rem; border: 0; background: white"></iframe>'
        )

    @cached_property
    def _page(self) -> str:
        from kofn.reports.page import render_report

        job = {"problem": self._problem.to_dict(), "result": self._result.to_dict()}
        return render_report(job | {"status": "succeeded"})
