"""A real server whose queue is full, whose processes are killed, and whose database or disk fails it."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import timedelta
from http.client import HTTPConnection
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import psutil
import psycopg
import pytest

from tests.end_to_end.running_ward import FIRST, ROSTER, set_up_ward
from tests.installation import Installation, health, living_processes, wait_until
from tests.mail_server import MailServer
from tests.postgres import Postgres
from tests.push_server import PushServer
from tests.samples import EXAMPLES

CSRF = "t" * 32
# Ten periods of a ward whose best roster is never proved, so that a run takes all its time; and twenty questions.
FILL_THE_QUEUE = f"""
from roster.planning.runs.queueing import queue_run, request_run
from roster.planning.ward_files.loading import load_ward
from solver import read_problem
ward = load_ward(read_problem({str(EXAMPLES / "rotating-24.json")!r}), "busy", by="console")
for month in range(3, 13):
    run = request_run(ward, ward.period_named(f"2027-{{month:02}}"), by="console", seconds=400)
for _question in range(20):
    queue_run(Run(roster=run.roster, purpose="inquiry", seconds=9), "console")
"""


def request(server, session, path, form=None):
    """Gives the status, and the page that any redirect leads to."""
    headers = {"Cookie": f"sessionid={session}; csrftoken={CSRF}", "X-CSRFToken": CSRF}
    body = None if form is None else urlencode(form).encode()
    try:
        with urlopen(Request(server.address + path, body, headers), timeout=120) as response:
            return response.status, response.read().decode()
    except HTTPError as error:
        return error.code, error.read().decode()


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    folder, mail = tmp_path_factory.mktemp("strain"), MailServer()
    mail.start()
    with PushServer(folder) as pushes:
        product = Installation(
            folder,
            WARDROSTER_THREADS="1",
            WARDROSTER_SMTP=f"smtp://127.0.0.1:{mail.port}",
            WARDROSTER_MAIL_FROM="roster@example.org",
            WARDROSTER_PUSH_HOSTS=pushes.host,
            REQUESTS_CA_BUNDLE=str(pushes.certificate),
        ).with_tables()
        product.sessions, product.mail, product.pushes = set_up_ward(product), mail, pushes
        with product.serve() as product.server:
            yield product
    mail.stop()


def test_idle_server_stays_under_700_mb(product):
    assert health(product.server) == {"database": True, "workers": 1}
    # A page that several of them share counts once, though it be shared with the tests' own processes too.
    processes = living_processes(product.server.process)
    private = sum(process.memory_full_info().uss for process in processes)
    largest_shared = max(process.memory_info().rss - process.memory_full_info().uss for process in processes)
    assert private + largest_shared < 700e6


def test_daily_backup_is_taken_unasked_and_restores_with_the_key_for_pushes(product, tmp_path):
    (backup,) = wait_until(lambda: list(product.folder.glob("data/backups/daily-*.zip")))
    restored = Installation(tmp_path).with_tables()
    restored.run("shell", "-c", "from roster.notices.push.keys import make_push_key; make_push_key()")
    restored.run("restore", backup)
    for rows in ("select * from roster_pushkey", "select name from wards_nurse order by name"):
        assert restored.query(rows) == product.query(rows) != []


def test_sick_call_is_repaired_mailed_and_pushed_while_thirty_runs_wait(product):
    phone = product.pushes.new_phone()
    request(product.server, product.sessions["Ann"], "/accounts/push/", phone.form())
    product.run("shell", "-c", FILL_THE_QUEUE)
    wait_until(lambda: product.query("select * from roster_run where state = 'running'"))
    ((ann,),) = product.query("select id from wards_staffmember where number = 'Ann'")
    sick_call = {"staff": ann, "first_day": FIRST + timedelta(1), "last_day": FIRST + timedelta(1)}
    request(product.server, product.sessions["boss"], "/wards/w/sick-call/", sick_call)

    wait_until(lambda: product.query("select state from roster_run where purpose = 'repair'") == [("done",)])
    wait_until(lambda: "Your shifts have changed" in phone.lines)
    wait_until(lambda: "w: You are taken off these shifts" in [each["Subject"] for each in product.mail.messages])
    others = product.query("select state, count(*) from roster_run where purpose != 'repair' group by 1 order by 1")
    assert others == [("queued", 29), ("running", 1)]
    product.query("update roster_run set state = 'cancelled' where purpose != 'repair'")


def cluster_ids(product):
    return {worker_id for (worker_id,) in product.query("select id from roster_worker")}


def are_all_new(product, earlier_ids):
    return len(cluster_ids(product) - earlier_ids) == len(cluster_ids(product)) == 3


def sentinels(product):
    (keeper,) = psutil.Process(product.server.process.pid).children()
    return keeper.children()


def repair_is_done_at_the_first_attempt(product):
    request(product.server, product.sessions["boss"], ROSTER + "mend/look/", {})
    last = "select state, attempts from roster_run where purpose = 'repair' order by id desc limit 1"
    wait_until(lambda: product.query(last)[0][0] not in ("queued", "running"))
    return product.query(last) == [("done", 1)]


def log_of(product):
    return (product.folder / "serve.log").read_text()


@pytest.mark.parametrize(
    ("victim", "harm"),
    [
        ("worker", signal.SIGKILL),
        ("pusher", signal.SIGKILL),
        ("sentinel", signal.SIGKILL),
        ("sentinel", signal.SIGSTOP),
    ],
)
def test_killing_or_freezing_an_idle_process_of_each_cluster_leaves_normal_service(product, victim, harm):
    before = cluster_ids(product)
    for sentinel in sentinels(product):
        sentinel.terminate()
    wait_until(lambda: are_all_new(product, before))
    wait_until(lambda: sorted(len(sentinel.children()) for sentinel in sentinels(product)) == [3, 3, 6])
    before = cluster_ids(product)
    doomed = [process for sentinel in sentinels(product) for process in (sentinel, *sentinel.children())]
    for sentinel in sentinels(product):
        # A new cluster starts its workers first, and its pusher last. The first worker holds the lock.
        children = sorted(sentinel.children(), key=lambda child: child.pid)
        for process in {"worker": children[:1], "pusher": children[-1:], "sentinel": [sentinel]}[victim]:
            process.send_signal(harm)
    wait_until(lambda: are_all_new(product, before))
    wait_until(lambda: not set(doomed) & set(living_processes(product.server.process)))
    assert repair_is_done_at_the_first_attempt(product)
    assert "silent" not in log_of(product)


def test_killing_the_keeper_ends_its_clusters_and_new_ones_serve(product):
    (keeper,) = psutil.Process(product.server.process.pid).children()
    doomed = keeper.children(recursive=True)
    keeper.kill()
    assert wait_until(lambda: health(product.server).get("cause")).startswith("No worker is running for: ")
    wait_until(lambda: not set(doomed) & set(living_processes(product.server.process)))
    wait_until(lambda: health(product.server) == {"database": True, "workers": 1})
    assert repair_is_done_at_the_first_attempt(product)


def test_nothing_outlives_a_killed_server_or_counts_as_a_worker(product):
    """The last to use that server."""
    product.server.process.kill()
    wait_until(lambda: living_processes(product.server.process) == [])
    assert product.query("select * from roster_worker") == []


@contextmanager
def frozen(database):
    postmaster = psutil.Process(int(Path(database.folder, "postmaster.pid").read_text().split()[0]))
    postmaster.suspend()
    processes = [postmaster, *postmaster.children()]
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def visitors_of(process, web_processes, server):
    """Eight connections that this process has accepted. Left to themselves, a few processes may take them all."""
    others = [other for other in web_processes if other != process]
    visitors = [HTTPConnection(server.address.removeprefix("http://"), timeout=120) for _thread in range(8)]
    for other in others:
        other.suspend()
    wait_until(lambda: all(other.status() == psutil.STATUS_STOPPED for other in others))
    for visitor in visitors:
        visitor.connect()
    ports = {visitor.sock.getsockname()[1] for visitor in visitors}
    wait_until(lambda: ports <= {each.raddr.port for each in process.net_connections() if each.raddr})
    for other in others:
        other.resume()
    return visitors


def test_twelve_web_processes_fit_postgresqls_default_limit(tmp_path, postgres):
    product = Installation(tmp_path, DATABASE_URL=postgres.new_database(), WARDROSTER_WEB_PROCESSES="12")
    connections = "select count(*), count(*) filter (where wait_event_type = 'Lock') from pg_stat_activity"
    connections += " where datname = current_database()"
    with product.serve() as server:
        parent = psutil.Process(server.process.pid)
        # The keeper and eleven more, which start only after the server has said that it is running.
        wait_until(lambda: len(parent.children()) == 12)
        web_processes = [parent, *(each for each in parent.children() if not each.children())]
        wait_until(lambda: all(process.num_threads() > 12 for process in web_processes))
        visitors = [visitor for process in web_processes for visitor in visitors_of(process, web_processes, server)]
        with psycopg.connect(product.variables["DATABASE_URL"]) as blocker:
            blocker.execute("lock table wards_user")
            # Each of these wants a connection until the lock is gone.
            for visitor in visitors:
                visitor.request("GET", "/accounts/login/")
            wait_until(lambda: product.query(connections)[0][1] >= 36)
        assert [visitor.getresponse().status for visitor in visitors] == [200] * 96
        # A pool keeps what it has opened for a minute. The workers have 17 at most, and this query one.
        assert product.query(connections)[0][0] <= 36 + 17 + 1


def test_on_postgresql_a_form_sent_at_once_is_one_and_a_frozen_database_is_named(tmp_path):
    with Postgres() as database:
        product = Installation(tmp_path, DATABASE_URL=database.new_database())
        with product.serve(is_clean=False) as server, ThreadPoolExecutor(20) as pool:
            session = set_up_ward(product)["boss"]
            form = {"name": "Payroll", "do": "make", "form_key": "k"}
            answers = set(pool.map(lambda _: request(server, session, "/accounts/tokens/", form), range(6)))
            assert [status for status, _page in answers] == [200]
            assert product.query("select count(*) from roster_apitoken") == [(1,)]

            with frozen(database):
                # More than the server has threads for.
                pages = [pool.submit(request, server, session, "/") for _request in range(20)]
                for _look in range(2):
                    assert health(server) == {"database": False, "workers": 0, "cause": "The database does not answer."}
            assert {page.result()[0] for page in pages} <= {200, 503}
            wait_until(lambda: health(server) == {"database": True, "workers": 1})


def test_database_that_is_not_utf_8_is_refused_at_the_start(tmp_path, postgres):
    product = Installation(tmp_path, DATABASE_URL=postgres.new_database("ENCODING 'SQL_ASCII' TEMPLATE template0"))
    for command in (["serve", "--port", 0], ["migrate", "--skip-checks"], ["qcluster"]):
        assert "encoding is SQL_ASCII, and must be UTF-8" in product.run(*command, status=2).stderr
    assert product.query("select count(*) from pg_tables where tablename like 'wards%'") == [(0,)]


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    mounting = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder], capture_output=True)
    if mounting.returncode:
        pytest.skip("Only root can make a small disk.")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_full_disk_is_named_by_the_health_check_a_form_and_the_backup(tmp_path, small_disk):
    (tmp_path / "data").symlink_to(small_disk)
    product = Installation(tmp_path).with_tables()
    session = set_up_ward(product)["boss"]
    with product.serve(is_clean=False) as server:
        # The log then has to grow for the next write.
        wait_until(lambda: product.query("pragma wal_checkpoint(truncate)")[0][0] == 0)
        with suppress(OSError):
            (small_disk / "filler").write_bytes(bytes(32 * 2**20))
        assert health(server)["cause"] == "The disk is full."
        assert "No space left on device" in product.run("backup", small_disk / "backup.zip", status=2).stderr
        form = {"name": "Payroll", "do": "make", "form_key": "k"}
        status, page = request(server, session, "/accounts/tokens/", form)
        assert (status, "The disk is full." in page, 'value="Payroll"' in page) == (503, True, True)
        (small_disk / "filler").unlink()
        assert request(server, session, "/accounts/tokens/", form)[0] == 200
        wait_until(lambda: health(server) == {"database": True, "workers": 1})
