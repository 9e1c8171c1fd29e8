"""The database commands against a real server and worker."""

import json
import os
import signal
import socket
import subprocess
import sys
from urllib.request import Request, urlopen

import pytest

from tests.installation import Installation, wait_until
from tests.samples import DATA, EXAMPLES, ROOT


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    product = Installation(tmp_path_factory.mktemp("running")).with_tables()
    with product.serve():
        yield product


@pytest.mark.parametrize("name", ["rotating-24", "long-days-30"])
def test_loaded_generated_and_exported_roster_is_legal_against_the_original_file(running, name):
    original = EXAMPLES / f"{name}.json"
    running.run("load_ward", original, "--slug", name)
    assert "Published as version 1." in running.run("generate", name, "2027-03", "--seconds", 6, "--publish").stdout
    running.run("export_roster", name, "2027-03", "--format", "csv", "--output", "r.csv")
    running.run("export_roster", name, "2027-03", "--format", "ward", "--output", "w.json")
    scores = [json.loads(running.run("score", ward, "r.csv", "--json").stdout) for ward in (original, "w.json")]
    assert [score["hard"] for score in scores] == [0, 0]
    assert scores[0]["cost"] == scores[1]["cost"]


def test_broken_roster_is_never_published(running):
    running.run("load_ward", DATA / "impossible-leave.json", "--slug", "short")
    assert "has no roster" in running.run("export_roster", "short", "2022-09", "--output", "s.csv", status=2).stderr
    assert (
        "graveyard cover" in running.run("generate", "short", "2022-09", "--seconds", 2, "--publish", status=3).stdout
    )
    assert "this is the draft" in running.run("export_roster", "short", "2022-09", "--output", "s.csv").stderr


def test_generate_fails_without_a_worker_and_leaves_nothing_queued(tmp_path):
    product = Installation(tmp_path)
    product.run("load_ward", DATA / "paper-example1-k4.json", "--slug", "w")
    assert "No worker is running" in product.run("generate", "w", "2022-09", status=1).stderr
    assert product.query("select state from roster_run") == [("cancelled",)]


@pytest.mark.parametrize("stop", [lambda pid: os.kill(pid, signal.SIGTERM), lambda pid: os.killpg(pid, signal.SIGINT)])
def test_stopping_the_server_during_a_run_stops_everything_and_the_run_waits_for_the_next_start(tmp_path, stop):
    product = Installation(tmp_path).with_tables()
    product.run("load_ward", EXAMPLES / "rotating-24.json", "--slug", "w")
    queue = (
        "from roster.planning.runs.queueing import request_run;"
        "from wards.models import Ward; ward = Ward.objects.get();"
        "request_run(ward, ward.period_named('2027-03'), by='console', seconds=400)"
    )
    product.run("shell", "-c", queue)
    for _start in range(2):
        with product.serve() as server:
            wait_until(lambda: product.query("select state from roster_run where cost is not null") == [("running",)])
            stop(server.process.pid)
            assert server.process.wait(60) == 0
            assert not server.has_processes()
        assert product.query("select state, attempts from roster_run") == [("queued", 0)]
        assert product.query("select * from roster_worker") == []


def test_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} cannot be used" in Installation(tmp_path).run("serve", "--port", port, status=2).stderr


def test_wheel_gives_a_command_that_serves_outside_the_checkout(tmp_path):
    target = tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", target, ROOT], check=True, capture_output=True)
    product = Installation(tmp_path, [str(target / "bin" / "wardroster")], PYTHONPATH=str(target))
    with product.serve() as server:
        link = next(line for line in server.output.splitlines() if "/set-up/" in line)
        assert b"Make the first administrator" in urlopen(link).read()
        in_chinese = Request(link, headers={"Accept-Language": "zh-TW"})
        assert "建立第一位系統管理員" in urlopen(in_chinese).read().decode()
        assert b"--accent" in urlopen(server.address + "/static/wardroster.css").read()
        assert json.load(urlopen(server.address + "/healthz")) == {"database": True, "workers": 1}
        assert list(target.glob("solver/search/annealer/__pycache__/*anneal*.nbc")), (
            "The kernels are compiled at set-up."
        )
        product.run("load_ward", DATA / "paper-example1-k4.json", "--slug", "w")
        product.run("generate", "w", "2022-09", "--publish")


def test_workers_that_end_by_themselves_are_started_again(tmp_path):
    product = Installation(tmp_path).with_tables()
    with product.serve() as server:
        first = set(product.query("select id from roster_worker"))
        children = subprocess.run(["pgrep", "-P", str(server.process.pid)], capture_output=True, text=True, check=True)
        os.kill(int(children.stdout), signal.SIGTERM)
        wait_until(lambda: len(set(product.query("select id from roster_worker")) - first) == 3)


def test_further_web_processes_answer_on_the_same_port_and_end_with_a_killed_server(tmp_path):
    with Installation(tmp_path, WARDROSTER_WEB_PROCESSES="2").with_tables().serve() as server:
        wait_until(
            lambda: subprocess.run(["pgrep", "-P", str(server.process.pid), "-f", "help_to_serve"]).returncode == 0
        )
        server.process.send_signal(signal.SIGSTOP)
        assert urlopen(server.address + "/accounts/login/", timeout=120).status == 200
        server.process.kill()

        def port_is_free():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", int(server.address.rpartition(":")[2]))) != 0

        wait_until(port_is_free)
