"""Prometheus metrics. They are counted in Redis, so any API process gives the same totals."""

from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from redis import RedisError

from kofn.kinds import KINDS
from schemas.job_documents import ErrorCode
from workers.store.health import Health

# The bounds that `observe` in common.lua uses, as far as three days.
_BOUNDS_MILLISECONDS = [4**power for power in range(15)]

_GAUGES = [
    ("queued", "kofn_jobs_queued", "Jobs waiting for a worker."),
    ("running", "kofn_jobs_running", "Jobs being solved."),
    ("waiting_parts", "kofn_parts_queued", "Parts of split jobs waiting for a worker."),
    ("workers", "kofn_workers", "Workers that are alive."),
    ("pending_webhooks", "kofn_webhooks_pending", "Webhooks of ended jobs not yet delivered."),
    ("stored", "kofn_stored_bytes", "What the jobs of all owners take, as quotas count it."),
    ("used_memory", "kofn_redis_used_bytes", "Memory that Redis uses."),
    ("max_memory", "kofn_redis_max_bytes", "Memory that Redis may use, or 0 for no limit."),
]
_COUNTERS = [
    ("accepted", "kofn_jobs_accepted", "Jobs accepted."),
    ("batches", "kofn_batches_accepted", "Batches accepted."),
    ("stopped", "kofn_jobs_stopped", "Jobs asked to end with their best answer so far."),
    ("lost_attempts", "kofn_attempts_lost", "Attempts whose process died or fell silent."),
    ("webhook:delivered", "kofn_webhook_deliveries", "Webhook attempts that succeeded."),
    ("webhook:failed", "kofn_webhook_failures", "Webhook attempts that failed."),
    ("webhooks_abandoned", "kofn_webhooks_abandoned", "Webhooks given up on."),
]


class StoreMetrics(Collector):
    def __init__(self, health: Health) -> None:
        self._health = health

    def collect(self) -> Iterator[Metric]:
        try:
            figures = self._health.figures()
        except RedisError:
            figures = {}
        yield GaugeMetricFamily("kofn_redis_up", "Whether Redis answers.", bool(figures))
        if figures:
            yield from _families(figures)


def _families(figures: Mapping[str, int]) -> Iterator[Metric]:
    for key, name, meaning in _GAUGES:
        yield GaugeMetricFamily(name, meaning, figures.get(key, 0))
    age = figures["oldest_queued"] / 1000
    yield GaugeMetricFamily("kofn_queue_age_seconds", "Age of the oldest job that waits.", age)
    for key, name, meaning in _COUNTERS:
        yield CounterMetricFamily(name, meaning, figures.get(key, 0))

    ended = CounterMetricFamily("kofn_jobs_finished", "Jobs ended.", labels=["kind", "status"])
    for kind in KINDS:
        for status in ("succeeded", "failed", "cancelled"):
            ended.add_metric([kind, status], figures.get(f"ended:{kind}:{status}", 0))
    yield ended
    errors = CounterMetricFamily("kofn_job_errors", "Failed jobs by cause.", labels=["code"])
    for code in get_args(ErrorCode):
        errors.add_metric([code], figures.get(f"error:{code}", 0))
    yield errors

    yield _histogram(figures, "wait", "kofn_job_wait_seconds", "From acceptance to first start.")
    yield _histogram(figures, "run", "kofn_job_duration_seconds", "From first start to the end.")


def _histogram(figures: Mapping[str, int], key: str, name: str, meaning: str) -> Metric:
    total = figures.get(f"{key}:sum", 0)
    counts = {
        int(bound): count
        for prefix, _, bound, count in ((*each.partition(":"), figures[each]) for each in figures)
        if prefix == key and bound != "sum"
    }
    buckets: list[tuple[str, float]] = [
        (str(limit / 1000), sum(count for bound, count in counts.items() if bound <= limit))
        for limit in _BOUNDS_MILLISECONDS
    ]
    buckets.append(("+Inf", sum(counts.values())))
    return HistogramMetricFamily(name, meaning, buckets, sum_value=total / 1000)
