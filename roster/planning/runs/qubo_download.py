"""Build a run's whole QUBO in a process of its own, which keeps PyQUBO and its memory out of the web server."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from django.utils.translation import gettext as _

from roster.models.runs import Run
from roster.planning.runs.processes import child_environment, command_line
from wards.errors import RefusedError

_TIMEOUT_SECONDS = 300
_BAD_INPUT_STATUS = 2
_one_at_a_time = Lock()


def qubo_of(run: Run) -> bytes:
    """Return the file that `export_qubo` writes for the run's problem. Refuse while another is being built."""
    if not _one_at_a_time.acquire(blocking=False):
        raise RefusedError(_("Another QUBO is being built. Try again in a minute."))
    try:
        return _export_qubo(run.ward_file)
    except subprocess.TimeoutExpired:
        message = _("Building the QUBO took too long. Use the export_qubo command on the ward file.")
        raise RefusedError(message) from None
    finally:
        _one_at_a_time.release()


def _export_qubo(ward_file: str) -> bytes:
    with TemporaryDirectory() as folder:
        source = Path(folder, "ward.json")
        target = Path(folder, "qubo.json")
        source.write_text(ward_file, encoding="utf-8")
        command = command_line("export_qubo", str(source), "--output", str(target))
        process = subprocess.run(
            command, env=child_environment(), capture_output=True, text=True, timeout=_TIMEOUT_SECONDS
        )
        if process.returncode == _BAD_INPUT_STATUS:
            raise RefusedError(process.stderr.strip())
        process.check_returncode()
        return target.read_bytes()
