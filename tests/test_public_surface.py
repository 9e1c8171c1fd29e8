"""A program written against a release keeps working: today's tree holds all that each release's surface.json does.

When one of these fails, put back what it names. A release's file is never edited to make it pass.
"""

import subprocess
import sys
from importlib.util import find_spec

import pytest
from django.utils.module_loading import import_string

from tests.releases.comparison import broken_promises
from tests.releases.surface_file import format_surface, parse_surface
from tests.samples import ROOT

RELEASES = ROOT / "tests" / "releases"


@pytest.fixture(params=sorted(path.parent.name for path in RELEASES.glob("*/contents.json")))
def released(request):
    """The surface of each release in turn. A release that lacks its file is an error."""
    return parse_surface((RELEASES / request.param / "surface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def present():
    """The surface of this tree, read in a process of its own so that it has the real settings and not the tests'."""
    done = subprocess.run([sys.executable, RELEASES / "surface.py"], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return parse_surface(done.stdout)


def assert_part_is_kept(part, released, present):
    broken = broken_promises(released[part], present[part])
    assert not broken, "\n".join(broken)


def test_python_names_and_signatures_are_kept(released, present):
    assert_part_is_kept("python", released, present)


def test_ward_file_keys_are_kept(released, present):
    assert_part_is_kept("ward file", released, present)


def test_commands_keep_their_arguments(released, present):
    assert_part_is_kept("commands", released, present)


def test_commands_keep_what_they_give_to_programs(released, present):
    assert_part_is_kept("outputs", released, present)


def test_settings_are_kept(released, present):
    assert_part_is_kept("settings", released, present)


def test_addresses_still_reach_their_routes(released, present):
    assert_part_is_kept("routes", released, present)


def test_api_keeps_its_operations_and_fields(released, present):
    assert_part_is_kept("api", released, present)


def test_forms_keep_their_fields(released, present):
    assert_part_is_kept("forms", released, present)


def test_tasks_that_a_release_queued_still_run(released, db):
    """The database is empty, so each task finds nothing to do."""
    for path, task in released["tasks"].items():
        assert import_string(path)(*task["args"], **task["kwargs"]) is None


def test_queues_that_a_release_filled_are_still_served(released, settings):
    served_queues = {settings.Q_CLUSTER["name"], *settings.Q_CLUSTER["ALT_CLUSTERS"]}
    assert {task["queue"] for task in released["tasks"].values()} - served_queues == set()


def test_documented_files_are_still_there(released):
    paths = [name for name, facts in released["documented files"].items() if "module" not in facts]
    assert [path for path in paths if not (ROOT / path).is_file()] == []


def test_documented_modules_are_still_there(released):
    modules = [facts["module"] for facts in released["documented files"].values() if "module" in facts]
    assert [module for module in modules if find_spec(module) is None] == []


@pytest.mark.parametrize(
    ("released_facts", "present_facts"),
    [
        pytest.param({}, {"position": 1}, id="a new fact"),
        pytest.param({"takes": ["int"]}, {"takes": ["None", "int"]}, id="a longer list"),
        pytest.param({"required": True}, {"default": 1}, id="no longer required"),
        pytest.param({"needs": ["day"]}, {"needs": []}, id="fewer needed fields"),
        pytest.param({"choices": ["csv"]}, {"choices": ["csv", "xlsx"]}, id="a further choice"),
        pytest.param({"choices": ["csv"]}, {}, id="any value"),
        pytest.param({"least": 1, "most": 5}, {"least": 0, "most": 6}, id="wider limits"),
    ],
)
def test_loosened_entry_passes(released_facts, present_facts):
    assert broken_promises({"entry": released_facts}, {"entry": present_facts}) == []


@pytest.mark.parametrize(
    ("released_facts", "present_facts", "sentence"),
    [
        ({"default": 10}, {"default": 5}, "default was 10, and is 5"),
        ({"default": []}, {"default": ["D"]}, "default was [], and is ['D']"),
        ({"position": 0}, {"position": 1}, "position was 0, and is 1"),
        ({"position": 0}, {}, "position was 0, and is gone"),
        ({"type": "int"}, {"type": "None | int"}, "type was 'int', and is 'None | int'"),
        ({"takes": ["None", "int"]}, {"takes": ["int"]}, "takes lost ['None']"),
        ({}, {"required": True}, "it is now required"),
        ({"needs": []}, {"needs": ["day"]}, "it now needs ['day']"),
        ({"choices": ["csv", "xlsx"]}, {"choices": ["csv"]}, "choices was ['csv', 'xlsx'], and is ['csv']"),
        ({}, {"choices": ["csv"]}, "choices is new: ['csv']"),
        ({"least": 0}, {"least": 1}, "least was 0, and is 1"),
        ({"most": 5}, {"most": 4}, "most was 5, and is 4"),
        ({"pattern": "a+"}, {"pattern": "a"}, "pattern was 'a+', and is 'a'"),
    ],
)
def test_changed_fact_is_named(released_facts, present_facts, sentence):
    assert broken_promises({"entry": released_facts}, {"entry": present_facts}) == [f"entry: {sentence}"]


def test_renamed_entry_is_gone():
    assert broken_promises({"solve > seed": {}}, {"solve > random_seed": {}}) == ["solve > seed: it is gone"]


def test_new_optional_argument_passes():
    assert broken_promises({"solve": {}}, {"solve": {}, "solve > pace": {"default": "1"}}) == []


def test_new_required_argument_is_named():
    present = {"solve": {}, "solve > pace": {"required": True}}
    assert broken_promises({"solve": {}}, present) == ["solve > pace: it is new, and required"]


def test_new_function_may_require_arguments():
    assert broken_promises({}, {"repair": {}, "repair > roster": {"required": True}}) == []


def test_kinds_with_the_same_facts_share_a_line():
    surface = {"python": {"rules[kind=run].id": {}, "rules[kind=cover].id": {}}}
    assert format_surface(surface) == '{\n "python": {\n  "rules[kind=cover|run].id": {}\n }\n}'


def test_surface_is_read_back_as_it_was_written():
    same_facts = {"rules[kind=run].min": {"most": 1}, "rules[kind=cover].min": {"most": 1}}
    surface = {"python": {**same_facts, "rules[kind=count].min": {"most": 2}, "solve": {}}}
    assert parse_surface(format_surface(surface)) == surface
