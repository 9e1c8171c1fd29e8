"""Real processes that are killed, and a real PostgreSQL that is restarted under them."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.request import Request, urlopen

import psutil
import psycopg

from tests.installation import Installation, health, living_processes, wait_until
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


def kill_worker_for_runs(keeper):
    """That is the process which has lowered its priority. Between two tasks there is none for a moment."""
    with suppress(psutil.NoSuchProcess):
        for process in living_processes(keeper):
            if process.nice() > os.nice(0):
                process.kill()
                return True
    return False


def test_two_clusters_share_the_queue_and_each_run_is_done_once(tmp_path, postgres):
    product = with_wards(tmp_path, postgres.new_database(), "abcd")
    with product.cluster(), product.cluster():
        wait_until(lambda: len(product.query("select * from roster_worker where queue = 'wardroster'")) == 2)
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
        assert kill_worker_for_runs(cluster)
        wait_until(lambda: runs(product) == [("done", 2), ("done", 1)])
        wait_until(lambda: not product.query("select * from django_q_ormq where lock < datetime()"))
        wait_until(lambda: kill_worker_for_runs(cluster))
        queue(product, "c", 1)
        wait_until(lambda: runs(product)[2:] == [("done", 1)])


def test_run_of_a_machine_that_died_is_queued_again_though_the_clock_is_put_back(tmp_path):
    product = with_wards(tmp_path, "", "a")
    with product.cluster():
        queue(product, "a", 3)
        wait_until(lambda: runs(product) == [("running", 1)])
    # To the next machine, every time that is stored lies ahead.
    product.query("update roster_worker set heartbeat = datetime(heartbeat, '+1 hour')")
    product.query("update roster_run set requested_at = datetime(requested_at, '+1 hour')")
    product.query("update django_q_ormq set lock = datetime(lock, '+1 hour')")
    with product.cluster():
        wait_until(lambda: runs(product) == [("done", 2)])


def test_restarting_the_database_during_a_run_loses_nothing(tmp_path):
    with Postgres() as database:
        product = with_wards(tmp_path, database.new_database(), "a")
        with product.serve(is_clean=False) as server:
            queue(product, "a", 4)
            wait_until(lambda: product.query("select * from roster_run where cost is not null"))
            database.stop()
            assert health(server) == {"database": False, "workers": 0, "cause": "The database does not answer."}
            database.start()
            wait_until(lambda: runs(product) == [("done", 2)])
            assert product.query("select count(*) from roster_draftcell") == [(24 * 31,)]
            assert health(server)["database"]
    assert (tmp_path / "serve.log").read_text().count("cluster is started again") == 1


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
