"""Every marked string has a translation, the compiled catalogues are current, and each reader gets her own language."""

import ast
import gettext
import os
import re
import shutil

import polib
import pytest

from scripts.translations import catalogue_paths, merged_catalogue
from tests.samples import ROOT

PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[.\d]*[sdfg%]")
EAGER = {"gettext", "ngettext", "pgettext", "npgettext"}
each_catalogue = pytest.mark.parametrize("path", catalogue_paths(), ids=lambda path: path.parts[-3])


def translations(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


def test_each_language_on_offer_has_a_catalogue(settings):
    offered = {code for code, _name in settings.LANGUAGES} - {"en-gb"}
    assert offered == {path.parts[-3].lower().replace("_", "-") for path in catalogue_paths()} >= {"zh-hant"}


@each_catalogue
@pytest.mark.skipif(not shutil.which("xgettext") and not os.environ.get("CI"), reason="gettext is not installed.")
def test_no_string_of_the_source_is_untranslated_and_none_is_left_over(path):
    catalogue = merged_catalogue(path.parts[-3])
    assert [entry.msgid for entry in catalogue if not entry.translated()] == [], "Run scripts/translations.py."


@each_catalogue
def test_translations_keep_their_placeholders(path):
    for entry in polib.pofile(path):
        for text in translations(entry):
            expected = sorted(PLACEHOLDER.findall(entry.msgid_plural or entry.msgid))
            assert sorted(PLACEHOLDER.findall(text)) == expected, entry.msgid


@each_catalogue
def test_compiled_catalogue_is_current(path):
    assert path.with_suffix(".mo").read_bytes() == polib.pofile(path).to_binary(), "Run scripts/translations.py."
    with path.with_suffix(".mo").open("rb") as file:
        assert gettext.GNUTranslations(file).gettext("Sick call") != "Sick call"


def run_at_import(node):
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef | ast.Lambda):
            yield child
            yield from run_at_import(child)


def test_nothing_is_translated_as_its_module_loads():
    """It would stay in the server's language for every reader."""
    found = []
    for path in (path for package in ("roster", "wards") for path in (ROOT / package).rglob("*.py")):
        nodes = list(run_at_import(ast.parse(path.read_text())))
        eager = {each.asname or each.name for each in nodes if isinstance(each, ast.alias) and each.name in EAGER}
        calls = [each for each in nodes if isinstance(each, ast.Call) and getattr(each.func, "id", "") in eager]
        found += [f"{path.relative_to(ROOT)}:{call.lineno}" for call in calls[:1]]
    assert found == []


def test_nothing_is_translated_inside_an_f_string():
    """xgettext does not look there, so the text would be in no catalogue."""
    found = []
    for path in (path for package in ("roster", "wards") for path in (ROOT / package).rglob("*.py")):
        for text in (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.JoinedStr)):
            if any(
                isinstance(node, ast.Call) and getattr(node.func, "id", "") in {"_", *EAGER} for node in ast.walk(text)
            ):
                found.append(f"{path.relative_to(ROOT)}:{text.lineno}")
    assert found == []
