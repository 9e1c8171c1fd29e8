"""Everything in one file, which any later release can load into SQLite or PostgreSQL.

It is a zip archive. `manifest.json` has the format, the migrations and each table's columns and count; each table is
a file with a JSON array on each line. Both ends use the models as they were at those migrations, and not today's.
"""

import io
import json
import sqlite3
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import BinaryField, JSONField
from django.utils import timezone
from django.utils.translation import gettext as _

from wards.errors import RefusedError

FORMAT = 1
_APPS = ("wards", "roster")
# What is only true of the running installation, and Django's unused permissions.
_LEFT_OUT = (
    "roster.worker",
    "roster.loginattempt",
    "roster.knowngaps",
    "wards.user_groups",
    "wards.user_user_permissions",
)
_ROWS_AT_ONCE = 2000

Migration = tuple[str, str]


def _models_at(migrations: Sequence[Migration]) -> dict[str, Any]:
    apps = MigrationExecutor(connection).loader.project_state(list(migrations)).apps
    labelled = {model._meta.label_lower: model for model in apps.get_models(include_auto_created=True)}
    return {
        label: model for label, model in labelled.items() if model._meta.app_label in _APPS and label not in _LEFT_OUT
    }


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every query sees the same state of the database, and nobody has to wait for it."""
    with connection.cursor() as cursor:
        # Not `atomic`, which on SQLite takes the writer's lock.
        cursor.execute(
            "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _plain(value: object) -> str:
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _rows_of(model: Any, columns: list[str]) -> Iterator[Sequence[object]]:
    """A batch at a time, by key. A server-side cursor would outlive the moment."""
    rows, place = model._base_manager.order_by("pk").values_list(*columns), columns.index(model._meta.pk.attname)
    batch = list(rows[:_ROWS_AT_ONCE])
    while batch:
        yield from batch
        batch = list(rows.filter(pk__gt=batch[-1][place])[:_ROWS_AT_ONCE])


def back_up(path: Path) -> int:
    """Gives the number of records. An earlier file of that name is replaced only once the new one is whole."""
    applied = sorted(key for key in MigrationExecutor(connection).loader.applied_migrations if key[0] in _APPS)
    if not applied:
        raise RefusedError(_("This installation has no database yet. Check WARDROSTER_DATA and DATABASE_URL."))
    models, tables = _models_at(applied), {}
    with TemporaryDirectory(dir=path.parent) as folder:
        partial_file = Path(folder, "backup")
        partial_file.touch(0o600)
        with ZipFile(partial_file, "w", ZIP_DEFLATED) as archive, _one_moment():
            for label, model in models.items():
                columns, count = [field.attname for field in model._meta.concrete_fields], 0
                with io.TextIOWrapper(archive.open(f"{label}.jsonl", "w", force_zip64=True), "utf-8") as file:
                    for row in _rows_of(model, columns):
                        file.write(json.dumps(row, default=_plain) + "\n")
                        count += 1
                tables[label] = {"columns": columns, "count": count}
            archive.writestr("manifest.json", json.dumps({"format": FORMAT, "migrations": applied, "tables": tables}))
        partial_file.replace(path)
    return sum(cast(int, table["count"]) for table in tables.values())


def restore(path: Path) -> int:
    """All of it or nothing. Gives the number of records."""
    damaged = RefusedError(_("%s is not a whole backup of Wardroster.") % path)
    try:
        with ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            migrations = [(app, name) for app, name in manifest["migrations"]]
            executor = MigrationExecutor(connection)
            if manifest["format"] > FORMAT or any(each not in executor.loader.graph.nodes for each in migrations):
                raise RefusedError(_("This backup is from a later release. Upgrade Wardroster first."))
            _require_empty()
            for target in dict(migrations).items():
                MigrationExecutor(connection).migrate([target])
            _load(archive, manifest["tables"], _models_at(migrations))
    except OSError as error:
        raise RefusedError(_("%(path)s cannot be read: %(cause)s.") % {"path": path, "cause": error.strerror}) from None
    except (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, IntegrityError):
        raise damaged from None
    call_command("migrate", verbosity=0)
    return sum(table["count"] for table in manifest["tables"].values())


def _require_empty() -> None:
    with connection.cursor() as cursor:
        for table in {"wards_ward", "wards_user", "wards_nurse"} & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise RefusedError(_("This installation holds records already. Restore into an empty one."))


def _read(field: Any, value: object) -> object:
    if value is None or isinstance(field, JSONField):
        return value
    return b64decode(str(value)) if isinstance(field, BinaryField) else field.to_python(value)


@transaction.atomic
def _load(archive: ZipFile, tables: dict[str, Any], models: dict[str, Any]) -> None:
    """In any order: both databases check references only when the transaction ends."""
    for label, table in tables.items():
        model = models[label]
        fields = [model._meta.get_field(column) for column in table["columns"]]
        with archive.open(f"{label}.jsonl") as file:
            while lines := list(islice(file, _ROWS_AT_ONCE)):
                rows = (zip(fields, json.loads(line), strict=True) for line in lines)
                model._base_manager.bulk_create(
                    model(**{field.attname: _read(field, value) for field, value in row}) for row in rows
                )
        if model._base_manager.count() != table["count"]:
            raise ValueError(label)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def copy_before_migrating() -> Path | None:
    """Of an SQLite database that is about to be changed. PostgreSQL may be too large to copy unasked."""
    if connection.vendor != "sqlite" or not connection.introspection.table_names() or not needs_migrating():
        return None
    path: Path = settings.DATA_DIR / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    path.touch(0o600)
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
    return path
