"""Real processes that are killed, and a real PostgreSQL that is restarted under them."""

import json
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psycopg

from tests.installation import Installation, wait_until
from tests.postgres import Postgres
from tests.samples import EXAMPLES

QUEUE = """
from roster.planning.runs.queueing import request_run
from wards.models import Ward
for ward in Ward.objects.filter(slug__in={slugs}):
    request_run(ward, ward.period_named("2027-03"), by="console", seconds={seconds})
"""
LOAD = """
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
for slug in {slugs}:
    load_ward(read_problem({path!r}), slug, by="console")
"""


def with_wards(folder, address, slugs):
    """Their best rosters are never proved, so a run takes all its time."""
    product = Installation(folder, DATABASE_URL=address, WARDROSTER_THREADS="1")
    if address:
        product.run("migrate", "--skip-checks")
    else:
        product.with_tables()
    product.run("shell", "-c", LOAD.format(slugs=list(slugs), path=str(EXAMPLES / "rotating-24.json")))
    return product


def queue(product, slugs, seconds):
    product.run("shell", "-c", QUEUE.format(slugs=list(slugs), seconds=seconds))


def runs(product):
    return product.query("select state, attempts from roster_run order by id")


def workers_under(process):
    """The cluster's own processes are two levels down. Its worker is the one that has lowered its priority."""
    listed = subprocess.run(["ps", "-o", "pid=,nice=", "-s", str(process.pid)], capture_output=True, text=True).stdout
    return [int(pid) for pid, nice in map(str.split, listed.splitlines()) if int(nice) > os.nice(0)]


def test_two_clusters_share_the_queue_and_each_run_is_done_once(tmp_path, postgres):
    product = with_wards(tmp_path, postgres.new_database(), "abcd")
    with product.cluster(), product.cluster():
        wait_until(lambda: len(product.query("select * from roster_worker")) == 2)
        queue(product, "abcd", 4)
        # Each task is delivered twice.
        product.query(
            "insert into django_q_ormq (key, payload, lock) select key, payload, now() from django_q_ormq returning id"
        )
        wait_until(lambda: [state for state, _attempts in runs(product)].count("running") == 2)
        wait_until(lambda: {state for state, _attempts in runs(product)} == {"done"})
    assert runs(product) == [("done", 1)] * 4
    assert (tmp_path / "cluster.log").read_text().count("begins attempt") == 4


def test_run_whose_worker_is_killed_is_retried_and_the_queue_carries_on_even_if_an_idle_one_is(tmp_path):
    product = with_wards(tmp_path, "", "abc")
    with product.cluster() as cluster:
        queue(product, "ab", 3)
        wait_until(lambda: product.query("select * from roster_run where state = 'running' and cost is not null"))
        os.kill(workers_under(cluster)[0], signal.SIGKILL)
        wait_until(lambda: runs(product) == [("done", 2), ("done", 1)])
        os.kill(workers_under(cluster)[0], signal.SIGKILL)
        queue(product, "c", 1)
        wait_until(lambda: runs(product)[2:] == [("done", 1)])


def health(server):
    try:
        return json.load(urlopen(server.address + "/healthz"))
    except HTTPError as error:
        return json.load(error)


def test_restarting_the_database_during_a_run_loses_nothing(tmp_path):
    with Postgres() as database:
        product = with_wards(tmp_path, database.new_database(), "a")
        with product.serve(is_clean=False) as server:
            queue(product, "a", 4)
            wait_until(lambda: product.query("select * from roster_run where cost is not null"))
            database.stop()
            assert health(server) == {"database": False, "workers": 0}
            database.start()
            wait_until(lambda: runs(product) == [("done", 2)])
            assert product.query("select count(*) from roster_draftcell") == [(24 * 31,)]
            assert health(server)["database"]


def test_server_that_is_killed_while_publishing_leaves_nothing_half_written(tmp_path, postgres):
    product = with_wards(tmp_path, address := postgres.new_database(), "a")
    program = "from roster.api.tokens import make_token; print(make_token('t', by=User.objects.create_superuser('a')))"
    headers = {
        "Authorization": f"Bearer {product.run('shell', '-v', 0, '-c', program).stdout.strip()}",
        "Content-Type": "application/json",
    }

    def publish(server):
        ((roster, revision),) = product.query("select id, revision from roster_roster where start = '2027-03-01'")
        body = json.dumps({"revision": revision, "reason": "A short run"}).encode()
        return json.load(urlopen(Request(f"{server.address}/api/v1/rosters/{roster}/publication/", body, headers)))

    def counts():
        return [
            product.query(f"select count(*) from roster_{table}")
            for table in ("version", "assignment", "draftcell", "share")
        ]

    with product.serve() as server, psycopg.connect(address) as blocker, ThreadPoolExecutor() as pool:
        queue(product, "a", 1)
        wait_until(lambda: runs(product) == [("done", 1)])
        before = counts()
        # Notices are written after the assignments, so publishing stops there with most of its work done.
        blocker.execute("lock table roster_notice")
        publishing = pool.submit(publish, server)
        wait_until(lambda: product.query("select * from pg_locks where not granted"))
        os.killpg(server.process.pid, signal.SIGKILL)
        assert isinstance(publishing.exception(), OSError)
    assert counts() == before
    with product.serve() as server:
        assert publish(server)["version"] == 1
