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
_SOURCES = ("roster", "solver", "templates", "wards")


def catalogue_paths() -> list[Path]:
    return sorted(ROOT.glob("locale/*/LC_MESSAGES/django.po"))


def merged_catalogue(locale: str) -> polib.POFile:
    """Its catalogue with the source's present strings. Nothing in the tree is changed."""
    path = Path("locale", locale, "LC_MESSAGES", "django.po")
    with TemporaryDirectory() as folder:
        for name in (*_SOURCES, "locale"):
            shutil.copytree(ROOT / name, Path(folder, name), ignore=shutil.ignore_patterns("__pycache__", "migrations"))
        variables = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        command = [sys.executable, "-m", "django", "makemessages", "-l", locale, "--no-location", "-v", "0"]
        subprocess.run(command, cwd=folder, env=variables, check=True)
        return polib.pofile(Path(folder, path).read_text(encoding="utf-8"), wrapwidth=0)


def main() -> None:
    for locale in sys.argv[1:] or [path.parts[-3] for path in catalogue_paths()]:
        catalogue, path = merged_catalogue(locale), ROOT / "locale" / locale / "LC_MESSAGES" / "django.po"
        catalogue[:] = [entry for entry in catalogue if not entry.obsolete]
        catalogue.metadata.pop("POT-Creation-Date", None)
        path.parent.mkdir(parents=True, exist_ok=True)
        catalogue.save(str(path))
        catalogue.save_as_mofile(str(path.with_suffix(".mo")))
        left = len(catalogue) - len(catalogue.translated_entries())
        print(f"{locale}: {left} of {len(catalogue)} strings are to be translated.")


if __name__ == "__main__":
    main()
