"""Runs one step of a job, in a pool process."""

import dataclasses
import json
import logging
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import orjson
from redis import RedisError

from kofn.core.control import Cancelled, Control, OutOfTime
from kofn.core.faults import InvalidProblem
from kofn.core.problem import Problem, Result, Split, SplitProblem
from kofn.core.records import dump
from kofn.formats.jobs import load_problem
from kofn.formats.restoring import restore_problem
from kofn.version import VERSION
from schemas.job_documents import JobError, to_json
from workers import errors
from workers.broker import Broker
from workers.headlines import headline_of
from workers.slots import MOST_BEST_BYTES, Slot
from workers.store.steps import COMBINE, SOLVE, Claim, Lease, NoRoom, Steps

T = TypeVar("T")

_RETRY_SECONDS = 0.5
# Then Celery gets the process back, and replaces it if it has swollen.
_SPELL_SECONDS = 0.5
_HOW_BUILT = ("name", "units", "choice_units", "redundancy", "active_units")

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class _Answer:
    result: bytes
    headline: str


@dataclasses.dataclass(frozen=True)
class _PartOutput:
    output: bytes | None


class _Study(NamedTuple):
    problem: SplitProblem[Any]
    shared: bytes


_Outcome = _Answer | JobError | Split | _PartOutput


class Runner:
    def __init__(self, steps: Steps, broker: Broker, slot: Slot) -> None:
        self._steps = steps
        self._broker = broker
        self._slot, self._spell_ends_at = slot, 0.0
        self._studies: dict[str, _Study] = {}

    def run_steps(self) -> None:
        """Run the steps that wait, for a short spell. A wake-up costs more than a small job."""
        self._spell_ends_at = time.monotonic() + _SPELL_SECONDS
        try:
            # This process may have replaced a dead one before the watchdog noticed.
            if (orphan := self._slot.lease()) and self._steps.lose(orphan):
                self._broker.wake()
            claim = self._next_claim()
            while claim:
                claim = self._run(claim)
            if not self._goes_on:
                self._broker.top_up(min(1, self._steps.waiting()))
        except RedisError as error:
            logger.warning("could not claim a job", extra={"error": str(error)})

    @property
    def _goes_on(self) -> bool:
        return not self._slot.is_closing and time.monotonic() < self._spell_ends_at

    def _next_claim(self) -> Claim | None:
        return self._steps.claim() if self._goes_on else None

    def _run(self, claim: Claim) -> Claim | None:
        """Run a step, store its outcome, and give the next one."""
        lease = claim.lease
        self._slot.occupy(lease, claim.remaining_seconds)
        if claim.is_stopped:
            self._slot.ask_to_finish(lease)
        if lease.step == SOLVE:
            logger.info("job started", extra={"job_id": lease.job_id})
        try:
            outcome = self._outcome(claim)
            self._slot.lift_deadline()
            return self._patiently(lambda: self._store(lease, outcome))
        except Cancelled:
            logger.info("solver stopped", extra={"job_id": lease.job_id})
        finally:
            self._slot.vacate()
        return self._next_claim()

    def _outcome(self, claim: Claim) -> _Outcome:
        control = Control(
            claim.remaining_seconds,
            cancelled=self._slot.asked_to_stop,
            on_progress=self._slot.report,
            stopped=self._slot.asked_to_finish,
        )
        try:
            if claim.problem is not None:
                return self._solve(_load(claim.problem, claim.release), control)
            if claim.lease.step == COMBINE:
                return self._combine(claim, control)
            return self._solve_part(claim, control)
        except Cancelled:
            raise
        except OutOfTime:
            if self._slot.asked_to_finish():
                return errors.STOPPED_TOO_SOON
            return errors.out_of_time(claim.time_limit_seconds)
        except InvalidProblem as invalid:
            return errors.invalid(invalid)
        except MemoryError:
            return errors.OUT_OF_MEMORY
        except Exception as error:
            logger.exception("the solver raised", extra={"job_id": claim.lease.job_id})
            return errors.unexpected(error)

    def _solve(self, problem: Problem[Any], control: Control) -> _Outcome:
        if not isinstance(problem, SplitProblem):
            control.on_design = lambda early: self._slot.report_best(_best_so_far(problem, early))
            return _answer(problem, problem.solve(control))
        started = time.perf_counter()
        split = problem.split(control.without_progress())
        if split.part_count > 1:
            return split
        parts = [
            None if control.expired() else problem.solve_part(split.shared, index, control)
            for index in range(split.part_count)
        ]
        result = problem.combine(split.shared, parts, control.without_progress())
        return _answer(
            problem, dataclasses.replace(result, solve_seconds=time.perf_counter() - started)
        )

    def _solve_part(self, claim: Claim, control: Control) -> _PartOutput:
        problem, shared = self._study(claim)
        try:
            control.check()
            return _PartOutput(problem.solve_part(shared, int(claim.lease.step), control))
        except OutOfTime:
            return _PartOutput(None)

    def _combine(self, claim: Claim, control: Control) -> _Outcome:
        started = time.perf_counter()
        job_id = claim.lease.job_id
        problem, shared = self._study(claim)
        del self._studies[job_id]
        if (parts := self._patiently(lambda: self._steps.part_outputs(job_id))) is None:
            raise Cancelled
        result = problem.combine(shared, parts, control)
        seconds = claim.spent_seconds + time.perf_counter() - started
        return _answer(problem, dataclasses.replace(result, solve_seconds=seconds))

    def _study(self, claim: Claim) -> _Study:
        """A split job's problem and what its parts share. The last two are kept loaded."""
        job_id = claim.lease.job_id
        if job_id not in self._studies:
            if (inputs := self._patiently(lambda: self._steps.split_inputs(job_id))) is None:
                raise Cancelled
            problem = _load(inputs[0], claim.release)
            assert isinstance(problem, SplitProblem)
            study = _Study(problem, inputs[1])
            self._studies = dict([*self._studies.items()][-1:]) | {job_id: study}
        return self._studies[job_id]

    def _store(self, lease: Lease, outcome: _Outcome) -> Claim | None:
        """Gives the next claim."""
        try:
            if isinstance(outcome, _Answer) and self._goes_on:
                stored, claim = self._steps.succeed_and_claim(
                    lease, outcome.result, outcome.headline
                )
                if stored:
                    logger.info("job succeeded", extra={"job_id": lease.job_id})
                return claim
            self._store_alone(lease, outcome)
        except NoRoom:
            self._store_alone(lease, errors.NO_ROOM)
        return self._next_claim()

    def _store_alone(self, lease: Lease, outcome: _Outcome) -> None:
        about = {"job_id": lease.job_id}
        match outcome:
            case _Answer(result, headline) if self._steps.succeed(lease, result, headline):
                logger.info("job succeeded", extra=about)
            case JobError(code) if self._steps.fail(lease, outcome):
                logger.warning("job failed", extra={**about, "error": code})
            case Split(shared, part_count):
                self._broker.wake(self._steps.split(lease, shared, part_count))
                logger.info("job split", extra={**about, "parts": part_count})
            case _PartOutput(output):
                self._broker.wake(self._steps.finish_part(lease, output))

    def _patiently(self, call: Callable[[], T]) -> T:
        """Outlast an outage of Redis, rather than throw work away."""
        while True:
            try:
                return call()
            except RedisError:
                if self._slot.asked_to_stop():
                    raise Cancelled from None
                time.sleep(_RETRY_SECONDS)


def _load(stored: bytes, release: str) -> Problem[Any]:
    """Another release may have had other rules, so what it accepted is checked again."""
    if release != VERSION:
        return load_problem(json.loads(stored))
    return restore_problem(orjson.loads(stored))


def _answer(problem: Problem[Any], result: Result) -> _Answer | JobError:
    if len(text := to_json(dump(result))) > errors.MOST_RESULT_BYTES:
        return errors.RESULT_TOO_LARGE
    return _Answer(text, headline_of(problem, result))


def _best_so_far(problem: Problem[Any], early: Result) -> bytes:
    """The fields of `BestSoFar` in order, as many as fit a slot."""
    data = dump(early)
    figures = [data["objective"], data["bound"], data["gap"]]
    headline = headline_of(problem, early) or None
    design = [{name: row[name] for name in _HOW_BUILT if name in row} for row in data["design"]]
    texts = map(to_json, ([*figures, headline, design], [*figures, headline], figures))
    return next(text for text in texts if len(text) <= MOST_BEST_BYTES)
