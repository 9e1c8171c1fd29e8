"""The real server, on the benchmark's database."""

import gzip
import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from urllib.request import Request, urlopen

from django.test import Client

from roster.planning.runs.processes import child_environment, command_line
from wards.models import User


class Answer(NamedTuple):
    """What a server sent."""

    content: bytes
    # The length of the body as it was sent, which may be compressed.
    wire_bytes: int


Fetch = Callable[..., bytes]
Download = Callable[..., Answer]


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
        download = self.browser_for(user, encoding="identity")
        return lambda path, data=None: download(path, data).content

    def browser_for(self, user: User, encoding: str = "gzip") -> Download:
        """Return the same for a client that accepts that encoding, with the size of each answer on the wire."""
        token = "t" * 32
        headers = {
            "Cookie": f"sessionid={session_of(user)}; csrftoken={token}",
            "X-CSRFToken": token,
            "Accept-Encoding": encoding,
        }

        def download(path: str, data: object = None) -> Answer:
            body = None if data is None else json.dumps(data, default=str).encode()
            with urlopen(Request(self.address + path, body, headers)) as response:
                sent: bytes = response.read()
                is_compressed = response.headers["Content-Encoding"] == "gzip"
            return Answer(gzip.decompress(sent) if is_compressed else sent, len(sent))

        return download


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
