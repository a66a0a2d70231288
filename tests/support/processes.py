"""Real kofn processes on free loopback ports: `kofn serve`, or Redis, the API and workers apart."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
from redis import Redis, RedisError

from service.launcher.children import die_with_parent
from service.launcher.embedded_redis import DURABLE, server_binary
from tests.support.client import Client, eventually

ROOT = Path(__file__).parents[2]
PYTHON = psutil.Process().exe()
KOFN = [sys.executable, "-m", "service"]

# Settings for a service. With the first, its resolver is a mock that asks nobody. With the second,
# it also knows the kinds of problem in trial_kinds.py.
OFFLINE = {"PYTHONPATH": os.pathsep.join([str(ROOT / "tests/support/site"), str(ROOT)])}
TRIAL = {**OFFLINE, "WITH_TRIAL_KINDS": "1"}
# For the tests that wait one out.
SHORT_LEASE = {"KOFN_LEASE_SECONDS": 4}

# Set it, and every test runs on that program in place of the embedded server.
SERVER_PROGRAM = os.environ.get("KOFN_REDIS_SERVER", "")
REDIS_SERVER = server_binary(SERVER_PROGRAM)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """This process's environment, with only these KOFN_ settings and the server program."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("KOFN_")}
    kept["KOFN_REDIS_SERVER"] = SERVER_PROGRAM
    return kept | {name: str(value) for name, value in settings.items()}


def run_kofn(*arguments, stdin=None, **settings):
    command = [*KOFN, *map(str, arguments)]
    return subprocess.run(
        command,
        stdin=stdin,
        env=environment(**settings),
        capture_output=True,
        text=True,
        timeout=120,
    )


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process:
    """A command that can be started again after it is killed. Its output goes to `log`."""

    def __init__(self, command, log, settings=None, folder=None):
        self.command = [str(part) for part in command]
        self.log = log
        self.settings = dict(settings or {})
        self.folder = folder
        self.popen = None

    def start(self):
        with self.log.open("wb") as output:
            self.popen = subprocess.Popen(
                self.command,
                env=environment(**self.settings),
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=die_with_parent,
            )
        return self

    @property
    def output(self):
        return self.log.read_text()

    @property
    def log_entries(self):
        return [json.loads(line) for line in self.output.splitlines() if line.startswith("{")]

    def await_output(self, pattern):
        def found():
            assert self.popen.poll() is None, self.output
            return re.search(pattern, self.output)

        return eventually(found)

    def family(self):
        """The process and all its descendants."""
        head = psutil.Process(self.popen.pid)
        return [head, *head.children(recursive=True)]

    def signal_family(self, number):
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)

    def kill(self):
        if self.popen and self.popen.poll() is None:
            family = self.family()
            self.signal_family(signal.SIGKILL)
            self.popen.wait()
            eventually(lambda: not any(map(is_alive, family)))

    def stop(self, number=signal.SIGTERM):
        """The exit status."""
        self.popen.send_signal(number)
        try:
            return self.popen.wait(60)
        finally:
            self.kill()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()


class Service(Process):
    """`kofn serve`. Once started it is ready, and has a `url` and a `client`."""

    def __init__(self, folder, *options, workers=2, data_dir=None, kofn=KOFN, **settings):
        self.data_dir = data_dir or folder / "data"
        command = [*kofn, "serve", "--port", 0, "--data-dir", self.data_dir, "--workers", workers]
        super().__init__([*command, *options], folder / "serve.log", settings, folder)

    def start(self):
        super().start()
        self.url = self.await_output(r"serving on (http://\S+)")[1]
        self.client = Client(self.url)
        return self

    def part(self, role):
        """Return the process that is its `api`, its `worker` or its `redis`."""
        (found,) = (
            child
            for child in self.family()[0].children()
            if is_alive(child)
            and role == ("redis" if child.exe() != PYTHON else child.cmdline()[4])
        )
        return found


class RedisServer(Process):
    """As durable as the embedded one, but on a port."""

    def __init__(self, folder, *options, password=None):
        self.port = free_port()
        self.client = Redis("127.0.0.1", self.port, password=password, retry=None)
        self.url = f"redis://127.0.0.1:{self.port}"
        command = [REDIS_SERVER, "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        login = ["--requirepass", password] if password else []
        super().__init__([*command, *DURABLE, *login, *options], folder / "redis.log", {}, folder)

    def start(self):
        super().start()
        eventually(self._answers)
        return self

    def _answers(self):
        assert self.popen.poll() is None, self.output
        with suppress(RedisError):
            return self.client.ping()


class Tiers:
    """Redis, one API and any number of workers, each a process of its own. Knows `TRIAL` kinds."""

    def __init__(self, folder, redis=None, **settings):
        self.folder = folder
        self.redis = redis or RedisServer(folder)
        self.settings = {**TRIAL, "KOFN_REDIS_URL": self.redis.url, **settings}
        self.port = port = free_port()
        self.api = Process([*KOFN, "api", "--port", port], folder / "api.log", self.settings)
        self.url = f"http://127.0.0.1:{port}"
        self.client = Client(self.url)
        self.workers = []

    def add_worker(self, concurrency=1, **settings):
        command = [*KOFN, "worker", "--concurrency", concurrency]
        log = self.folder / f"worker-{len(self.workers)}.log"
        self.workers.append(Process(command, log, self.settings | settings).start())
        return self.workers[-1]

    def await_status(self, path, status=200):
        eventually(lambda: self.client.status_of(path) == status)

    def __enter__(self):
        try:
            self.redis.start()
            self.api.start()
            self.await_status("/healthz")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in (*self.workers, self.api, self.redis):
            process.kill()
