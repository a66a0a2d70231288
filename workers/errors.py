"""What a failed job tells its owner. `worker_lost` is worded in steps.lua, where it is decided."""

from kofn.core.faults import InvalidProblem
from schemas.job_documents import JobError

MOST_RESULT_BYTES = 128 << 20
_LONGEST_DETAIL = 1000

OUT_OF_MEMORY = JobError(
    "memory_limit",
    "the solver needed more memory than a job may use; make the problem smaller, "
    "or raise KOFN_JOB_MEMORY_MB",
)

RESULT_TOO_LARGE = JobError(
    "memory_limit",
    f"the result is over {MOST_RESULT_BYTES >> 20} MB, too large to store; ask for less detail",
)

NO_ROOM = JobError(
    "memory_limit",
    "the job store had no room for the result; delete jobs that you have collected, or have its "
    "memory raised, and submit this one again",
)

STOPPED_TOO_SOON = JobError("time_limit", "the job was stopped before it had any answer")

OVERRAN = JobError(
    "time_limit",
    "the solver ran past the time limit without an answer and was stopped; "
    "raise time_limit_seconds, or make the problem smaller",
)


def out_of_time(limit_seconds: float) -> JobError:
    return JobError(
        "time_limit",
        f"there was no answer within the time limit of {limit_seconds:g} s; "
        "raise time_limit_seconds, or make the problem smaller",
    )


def invalid(faults: InvalidProblem) -> JobError:
    return JobError("invalid_problem", str(faults)[:_LONGEST_DETAIL])


def unexpected(error: Exception) -> JobError:
    return JobError(
        "solver_error",
        f"the solver raised {type(error).__name__}, which is a fault in kofn; "
        "the worker's log has the details under this job's id",
    )
