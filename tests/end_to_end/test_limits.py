"""A real command refuses a huge file within 300 MB."""

import json
import subprocess
import sys

import pytest

from tests.installation import Installation
from tests.samples import ward_data

# A child's peak begins at its parent's size, so a small parent stands between the tests and the command.
MEASURE = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:]).returncode
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def three_million_rules():
    return json.dumps(ward_data(*[1] * 3_000_000))


def three_million_lines():
    return "ab\n" * 3_000_000


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux gives the peak in kilobytes.")
@pytest.mark.parametrize(
    ("command", "make_text", "cause"),
    [
        (
            ["solve", "--output", "roster.csv"],
            three_million_rules,
            "rules: The list is longer than the limit of 50000.",
        ),
        (["read_sheet"], three_million_lines, "more than 60 sheets or 600000 cells"),
    ],
)
def test_huge_file_is_refused_within_300_mb(tmp_path, command, make_text, cause):
    product = Installation(tmp_path)
    (tmp_path / "huge").write_text(make_text())
    measured = [sys.executable, "-c", MEASURE, *product.command(*command, "huge")]
    done = subprocess.run(measured, cwd=tmp_path, env=product.variables, capture_output=True, text=True)
    status, peak_kilobytes = map(int, done.stdout.split())
    assert status == 2
    assert cause in done.stderr
    assert peak_kilobytes < 300_000
