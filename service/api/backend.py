"""What the routes work with, wired in one place."""

from flask import current_app

from schemas.job import JobSchema
from service.api.bodies import BodyReader
from service.api.side_process import SideProcesses
from service.api.waiting import Endings
from workers.broker import Broker, celery_app
from workers.settings import Settings
from workers.store.connection import connect
from workers.store.health import Health
from workers.store.jobs import Jobs
from workers.store.outbox import Outbox
from workers.store.room import Room
from workers.store.submit import Intake, Quota


class Backend:
    """Building one opens nothing, so it can be built before the server forks."""

    def __init__(self, settings: Settings) -> None:
        redis_url = settings.required_redis_url()
        redis = connect(redis_url)
        self.settings = settings
        self._owner_count = len(set(settings.api_keys.values()))
        self.job_schema = JobSchema(settings.webhook_allow.refusal)
        self.room = Room(redis, settings.redis_memory_mb << 20)
        self.intake = Intake(redis, self.room)
        self.jobs = Jobs(redis)
        self.outbox = Outbox(redis)
        self.health = Health(redis)
        self.broker = Broker(celery_app(redis_url), redis)
        self.endings = Endings(redis)
        self.job_bodies = BodyReader()
        self.side_process = SideProcesses(self._owner_count)

    @property
    def quota(self) -> Quota:
        settings, stored = self.settings, 0
        if settings.max_stored_mb:
            stored = max(1, round(settings.max_stored_mb * 2**20))
        elif self._owner_count > 1:
            stored = self.room.limit // 2
        return Quota(settings.submissions_per_minute, settings.max_unfinished_jobs, stored)


def backend() -> Backend:
    """That of the app which is handling this request."""
    found: Backend = current_app.extensions["kofn"]
    return found
