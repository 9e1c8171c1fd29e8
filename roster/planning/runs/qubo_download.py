"""Build a run's whole QUBO in a process of its own, which keeps PyQUBO and its memory out of the web server."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from django.utils.translation import gettext as _

from roster.models import Run
from roster.planning.runs.processes import command_line, environment
from wards.errors import RefusedError

_TIMEOUT_SECONDS = 300
_BAD_INPUT = 2
_one_at_a_time = Lock()


def qubo_of(run: Run) -> bytes:
    if not _one_at_a_time.acquire(blocking=False):
        raise RefusedError(_("Another QUBO is being built. Try again in a minute."))
    try:
        with TemporaryDirectory() as folder:
            source, target = Path(folder, "ward.json"), Path(folder, "qubo.json")
            source.write_text(run.ward_file, encoding="utf-8")
            command = command_line("export_qubo", str(source), "--output", str(target))
            done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=_TIMEOUT_SECONDS)
            if done.returncode == _BAD_INPUT:
                raise RefusedError(done.stderr.strip())
            done.check_returncode()
            return target.read_bytes()
    except subprocess.TimeoutExpired:
        raise RefusedError(
            _("Building the QUBO took too long. Use the export_qubo command on the ward file.")
        ) from None
    finally:
        _one_at_a_time.release()
