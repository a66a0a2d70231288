"""Results side by side. Each is set against the first; one alone, against its own baseline."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from kofn.analysis.account import AllocationAnalysis, Analysis, StudyAnalysis
from kofn.analysis.comparison import Measure, link_names, measures
from kofn.core.faults import Fault, InvalidProblem, show
from kofn.core.records import changed
from kofn.formats.results import analysis_of
from kofn.reports.pieces.common import EXACT, figure_cell, resource_label
from kofn.reports.pieces.input_differences import input_differences
from kofn.reports.pieces.summary import Cell, Drawing, Json, Plot, Proof, Summary, Table
from kofn.reports.pieces.system_words import build_text, downtime_text, index_term
from kofn.reports.pieces.wording import (
    Exact,
    Rounded,
    count,
    digits_to_tell_apart,
    estimate,
    every,
    exact,
    headed,
    label,
    percent,
    printable,
    quantity,
    rounded,
    series,
)
from kofn.reports.plots.bars import ranked_bars
from kofn.reports.plots.canvas import shorten
from kofn.reports.views.allocation import baseline_name
from kofn.reports.views.decision import against_the_smallest
from kofn.reports.views.lookup import summary_of
from kofn.safety_function.result import VotingDesign

MOST_COMPARED = 12

_MOST_SPELLED_OUT = 3
_LONGEST_NAME = 60
_ROUNDING = 1e-9
# What each merit is called inside a sentence, and its unit in a table.
_MERITS = {
    "unavailability": ("downtime", "hours a year"),
    "failure_frequency": ("outages a year", None),
    "unreliability": ("unreliability without repair", None),
    "mttf": ("MTTF without repair", "h"),
    "pfd": ("PFD", None),
    "pfh": ("PFH", "1/h"),
    "spurious_trip_rate": ("spurious trips a year", None),
}


class Candidate(NamedTuple):
    """One of the results that are compared."""

    name: str
    analysis: Analysis[Any, Any]
    summary: Summary
    figures: dict[tuple[str, str | None], Measure]
    """By their names in a sentence and their units, the leading one first."""


def compare_jobs(jobs: Sequence[Json]) -> Summary:
    """Return the comparison of jobs that succeeded. Raises `InvalidProblem` to say why not."""
    if not 1 <= len(jobs) <= MOST_COMPARED:
        raise _refusal(f"{len(jobs)} results were given; compare from 1 to {MOST_COMPARED}")
    analyses = [analysis_of(job["problem"], job["result"]) for job in jobs]
    candidates = list(map(_candidate, _names(jobs), analyses))
    inputs = input_differences([one.analysis.problem for one in candidates])
    if len(candidates) == 1:
        (chosen,) = candidates
        candidates = [_baseline(chosen), chosen._replace(name="Chosen")]
        action, outcome = _against_baseline(chosen)
    else:
        action, outcome = _against_first(candidates, list(inputs))
    names = [one.name for one in candidates]
    differences = Table(
        "Inputs that differ", ["Input", *names], [[name, *inputs[name]] for name in inputs]
    )
    return Summary(
        title="Comparison",
        decision=printable(action),
        outcome=printable(outcome),
        proof=_proof(candidates),
        warnings=[
            *_unlike(candidates),
            *_gathered(candidates, [one.summary.warnings for one in candidates]),
        ],
        design=_figures(candidates),
        plots=list(_plots(candidates)),
        assumptions=_gathered(candidates, [one.summary.assumptions for one in candidates]),
        tables=[table for table in (_changes_table(candidates), differences) if table.rows],
    )


def _refusal(detail: str) -> InvalidProblem:
    return InvalidProblem([Fault((), detail)])


def _names(jobs: Sequence[Json]) -> list[str]:
    """Return their titles, numbered where they are alike."""
    titles = [(job.get("metadata") or {}).get("title") for job in jobs]
    names = [
        shorten(title, _LONGEST_NAME)
        if isinstance(title, str) and title.strip()
        else label(job["problem"]["kind"])
        for title, job in zip(titles, jobs, strict=True)
    ]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _candidate(name: str, analysis: Analysis[Any, Any]) -> Candidate:
    if isinstance(analysis, StudyAnalysis):
        analysis = analysis.nominal
    return Candidate(name, analysis, summary_of(analysis), _named_measures(analysis))


def _named_measures(analysis: Analysis[Any, Any]) -> dict[tuple[str, str | None], Measure]:
    def key(measure: Measure) -> tuple[str, str | None]:
        if measure.nature == "merit":
            return _MERITS.get(measure.name) or (index_term(measure.name, analysis.problem), None)
        if measure.nature == "price":
            return measure.name, measure.unit
        return measure.name.replace("life_", "life-").replace("_", " "), measure.unit

    return {key(measure): measure for measure in measures(analysis)}


def _baseline(chosen: Candidate) -> Candidate:
    analysis = chosen.analysis
    if not isinstance(analysis, AllocationAnalysis) or not analysis.upgrade:
        raise _refusal(
            "only an allocation with a design can be set against the design as it stands; "
            f"give another result to compare {show(chosen.name)} with"
        )
    result = changed(analysis.result, **vars(analysis.upgrade.before), expected_loss=None)
    before = AllocationAnalysis(analysis.problem, result)
    summary = replace(chosen.summary, proof=EXACT, warnings=[])
    return Candidate(baseline_name(analysis.problem), before, summary, _named_measures(before))


def _against_baseline(chosen: Candidate) -> tuple[str, str]:
    assert isinstance(chosen.analysis, AllocationAnalysis)
    summary = chosen.summary
    return summary.decision, against_the_smallest(chosen.analysis) or summary.outcome


def _against_first(candidates: Sequence[Candidate], inputs: Sequence[str]) -> tuple[str, str]:
    first, *others = candidates
    sentences = [
        f"From “{first.name}” to “{other.name}”, {_phrase(first, other)}." for other in others
    ]
    if len(others) > _MOST_SPELLED_OUT:
        sentences = [f"{len(others)} results are set against “{first.name}” below."]
    if all(_builds(one.analysis) for one in candidates):
        unlike = [str(row[0]) for row in _changes_table(candidates).rows]
        sentences.append(
            f"They are built differently in {series(unlike, most=4)}."
            if unlike
            else "They have the same parts."
        )
    if inputs:
        sentences.append(f"Inputs that differ: {series(inputs, most=4)}.")
    return sentences[0], " ".join(sentences[1:])


def _phrase(before: Candidate, after: Candidate) -> str:
    """Return what the second buys, by its leading figure, and what it costs."""
    common = [key for key in after.figures if key in before.figures]
    merits = [key for key in common if after.figures[key].nature == "merit"]
    phrases = []
    for key in merits[:1]:
        values = before.figures[key].value, after.figures[key].value
        is_downtime = after.figures[key].name == "unavailability"
        text = downtime_text if is_downtime else rounded
        digits = digits_to_tell_apart(values, 2 if is_downtime else 3, text)
        old, new = (text(value, digits) for value in values)
        tail = " a year" if is_downtime else f" {key[1] or ''}".rstrip()
        way = "rises" if values[1] > values[0] else "falls"
        phrases.append(
            f"{key[0]} {f'stays at {new}' if old == new else f'{way} from {old} to {new}'}{tail}"
        )
    for key in [key for key in common if key not in merits][:4]:
        phrases.append(f"{key[0]} is {_change(before.figures[key], after.figures[key])}")
    return series(phrases) or "there is no figure in common"


def _change(before: Measure, after: Measure) -> str:
    """Return how much more or less is paid; or for a merit, by what factor it moves.

    >>> _change(Measure("pfd", 0.01, "merit"), Measure("pfd", 0.002, "merit"))
    '5 times lower'
    >>> _change(Measure("cost", 100, "price", "$"), Measure("cost", 130, "price", "$"))
    '$30 more'
    """
    low, high = sorted((before.value, after.value))
    rises = after.value > before.value
    if high - low <= _ROUNDING * high:
        return "the same"
    if after.nature != "merit":
        amount = (quantity if after.nature == "price" else estimate)(high - low, after.unit)
        return f"{amount} {'more' if rises else 'less'}"
    way = "higher" if rises else "lower"
    if not low:
        return way
    if high >= 2 * low:
        return f"{estimate(high / low, None, 2)} times {way}"
    return f"{percent((high - low) / before.value, 2)} {way}"


def _proof(candidates: Sequence[Candidate]) -> Proof:
    """Return the proof of a comparison, which is as sure as the least sure of its results."""
    doubts = [
        f"“{one.name}”: {one.summary.proof.verdict.lower()}."
        for one in candidates
        if one.summary.proof.tone != "good"
    ]
    if not doubts:
        return Proof("Exact", "good", "No figure is sampled, and every optimum is proved.")
    return Proof("Read with care", "caution", " ".join(doubts))


def _heading(key: tuple[str, str | None], measure: Measure) -> str:
    name = resource_label(key[0]) if measure.nature == "price" else key[0][0].upper() + key[0][1:]
    return headed(name, key[1])


def _figures(candidates: Sequence[Candidate]) -> Table:
    first, *others = candidates
    headings = ["Figure", first.name, *(text for one in others for text in (one.name, "Change"))]
    rows = list(_measure_rows(candidates))
    results = [one.analysis.result for one in candidates]
    # These are shown, but no change is taken of them.
    plain: dict[str, Sequence[Cell]] = {
        "Availability": [figure_cell(one, "availability") for one in results],
        "Reliability without repair": [figure_cell(one, "reliability") for one in results],
        "SIL band for low demand": [figure_cell(one, "sil_low_demand") for one in results],
        "Status": [one.summary.proof.verdict for one in candidates],
    }
    for name, cells in plain.items():
        if None not in cells:
            rows.append([name, cells[0], *(each for cell in cells[1:] for each in (cell, None))])
    note = f"Each change is from “{first.name}”." if len(others) > 1 else ""
    return Table("What it costs, and what it buys", headings, rows, note=note, by_row=True)


def _measure_rows(candidates: Sequence[Candidate]) -> Iterator[list[Cell]]:
    found = {key: measure for one in candidates for key, measure in one.figures.items()}
    shares_a_merit = any(found[key].nature == "merit" for key in _in_common(candidates))
    for key in sorted(found, key=lambda key: found[key].nature != "merit"):
        first, *others = measured = [one.figures.get(key) for one in candidates]
        values = [measure.value for measure in measured if measure]
        if len(values) == 1 and found[key].nature == "merit" and shares_a_merit:
            continue
        digits = digits_to_tell_apart(values, 2 if "a year" in headed(*key) else 3)
        row = [_heading(key, found[key]), _cell(first, digits)]
        for other in others:
            row += [_cell(other, digits), _change(first, other) if first and other else None]
        yield row


def _cell(measure: Measure | None, digits: int) -> Cell:
    if measure is None:
        return None
    return Exact(measure.value) if measure.nature == "price" else Rounded(measure.value, digits)


def _in_common(candidates: Sequence[Candidate]) -> list[tuple[str, str | None]]:
    return [key for key in candidates[-1].figures if all(key in one.figures for one in candidates)]


def _builds(analysis: Analysis[Any, Any]) -> dict[str, str]:
    """Return what is to be built, item by item. There is nothing for a result with no design."""
    result = analysis.result
    if best := getattr(result, "best", None):
        return {"Supplier": best.supplier, "Modules": f"{best.required}-out-of-{best.units}"}
    if links := getattr(result, "links", None):
        names = link_names((link.from_, link.to) for link in links)
        return {
            f"Link {name}": exact(link.capacity) for name, link in zip(names, links, strict=True)
        }
    if schedule := getattr(result, "schedule", None):
        return {f"Period {at}": str(units) for at, units in enumerate(schedule, start=1)}
    return {
        row.name: _vote_text(row) if isinstance(row, VotingDesign) else build_text(row)
        for row in getattr(result, "design", None) or ()
    }


def _vote_text(row: VotingDesign) -> str:
    device = f" {row.choice}" if row.choice else ""
    return f"{row.vote}{device}, tested {every(row.test_interval)}"


def _changes_table(candidates: Sequence[Candidate]) -> Table:
    built = [_builds(one.analysis) for one in candidates]
    names = dict.fromkeys(name for one in built for name in one)
    rows: list[list[Cell]] = [
        [name, *(one.get(name, "none") if one else None for one in built)]
        for name in names
        if len({one.get(name) for one in built if one}) > 1
    ]
    noun = "Subsystem" if hasattr(candidates[0].analysis.result, "design") else "Item"
    alike = len(names) - len(rows)
    note = f"Not listed: {count(alike, noun.lower())} with no change." if alike else ""
    return Table("What changes", [noun, *(one.name for one in candidates)], rows, note=note)


def _plots(candidates: Sequence[Candidate]) -> Iterator[Plot]:
    """Yield bars for the leading merit that all have, and for their most complete cost."""
    figures, common = candidates[-1].figures, _in_common(candidates)
    merits = [key for key in common if figures[key].nature == "merit"]
    costs = sorted(
        (key for key in common if key not in merits), key=lambda key: figures[key].nature
    )
    for key in (*merits[:1], *costs[:1]):
        heading = _heading(key, figures[key])
        bars = {one.name: one.figures[key] for one in candidates}
        yield Plot(heading, partial(_bars, bars, heading))


def _bars(bars: dict[str, Measure], heading: str) -> Drawing:
    values = [measure.value for measure in bars.values()]
    is_exact = all(measure.nature == "price" for measure in bars.values())
    digits = digits_to_tell_apart(values)

    def text(value: float) -> str:
        return exact(value) if is_exact else rounded(value, digits)

    return Drawing([ranked_bars([*bars], values, text, heading, first="given")], "")


def _unlike(candidates: Sequence[Candidate]) -> Iterator[str]:
    for field, what in [
        ("mission_time", "mission times, so their reliabilities"),
        ("life_cycle", "life cycles, so their life-cycle costs"),
        ("resource_units", "units for their resources, so some costs"),
    ]:
        stated = [
            value for one in candidates if (value := getattr(one.analysis.problem, field, None))
        ]
        if any(value != stated[0] for value in stated):
            yield f"The problems have different {what} are not like for like."


def _gathered(candidates: Sequence[Candidate], remarks: Sequence[Sequence[str]]) -> list[str]:
    """Return each remark once, with the results that it is about unless it is about all."""
    about: dict[str, list[str]] = {}
    for candidate, texts in zip(candidates, remarks, strict=True):
        for text in dict.fromkeys(texts):
            about.setdefault(text, []).append(f"“{candidate.name}”")
    return [
        text if len(names) == len(candidates) else f"{series(names)}: {text}"
        for text, names in about.items()
    ]
