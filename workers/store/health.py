"""Whether the store is fit for use, who is working on it, and its running totals."""

import logging
from typing import Any

from redis import Redis
from redis.exceptions import AuthenticationError, RedisError, ResponseError

from workers.settings import SetupError
from workers.store.connection import load_script

logger = logging.getLogger(__name__)


class Health:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._run = load_script(redis, "health")

    def announce(self, worker: str) -> None:
        """Count this worker as alive for the next few seconds."""
        self._run("announce", worker)

    def withdraw(self, worker: str) -> None:
        self._run("withdraw", worker)

    def workers(self) -> int:
        """How many are alive."""
        return int(self._run("workers"))

    def figures(self) -> dict[str, int]:
        """The counters that the scripts keep, and gauges. Times are in milliseconds."""
        flat = self._run("figures")
        memory: Any = self._redis.info("memory")
        return {
            **{
                name.decode(): int(value) for name, value in zip(flat[::2], flat[1::2], strict=True)
            },
            "used_memory": memory["used_memory"],
            "max_memory": memory["maxmemory"],
        }

    def check_at_start(self) -> None:
        """Raise `SetupError` for what waiting will not mend. A Redis that is down is waited for."""
        try:
            info: Any = self._redis.info()
            if int(str(info["redis_version"]).split(".")[0]) < 7:
                raise SetupError(f"Redis is version {info['redis_version']}, but kofn needs 7")
            self.workers()
        except (AuthenticationError, ResponseError) as error:
            raise SetupError(f"the Redis at KOFN_REDIS_URL cannot be used: {error}") from None
        except RedisError as error:
            logger.warning("waiting for Redis", extra={"error": str(error)})
            return
        if not info.get("aof_enabled"):
            logger.warning("Redis will lose jobs if it stops; set appendonly yes")
        if info.get("maxmemory_policy") != "noeviction":
            logger.warning("Redis may evict jobs; set maxmemory-policy noeviction")
