"""The real server, on the benchmark's database."""

import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from urllib.request import Request, urlopen

from django.test import Client

from roster.planning.runs.processes import child_environment, command_line
from wards.models import User

Fetch = Callable[..., bytes]


@cache
def session_of(user: User) -> str:
    """Log the user in, once, and return the session's cookie."""
    client = Client()
    client.force_login(user)
    return client.cookies["sessionid"].value


@dataclass(frozen=True)
class Site:
    """A running server."""

    address: str
    pid: int

    def client_for(self, user: User) -> Fetch:
        """Return a function that fetches a page as that user, or posts JSON to it."""
        token = "t" * 32
        headers = {"Cookie": f"sessionid={session_of(user)}; csrftoken={token}", "X-CSRFToken": token}

        def fetch(path: str, data: object = None) -> bytes:
            body = None if data is None else json.dumps(data, default=str).encode()
            with urlopen(Request(self.address + path, body, headers)) as response:
                content: bytes = response.read()
            return content

        return fetch


@contextmanager
def running_server(**variables: str) -> Iterator[Site]:
    """Run `serve` on a free port for the length of the block, with those variables added to its environment."""
    command = command_line("serve", "--port", "0")
    with subprocess.Popen(command, env=child_environment() | variables, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            announcement = next(line for line in server.stdout if "running at" in line)
            yield Site(address=announcement.split()[-1].rstrip("/"), pid=server.pid)
        finally:
            server.terminate()
            server.communicate()
