"""Runs one step of a job, in a pool process."""

import dataclasses
import json
import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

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
from workers.slots import Slot
from workers.store.steps import COMBINE, SOLVE, Claim, Lease, Steps

T = TypeVar("T")

_RETRY_SECONDS = 0.5

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class _Answer:
    result: bytes


@dataclasses.dataclass(frozen=True)
class _PartOutput:
    output: bytes | None


_Outcome = _Answer | JobError | Split | _PartOutput


class Runner:
    def __init__(self, steps: Steps, broker: Broker, slot: Slot) -> None:
        self._steps = steps
        self._broker = broker
        self._slot = slot
        self._studies: dict[str, tuple[SplitProblem[Any], bytes]] = {}

    def run_next_step(self) -> None:
        """Claim a step, run it and store its outcome. With no step waiting, do nothing."""
        try:
            # This process may have replaced a dead one before the watchdog noticed.
            if (orphan := self._slot.lease()) and self._steps.lose(orphan):
                self._broker.wake()
            claim = self._steps.claim()
        except RedisError as error:
            logger.warning("could not claim a job", extra={"error": str(error)})
            return
        if claim is None:
            return
        lease = claim.lease
        self._slot.occupy(lease, claim.remaining_seconds)
        if lease.step == SOLVE:
            logger.info("job started", extra={"job_id": lease.job_id})
        try:
            outcome = self._outcome(claim)
            self._slot.lift_deadline()
            self._patiently(lambda: self._store(lease, outcome))
        except Cancelled:
            logger.info("solver stopped", extra={"job_id": lease.job_id})
        finally:
            self._slot.vacate()

    def _outcome(self, claim: Claim) -> _Outcome:
        control = Control(
            claim.remaining_seconds,
            cancelled=self._slot.asked_to_stop,
            on_progress=self._slot.report,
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
            return _answer(problem.solve(control))
        started = time.perf_counter()
        split = problem.split(control.without_progress())
        if split.part_count > 1:
            return split
        parts = [
            None if control.expired() else problem.solve_part(split.shared, index, control)
            for index in range(split.part_count)
        ]
        result = problem.combine(split.shared, parts, control.without_progress())
        return _answer(dataclasses.replace(result, solve_seconds=time.perf_counter() - started))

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
        return _answer(dataclasses.replace(result, solve_seconds=seconds))

    def _study(self, claim: Claim) -> tuple[SplitProblem[Any], bytes]:
        """A split job's problem and what its parts share. The last two are kept loaded."""
        job_id = claim.lease.job_id
        if job_id not in self._studies:
            if (inputs := self._patiently(lambda: self._steps.split_inputs(job_id))) is None:
                raise Cancelled
            problem = _load(inputs[0], claim.release)
            assert isinstance(problem, SplitProblem)
            self._studies = dict([*self._studies.items()][-1:]) | {job_id: (problem, inputs[1])}
        return self._studies[job_id]

    def _store(self, lease: Lease, outcome: _Outcome) -> None:
        about = {"job_id": lease.job_id}
        match outcome:
            case _Answer(result) if self._steps.succeed(lease, result):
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


def _answer(result: Result) -> _Answer | JobError:
    text = to_json(dump(result))
    return _Answer(text) if len(text) <= errors.MOST_RESULT_BYTES else errors.RESULT_TOO_LARGE
