"""The product as users run it: commands as processes, and `serve` with its real worker."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.error import HTTPError
from urllib.request import urlopen

import psutil
import psycopg

from tests.samples import ROOT

PASSWORD = "demo password"


def wait_until(condition, seconds=120):
    """The limit only keeps a fault from hanging the tests."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return result


def health(server):
    try:
        return json.load(urlopen(server.address + "/healthz", timeout=60))
    except HTTPError as error:
        if error.code != 503:
            raise
        return json.load(error)


def living_processes(leader):
    """Those of the session that the process began, orphans too. One that has ended may not have been reaped yet."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.NoSuchProcess, ProcessLookupError):
            if os.getsid(process.pid) == leader.pid and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@dataclass
class Server:
    process: subprocess.Popen
    output: str

    @property
    def address(self):
        return self.output.partition("running at ")[2].split()[0].rstrip("/")

    def has_processes(self):
        try:
            os.killpg(self.process.pid, 0)
        except ProcessLookupError:
            return False
        return True


class Installation:
    def __init__(self, folder, program=(sys.executable, str(ROOT / "manage.py")), **variables):
        self.folder, self.program = folder, program
        self.variables = {**os.environ, "WARDROSTER_DATA": str(folder / "data"), "WARDROSTER_DEMO_PASSWORD": PASSWORD}
        self.variables |= {"DATABASE_URL": "", **variables}

    def with_tables(self):
        """Spares a test that is not about the first start from migrating SQLite."""
        (self.folder / "data").mkdir(exist_ok=True)
        (self.folder / "data" / "wardroster.sqlite3").write_bytes(_migrated_database())
        return self

    def command(self, *arguments):
        return [*self.program, *map(str, arguments)]

    def run(self, *arguments, status=0):
        options = {"cwd": self.folder, "env": self.variables, "capture_output": True, "text": True, "timeout": 300}
        done = subprocess.run(self.command(*arguments), **options)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done

    def query(self, sql):
        if address := self.variables["DATABASE_URL"]:
            with psycopg.connect(address) as connection:
                return connection.execute(sql).fetchall()
        with closing(sqlite3.connect(self.folder / "data" / "wardroster.sqlite3", timeout=20)) as connection:
            connection.isolation_level = None
            return connection.execute(sql).fetchall()

    @contextmanager
    def cluster(self):
        """Workers alone, as on a second machine. Gives their process."""
        with (self.folder / "cluster.log").open("a") as file:
            options = {"cwd": self.folder, "env": self.variables, "stdout": file, "stderr": file}
            process = subprocess.Popen(self.command("qcluster"), start_new_session=True, **options)
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @contextmanager
    def serve(self, *flags, is_clean=True):
        log = self.folder / "serve.log"
        with log.open("w") as file:
            options = {"cwd": self.folder, "env": self.variables, "stdout": file, "stderr": file}
            process = subprocess.Popen(self.command("serve", "--port", 0, *flags), start_new_session=True, **options)
        server = Server(process, "")
        try:
            wait_until(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None, 300)
            server.output = log.read_text()
            assert process.poll() is None, server.output
            yield server
            process.terminate()
            process.wait(60)
        finally:
            if server.has_processes():
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        assert "Traceback" not in log.read_text() or not is_clean, log.read_text()


@cache
def _migrated_database():
    with TemporaryDirectory() as folder:
        Installation(Path(folder)).run("migrate")
        return Path(folder, "data", "wardroster.sqlite3").read_bytes()
