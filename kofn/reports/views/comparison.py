"""Results side by side. Each is set against the first; one alone, against what stands today."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.reports.pieces.changes import (
    Candidate,
    Metric,
    change_phrase,
    change_text,
    changes_table,
    metrics,
)
from kofn.reports.pieces.input_differences import input_differences
from kofn.reports.pieces.summary import Cell, Drawing, Json, Plot, Proof, Summary, Table
from kofn.reports.pieces.wording import headed, label, number, printable, series
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.views.as_it_stands import STANDING, as_it_stands, leading_figure
from kofn.reports.views.lookup import summarize, without_nulls

MOST_COMPARED = 12

_MOST_SPELLED_OUT = 3
_LONGEST_NAME = 60


def compare_jobs(jobs: Sequence[Json]) -> Summary:
    """From the API's JSON for jobs that succeeded. Raises `InvalidProblem` if it cannot be done."""
    if not 1 <= len(jobs) <= MOST_COMPARED:
        raise _refusal(f"{len(jobs)} results were given; compare from 1 to {MOST_COMPARED}")
    candidates = list(map(_candidate, _names(jobs), jobs))
    inputs = input_differences(candidates)
    assumptions = []
    if len(candidates) == 1:
        candidates = [_standing(candidates[0]), candidates[0]._replace(name="Chosen")]
        assumptions.append(STANDING)
    summaries = [summarize(one.problem, one.result) for one in candidates]
    changes = changes_table(candidates)
    return Summary(
        title="Comparison",
        answer=printable(_answer(candidates)),
        proof=_proof(candidates, summaries),
        design=_figures(candidates, summaries),
        tables=[table for table in (changes, inputs) if table.rows],
        plots=list(_plots(candidates)),
        assumptions=assumptions + _gathered(candidates, [one.assumptions for one in summaries]),
        warnings=[
            *_unlike(candidates),
            *_gathered(candidates, [one.warnings for one in summaries]),
        ],
    )


def _refusal(detail: str) -> InvalidProblem:
    return InvalidProblem([Fault((), detail)])


def _names(jobs: Sequence[Json]) -> list[str]:
    """Their titles, numbered where they are alike."""
    titles = [(job.get("metadata") or {}).get("title") for job in jobs]
    names = [
        printable(title)[:_LONGEST_NAME]
        if isinstance(title, str) and title.strip()
        else label(job["problem"]["kind"])
        for title, job in zip(titles, jobs, strict=True)
    ]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _candidate(name: str, job: Json) -> Candidate:
    problem, result = without_nulls(job["problem"]), job["result"]
    if problem["kind"] == "sensitivity":
        return Candidate(name, problem["problem"], result["nominal"])
    return Candidate(name, problem, result)


def _standing(chosen: Candidate) -> Candidate:
    if chosen.problem["kind"] != "allocation" or not chosen.result["design"]:
        raise _refusal(
            "only an allocation with a design can be set against the design as it stands; "
            f"give another result to compare {show(chosen.name)} with"
        )
    if not (standing := as_it_stands(chosen.problem)):
        raise _refusal(
            "the design as it stands could not be evaluated in time; solve it as an evaluation, "
            "and compare the two results"
        )
    return standing


def _answer(candidates: Sequence[Candidate]) -> str:
    first, *others = candidates
    if len(others) > _MOST_SPELLED_OUT:
        return f"{len(others)} results are set against “{first.name}” below."
    return " ".join(
        f"From “{first.name}” to “{other.name}”, "
        f"{change_phrase(first, other, leading_figure(other.problem))}."
        for other in others
    )


def _proof(candidates: Sequence[Candidate], summaries: Sequence[Summary]) -> Proof:
    """A comparison is as sure as the least sure of its results."""
    doubts = [
        f"“{candidate.name}”: {summary.proof.verdict.lower()}."
        for candidate, summary in zip(candidates, summaries, strict=True)
        if summary.proof.tone != "good"
    ]
    if not doubts:
        return Proof("Exact", "good", "No figure is an estimate, and every optimum is proved.")
    return Proof("Read with care", "caution", " ".join(doubts))


def _figures(candidates: Sequence[Candidate], summaries: Sequence[Summary]) -> Table:
    found = list(map(metrics, candidates))
    shares_a_merit = any(not metric.is_spent for metric in _in_common(found))
    rows: list[list[Cell]] = []
    for name, unit in dict.fromkeys((m.name, m.unit) for one in found for m in one.values()):
        first, *others = (m if (m := one.get(name)) and m.unit == unit else None for one in found)
        given = [metric for metric in (first, *others) if metric]
        if len(given) == 1 and not given[0].is_spent and shares_a_merit:
            continue
        rows.append([headed(name, unit), _cell(first)])
        for other in others:
            rows[-1] += [_cell(other), change_text(first, other)]
    headings: list[str] = ["Figure", candidates[0].name]
    verdicts: list[Cell] = ["Status", summaries[0].proof.verdict]
    for candidate, summary in zip(candidates[1:], summaries[1:], strict=True):
        headings += [candidate.name, "Change"]
        verdicts += [summary.proof.verdict, None]
    note = f"Each change is from “{candidates[0].name}”." if len(candidates) > 2 else ""
    return Table("What it costs, and what it buys", headings, [*rows, verdicts], None, note, True)


def _cell(metric: Metric | None) -> Cell:
    return metric and (metric.value if metric.cell is None else metric.cell)


def _in_common(found: Sequence[dict[str, Metric]]) -> list[Metric]:
    return [
        metric
        for name, metric in found[0].items()
        if all(change_text(metric, one.get(name)) for one in found)
    ]


def _plots(candidates: Sequence[Candidate]) -> Iterator[Plot]:
    """Bars for the first merit and the first cost that all have."""
    found = list(map(metrics, candidates))
    common = _in_common(found)
    for is_spent in False, True:
        for metric in [one for one in common if one.is_spent == is_spent][:1]:
            values = [one[metric.name].value for one in found]
            yield Plot(metric.name, partial(_bars, candidates, values, metric))


def _bars(candidates: Sequence[Candidate], values: Sequence[float], metric: Metric) -> Drawing:
    names, text = [one.name for one in candidates], partial(number, digits=3)
    axis = headed(metric.name, metric.unit)
    return Drawing([ranked_bars(names, values, text, axis, first="given")], "")


def _unlike(candidates: Sequence[Candidate]) -> Iterator[str]:
    for field, what in [
        ("mission_time", "mission times, so their reliabilities"),
        ("life_cycle", "life cycles, so their life-cycle costs"),
        ("resource_units", "units for their resources, so some costs"),
    ]:
        stated = [one.problem[field] for one in candidates if one.problem.get(field)]
        if any(value != stated[0] for value in stated):
            yield f"The problems have different {what} are not like for like."


def _gathered(candidates: Sequence[Candidate], remarks: Sequence[Sequence[str]]) -> list[str]:
    """Each remark once, with the results that it is about unless it is about all."""
    about: dict[str, list[str]] = {}
    for candidate, texts in zip(candidates, remarks, strict=True):
        for text in dict.fromkeys(texts):
            about.setdefault(text, []).append(f"“{candidate.name}”")
    return [
        text if len(names) == len(candidates) else f"{series(names)}: {text}"
        for text, names in about.items()
    ]
