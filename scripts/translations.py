#!/usr/bin/env python3
"""Bring the catalogues up to date with the source, and compile them: .venv/bin/python scripts/translations.py [LOCALE]

Name a locale, such as ja, to begin its catalogue. This needs GNU gettext; running Wardroster does not.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import polib

ROOT = Path(__file__).resolve().parents[1]
_SOURCE_FOLDERS = ("roster", "solver", "templates", "wards")


def catalogue_paths() -> list[Path]:
    """Return the path of each locale's catalogue, in order."""
    return sorted(ROOT.glob(_catalogue_path("*").as_posix()))


def _catalogue_path(locale: str) -> Path:
    """Return where the locale's catalogue lies, from the top of a tree."""
    return Path("locale", locale, "LC_MESSAGES", "django.po")


def _locale_of(catalogue_path: Path) -> str:
    return catalogue_path.parent.parent.name


def merged_catalogue(locale: str) -> polib.POFile:
    """Return the locale's catalogue with the strings that the source has now.

    Nothing in the tree is changed, since Django's makemessages runs on a copy.
    """
    left_out = shutil.ignore_patterns("__pycache__", "migrations")
    # With the project's settings, makemessages would write to the tree's own catalogues.
    variables = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, "-m", "django", "makemessages", "-l", locale, "--no-location", "-v", "0"]
    with TemporaryDirectory() as tree_copy:
        for folder in (*_SOURCE_FOLDERS, "locale"):
            shutil.copytree(ROOT / folder, Path(tree_copy, folder), ignore=left_out)
        subprocess.run(command, cwd=tree_copy, env=variables, check=True)
        text = Path(tree_copy, _catalogue_path(locale)).read_text(encoding="utf-8")
    return polib.pofile(text, wrapwidth=0)


def update_catalogue(locale: str) -> polib.POFile:
    """Store and compile the locale's catalogue, without the strings that the source has lost, and return it."""
    catalogue = merged_catalogue(locale)
    catalogue[:] = [entry for entry in catalogue if not entry.obsolete]
    for entry in catalogue.fuzzy_entries():
        # gettext fills a new string in with the translation of one that looks like it, which is mostly wrong.
        entry.msgstr = ""
        entry.msgstr_plural = dict.fromkeys(entry.msgstr_plural, "")
        entry.flags.remove("fuzzy")
    # With the date, every run would change the file.
    catalogue.metadata.pop("POT-Creation-Date", None)

    path = ROOT / _catalogue_path(locale)
    path.parent.mkdir(parents=True, exist_ok=True)
    catalogue.save(str(path))
    catalogue.save_as_mofile(str(path.with_suffix(".mo")))
    return catalogue


def main() -> None:
    """Update the locales on the command line, or else all of them, and list what is left to translate."""
    locales = sys.argv[1:] or [_locale_of(path) for path in catalogue_paths()]
    for locale in locales:
        catalogue = update_catalogue(locale)
        untranslated = catalogue.untranslated_entries()
        print(f"{locale}: {len(untranslated)} of {len(catalogue)} strings are to be translated.")
        for entry in untranslated:
            print(f"  {entry.msgid}")


if __name__ == "__main__":
    main()
