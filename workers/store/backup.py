"""A backup of every record, taken while the service runs, on any Redis.

The file is gzipped JSON lines: a head, the records, and a tail that shows that it is whole. Each
record is read at one moment. Indexes, queues and counts are not kept: a restore makes them anew.
"""

import codecs
import gzip
import json
import re
import zlib
from collections.abc import Iterator
from typing import IO, Any

from schemas.job_documents import JOB_STATUSES, to_json
from workers.settings import SetupError
from workers.store.health import Health
from workers.store.records import unpacked

Record = dict[str, str]

_VERSION = 2
_TAIL = b"{}\n"
_GZIP = b"\x1f\x8b"
_MOST_HEAD_BYTES = 16 << 20
_OF_A_RECORD = {"id", "owner", "kind", "status", "position", "created_at"}
_OF_A_JOB = _OF_A_RECORD | {"problem", "metadata", "time_limit", "release"}
_OF_A_BATCH = _OF_A_RECORD | {"jobs", *JOB_STATUSES}

_FOREIGN = "this is not a file from kofn backup"
_DAMAGED = "this is not a whole file from kofn backup: it is damaged or cut short"


def back_up(redis: Any, file: IO[bytes]) -> int:
    """Write the jobs that were accepted before this began, and return how many there are."""
    Health(redis).workers()  # Any script refuses a later format, and upgrades an earlier one.
    last, jobs, seen = int(redis.get("kofn:sequence") or 0), 0, set()
    with gzip.open(file, "wb", compresslevel=3) as lines:
        head = {"kofn_backup": _VERSION, "secrets": _text(redis.hgetall("kofn:secrets"))}
        lines.write(to_json(head) + b"\n")
        for key in redis.scan_iter("kofn:job:*", 500):
            stored = redis.hgetall(key)
            # The scan might see only a part of a batch that is accepted meanwhile.
            if stored and key not in seen and int(stored.pop(b"serial", 0)) <= last:
                seen.add(key)
                if b"result" in stored:
                    stored[b"result"] = unpacked(stored[b"result"])
                jobs += b"jobs" not in stored
                lines.write(to_json(_text({b"id": key.rpartition(b":")[2], **stored})) + b"\n")
        lines.write(_TAIL)
    return jobs


class Backup:
    """A file that has been read to its end and found whole. Raises `SetupError` if it is not."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.secrets: Record = {}
        """By owner."""
        self.batches: list[Record] = []
        self.statuses: dict[str, str] = {}
        """Of each job, by its id."""
        try:
            self._verify()
        except (OSError, EOFError, zlib.error):
            raise _refusal(_DAMAGED) from None

    def jobs(self) -> Iterator[Record]:
        """Yield the jobs from the file, one at a time, since they may not fit in memory."""
        self._file.seek(0)
        with gzip.open(self._file) as lines:
            lines.readline()
            yield from (record for record in map(json.loads, lines) if "problem" in record)

    def _verify(self) -> None:
        self._file.seek(0)
        _check_start(self._file.read(len(_GZIP)))
        self._file.seek(0)
        with gzip.open(self._file) as lines:
            # gzip checks its sum only at the end. Until then, damage can look like anything.
            while lines.read(1 << 20):
                pass
            lines.seek(0)
            self.secrets = _secrets_in(_parsed(lines.readline(_MOST_HEAD_BYTES)))
            while (line := lines.readline()) != _TAIL:
                if not _is_record(record := _parsed(line)):
                    raise _refusal(_DAMAGED)
                if "jobs" in record:
                    self.batches.append(record)
                else:
                    self.statuses[record["id"]] = record["status"]
            if lines.read(1):
                raise _refusal("this file goes on after the backup's end; give one at a time")


def _refusal(reason: str) -> SetupError:
    return SetupError(f"{reason}; nothing was restored")


def _check_start(start: bytes) -> None:
    # PowerShell writes UTF-16 or UTF-8, in which gzip's second byte cannot stand.
    if start == codecs.BOM_UTF16_LE or (start != _GZIP and start[:1] == _GZIP[:1]):
        raise _refusal(
            f"{_FOREIGN}, or a shell has turned it into text, as > does in PowerShell before 7.4"
        )
    if not start:
        raise _refusal("the file is empty")
    if start != _GZIP:
        raise _refusal(f"{_FOREIGN}, which is compressed with gzip")


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _secrets_in(head: Any) -> Record:
    if not isinstance(head, dict) or "kofn_backup" not in head:
        raise _refusal(_FOREIGN)
    if head["kofn_backup"] != _VERSION:
        raise _refusal("this backup is from a later release of kofn, which you need to read it")
    if not _holds_texts(head.get("secrets")):
        raise _refusal(_DAMAGED)
    return dict(head["secrets"])


def _holds_texts(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(one, str) for one in value.values())


def _is_record(value: Any) -> bool:
    """Return whether it has what a restore relies on."""
    if not _holds_texts(value):
        return False
    if "jobs" in value:
        required, numbers = _OF_A_BATCH, JOB_STATUSES
    else:
        required, numbers = _OF_A_JOB, ()
    return (
        value.keys() >= required
        and value["status"] in JOB_STATUSES
        and all(re.fullmatch(r"-?[0-9]+", value[name]) for name in ("created_at", *numbers))
        and bool(re.fullmatch(r"[0-9]+(\.[0-9]+)?", value["position"]))
    )


def _text(stored: dict[bytes, bytes]) -> Record:
    return {name.decode(): value.decode() for name, value in stored.items()}
