"""What import-linter cannot hold: the solver's two doors stay small, and a class's name means one thing."""

import ast
import re
from collections import defaultdict
from xml.etree import ElementTree

import pytest

from solver import toolkit, vocabulary
from tests.samples import ROOT

# Django finds these by their names.
FRAMEWORK_NAMES = {"Command"}


def modules_of(*packages):
    paths = [path for package in packages for path in (ROOT / package).rglob("*.py")]
    return {path.relative_to(ROOT): ast.parse(path.read_text()) for path in paths if "migrations" not in path.parts}


def names_imported_from(door):
    nodes = [node for module in modules_of("roster", "wards").values() for node in ast.walk(module)]
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module == door.__name__]
    return {alias.name for node in imports for alias in node.names}


@pytest.mark.parametrize("door", [toolkit, vocabulary], ids=lambda door: door.__name__)
def test_solvers_door_offers_just_what_the_application_uses(door):
    assert set(door.__all__) == names_imported_from(door)


def test_no_two_classes_have_one_name():
    paths_by_name = defaultdict(list)
    for path, module in modules_of("roster", "wards", "solver").items():
        for node in module.body:
            if isinstance(node, ast.ClassDef) and node.name not in FRAMEWORK_NAMES:
                paths_by_name[node.name.lstrip("_")].append(str(path))
    assert {name: paths for name, paths in paths_by_name.items() if len(paths) > 1} == {}


ARCHITECTURE = ROOT / "docs" / "architecture.md"


def test_picture_shows_every_room_and_no_other():
    packages = ("roster", "roster/planning", "solver", "wards")
    folders = [path.parent for package in packages for path in (ROOT / package).glob("*/__init__.py")]
    rooms = [folder.name for folder in folders if folder.name not in ("migrations", "planning")]
    labels = ElementTree.parse(ARCHITECTURE.with_name("rooms.svg")).iterfind("{*}text")
    assert sorted(label.text for label in labels if "class" not in label.attrib) == sorted(rooms)


def test_every_path_that_the_architecture_names_exists():
    paths = re.findall(r"`([\w./]+(?:/|\.py|\.toml))`", ARCHITECTURE.read_text())
    assert len(paths) > 30
    assert [path for path in paths if not (ROOT / path).exists() and not (ROOT / "roster" / path).exists()] == []
