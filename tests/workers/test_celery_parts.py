"""The task is where Celery finds it, and what kofn overrides inside Celery still takes effect."""

import time
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from celery.concurrency.asynpool import AsynPool
from kombu import Connection
from kombu.transport.virtual import QoS
from redis import RedisError

from workers import tasks
from workers.broker import celery_app
from workers.celery_parts import CarefulPool, PromptConsumer


@pytest.fixture
def app(redis, redis_server):
    with celery_app(redis_server.url) as made:
        yield made


@pytest.fixture
def consumer(app):
    return PromptConsumer(Mock(), app=app, pool=Mock(num_processes=1), controller=Mock())


def test_the_task_keeps_the_name_that_queued_messages_have(app):
    assert app.tasks["kofn.run_next_step"].run.__func__ is tasks.run_next_step.run.__func__


def test_a_consumer_reconnects_without_celerys_growing_pauses(consumer, monkeypatch):
    failures, pauses = [RedisError()] * 5, []
    establish = Connection._establish_connection

    def flaky(connection):
        if failures:
            raise failures.pop()
        return establish(connection)

    monkeypatch.setattr(Connection, "_establish_connection", flaky)
    monkeypatch.setattr(time, "sleep", pauses.append)
    with consumer.connect() as connection:
        assert (connection.connected, pauses) == (True, [0.5] * 5)


def test_a_closing_consumer_puts_no_wake_up_back(consumer, monkeypatch):
    monkeypatch.setattr(QoS, "restore_unacked", restore := Mock(return_value=[]))
    with consumer.connect() as connection:
        connection.default_channel.qos.append(Mock(), "a wake-up")
    restore.assert_not_called()


@pytest.mark.parametrize(("exit_code", "still_watched"), [(None, True), (-9, False)])
def test_a_pool_watches_a_process_until_it_has_ended(tmp_path, exit_code, still_watched):
    assert issubclass(CarefulPool.Pool, AsynPool)
    pool, hub = object.__new__(CarefulPool.Pool), Mock()
    pool.maintain_pool = Mock()
    with (tmp_path / "sentinel").open("w") as sentinel:
        process = SimpleNamespace(exitcode=exit_code, _popen=Mock(sentinel=sentinel.fileno()))
        pool._track_child_process(process, hub)
        _, on_sentinel, *arguments = hub.add_reader.call_args.args
        on_sentinel(*arguments)
        assert hub.remove.called != still_watched
        pool._untrack_child_process(process, hub)


def test_celery_builds_the_careful_pool(app, monkeypatch):
    monkeypatch.setattr(CarefulPool, "Pool", built := Mock())
    CarefulPool(1, app=app, threads=False).on_start()
    built.assert_called_once()
