"""The recipe in deploy/, with a real nginx and PostgreSQL; and the API against its own schema."""

import os
import re
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path

import pytest

from tests.certificates import self_signed
from tests.installation import Installation, wait_until
from tests.samples import ROOT

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
TOKEN = "from roster.api.tokens import make_token; print(make_token('t', by=Role.objects.get().user))"
# Without these, made-up keys would get no further than "not found".
REAL_RECORDS = """
[dictionaries.keys]
values = [1, 2]
[dictionaries.ids]
values = ["1", "2"]
[dictionaries.wards]
values = ["w"]
[dictionaries.days]
values = ["2027-03-03", "2027-03-24"]
[dictionaries.codes]
values = ["AL", "D"]
[parameters]
"path.id" = { dictionary = "ids", probability = 0.8 }
"body.nurse" = { dictionary = "keys", probability = 0.8 }
"body.ward" = { dictionary = "wards", probability = 0.8 }
"query.ward" = { dictionary = "wards", probability = 0.8 }
"body.day" = { dictionary = "days", probability = 0.8 }
"body.kind" = { dictionary = "codes", probability = 0.5 }
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def nginx(folder, upstream):
    """The recipe's own file, with only its paths and ports changed. Gives the inner, the outer and the plain port."""
    ports = free_port(), free_port(), free_port()
    self_signed(folder)
    site = (ROOT / "deploy" / "nginx.conf").read_text().replace("http://127.0.0.1:8000", upstream)
    site = re.sub("/etc/ssl/wardroster|/var/log/nginx", str(folder), site)
    site = site.replace("listen 443", f"listen 127.0.0.1:{ports[0]}").replace(
        "listen 8443", f"listen 127.0.0.1:{ports[1]}"
    )
    site = site.replace("listen 80;", f"listen 127.0.0.1:{ports[2]};")
    temporary = "".join(f"{name}_temp_path {folder};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {temporary}\n{site} }}"
    )
    with subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            wait_until(lambda: (folder / "pid").exists() or process.poll() is not None)
            yield ports
        finally:
            process.terminate()


def fetch(port, path, method="GET"):
    with closing(HTTPSConnection("127.0.0.1", port, context=ssl._create_unverified_context())) as connection:
        connection.request(method, path, headers={"Host": "roster.example.org"})
        return connection.getresponse()


@pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="nginx is not installed.")
def test_behind_nginx_the_site_is_served_over_tls_and_the_internet_gets_only_the_feeds(tmp_path, postgres):
    product = Installation(tmp_path, WARDROSTER_URL="https://roster.example.org", DATABASE_URL=postgres.new_database())
    product.run("restore", next((ROOT / "tests" / "releases").glob("*/backup.zip")))
    assert "no issues" in product.run("check", "--deploy", "--fail-level", "WARNING").stdout
    ((token,),) = product.query("select token from roster_feed")
    with product.serve() as server, nginx(tmp_path, server.address) as (inner, outer, _plain):
        login = fetch(inner, "/accounts/login/")
        assert (login.status, "Secure" in login.getheader("Set-Cookie")) == (200, True)
        assert login.getheader("Strict-Transport-Security").startswith("max-age=31536000")
        assert [fetch(port, f"/feeds/{token}.ics").status for port in (inner, outer)] == [200, 200]
        assert [
            fetch(outer, path).status for path in ("/accounts/login/", "/api/v1/", "/healthz", "/feeds/../healthz")
        ] == [404] * 4
        assert (fetch(inner, "/healthz").status, fetch(inner, f"/join/{token}/", "POST").status) == (200, 403)
    logs = "".join(path.read_text() for path in tmp_path.glob("*.log"))
    assert "GET /feeds/... 200" in logs
    assert "CSRF" in logs or "Forbidden" in logs
    assert token not in logs


@pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="nginx is not installed.")
class TestWebcalLinkOnPort80:
    @pytest.fixture(scope="class")
    @classmethod
    def folder(cls, tmp_path_factory):
        return tmp_path_factory.mktemp("nginx")

    @pytest.fixture(scope="class")
    @classmethod
    def answer(cls, folder):
        """Nothing stands behind nginx, so an answer that came from the product would be a 502."""
        with (
            nginx(folder, f"http://127.0.0.1:{free_port()}") as (_inner, _outer, plain),
            closing(HTTPConnection("127.0.0.1", plain)) as connection,
        ):
            connection.request("GET", "/feeds/secret.ics", headers={"Host": "roster.example.org"})
            return connection.getresponse()

    def test_is_sent_on_to_https(self, answer):
        assert answer.status == 301
        assert answer.getheader("Location") == "https://roster.example.org/feeds/secret.ics"

    def test_stays_out_of_the_log(self, answer, folder):
        assert re.findall(r"GET \S+", (folder / "wardroster.log").read_text()) == ["GET /feeds/..."]


def test_schemathesis_finds_no_error_and_no_departure_from_the_schema(tmp_path, postgres):
    product = Installation(tmp_path, DATABASE_URL=postgres.new_database(), WARDROSTER_API_RATE="100000")
    product.run("restore", next((ROOT / "tests" / "releases").glob("*/backup.zip")))
    token = product.run("shell", "-v", 0, "-c", TOKEN).stdout.strip()
    (tmp_path / "schemathesis.toml").write_text(REAL_RECORDS)
    with product.serve() as server:
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.address}/api/schema/?format=json"]
        options = [
            "-H",
            f"Authorization: Bearer {token}",
            "--seed",
            "1",
            "--max-examples",
            "8",
            "--checks",
            "all",
            "--phases",
            "coverage,fuzzing",
        ]
        done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
