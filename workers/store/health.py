"""Whether the store is fit for use, who is working on it, and its running totals."""

import logging
import re

from redis import Redis
from redis.exceptions import AuthenticationError, ReadOnlyError, RedisError, ResponseError

from workers.settings import SetupError
from workers.store.connection import load_script
from workers.store.room import server_info

ACL = "~kofn:* &kofn:* +@all -@dangerous +info"
_OF_AN_ACL = re.compile("ACL|permission|can't (access|publish|run)")
_LASTING = AuthenticationError, ResponseError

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
        memory = server_info(self._redis, "memory")
        return {
            **{
                name.decode(): int(value) for name, value in zip(flat[::2], flat[1::2], strict=True)
            },
            "used_memory": memory.get("used_memory", 0),
            "max_memory": memory.get("maxmemory", 0),
        }

    def check_at_start(self) -> None:
        """Raise `SetupError` for what waiting will not mend. A Redis that is down is waited for."""
        try:
            info = server_info(self._redis)
            if int(str(info.get("redis_version", 7)).split(".")[0]) < 7:
                raise SetupError(f"Redis is version {info['redis_version']}, but kofn needs 7")
            self._run("probe")
        except RedisError as error:
            if isinstance(error, _LASTING) and not isinstance(error, ReadOnlyError):
                remedy = f"; its user needs the ACL {ACL}" * bool(_OF_AN_ACL.search(str(error)))
                raise SetupError(
                    f"the Redis at KOFN_REDIS_URL cannot be used: {error}{remedy}"
                ) from None
            logger.warning("waiting for Redis", extra={"error": str(error)})
            return
        if not info:
            logger.warning(
                "Redis does not allow INFO, so KOFN_REDIS_MEMORY_MB is taken as its limit"
            )
            return
        if not info.get("aof_enabled"):
            logger.warning("Redis will lose jobs if it stops; set appendonly yes")
        if info.get("maxmemory_policy") != "noeviction":
            logger.warning("Redis may evict jobs; set maxmemory-policy noeviction")
