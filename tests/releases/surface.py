"""Print a tree's public surface as JSON: all that a program written against it may rely on.

    .venv/bin/python tests/releases/surface.py [TREE] > tests/releases/VERSION/surface.json

TREE is a checkout, by default this one. The checkout may be of any release, so the readers in `surface_parts/` reach
it only by public names and by introspection. They work on a temporary installation, and never on real data.

A surface has parts, a part has named entries, and an entry has facts. `comparison.py` says which facts may change.
"""

import gzip
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from surface_file import format_surface

HERE = Path(__file__).resolve().parent
# Every later release can open it, so the pages of all releases are read over the same records.
SAMPLE_DATABASE = HERE / "0.1.0" / "wardroster.sqlite3.gz"


def start_installation(tree, data_folder):
    """Set Django up on the tree's code, with default settings and a migrated copy of the sample database."""
    for variable in list(os.environ):
        if variable.startswith("WARDROSTER_") or variable == "DATABASE_URL":
            del os.environ[variable]
    os.environ["WARDROSTER_DATA"] = str(data_folder)
    os.environ["DJANGO_SETTINGS_MODULE"] = "roster.site.settings"
    (data_folder / "wardroster.sqlite3").write_bytes(gzip.decompress(SAMPLE_DATABASE.read_bytes()))
    sys.path.insert(0, str(tree))

    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)


def read_surface(tree, scratch_folder):
    """Return each part of the surface, by name."""
    # These import the tree's code, so they wait until the tree is on the path.
    from surface_parts import commands, documents, forms, outputs, python_names, routes, schemas, tasks, variables

    return {
        "python": python_names.read_python_names(),
        "ward file": schemas.read_ward_file_keys(),
        "commands": commands.read_commands(tree),
        "outputs": outputs.read_outputs(scratch_folder),
        "settings": variables.read_settings(tree),
        "routes": routes.read_routes(),
        "api": schemas.read_api(),
        "forms": forms.read_forms(),
        "tasks": tasks.read_queued_tasks(),
        "documented files": documents.read_documented_files(tree),
    }


def main():
    """Print the surface of the tree that the command line names."""
    tree = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else HERE.parents[1]
    with TemporaryDirectory() as folder:
        start_installation(tree, Path(folder))
        print(format_surface(read_surface(tree, Path(folder))))


if __name__ == "__main__":
    main()
