"""Gives the records of format 1 their size and headline, a few at a time while all else goes on.

common.lua has moved the queues already. The place reached is kept in Redis, and doing a record
twice does no harm, so any worker may carry on from another.
"""

import json
from typing import Any

from redis import Redis

from workers.headlines import stored_headline
from workers.store.connection import load_script

_AT_ONCE = 200


class Upgrade:
    def __init__(self, redis: Redis) -> None:
        self._redis: Any = redis
        self._run = load_script(redis, "jobs")

    def carry_on(self) -> None:
        if (cursor := self._redis.get("kofn:upgrade_cursor")) is None:
            return
        cursor, keys = self._redis.scan(int(cursor), "kofn:job:*", _AT_ONCE)
        for key in keys:
            size, problem, result = self._redis.hmget(key, ["size", "problem", "result"])
            if size is None:
                headline = stored_headline(problem, json.loads(result)) if result else ""
                self._run("upgrade", key.rpartition(b":")[2], headline)
        self._run("upgraded_to", cursor)
