"""Back up everything in one file, which any later release can load into SQLite or PostgreSQL.

It is a zip archive. `manifest.json` has the format, the migrations and each table's columns and count; each table is
a file with a JSON array on each line. Both ends use the models as they were at those migrations, and not today's.
"""

import io
import json
import os
import sqlite3
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, NamedTuple, TypedDict
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import BinaryField, Field, JSONField, Model
from django.utils import timezone
from django.utils.translation import gettext as _

from wards.errors import RefusedError, refuse_unwritable

FORMAT = 1
# How the name of the folder begins in which a backup is written, until it is whole.
PARTIAL_PREFIX = "partial-backup-"
_MANIFEST_FILE = "manifest.json"
_APPS = ("wards", "roster")
# What is only true of the running installation, and Django's unused permissions.
_LEFT_OUT = (
    "roster.worker",
    "roster.loginattempt",
    "roster.knowngaps",
    "roster.jobreport",
    "roster.sentform",
    "roster.push",
    "wards.user_groups",
    "wards.user_user_permissions",
)
# An installation that has no row in any of these counts as empty.
_MAIN_TABLES = {"wards_ward", "wards_user", "wards_nurse"}
_ROWS_AT_ONCE = 2000
# A copy of the records is for the server's own account alone.
_OWNER_ONLY = 0o600
# What reading a file raises when it is cut short, altered, or not a backup at all.
_SIGNS_OF_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, IntegrityError)


class MigrationKey(NamedTuple):
    """The name by which Django knows a migration."""

    app: str
    name: str


class TableSummary(TypedDict):
    """What the manifest says of one table: the columns in each of its lines, and how many lines there are."""

    columns: list[str]
    count: int


class Manifest(TypedDict):
    """The contents of `manifest.json`."""

    format: int
    # In order, so that each app's latest comes last. JSON stores each key as a list of two.
    migrations: list[MigrationKey]
    # By the model's label, such as "wards.nurse".
    tables: dict[str, TableSummary]


def _models_at(migrations: Sequence[MigrationKey]) -> dict[str, type[Model]]:
    """Return the models that a backup holds, by label, as they were after those migrations."""
    state = MigrationExecutor(connection).loader.project_state(list(migrations))
    models = {}
    for model in state.apps.get_models(include_auto_created=True):
        label = model._meta.label_lower
        if model._meta.app_label in _APPS and label not in _LEFT_OUT:
            models[label] = model
    return models


def _table_file(label: str) -> str:
    """Return the name, inside the archive, of the file that holds a model's rows."""
    return f"{label}.jsonl"


def _record_count(manifest: Manifest) -> int:
    return sum(table["count"] for table in manifest["tables"].values())


# Backing up.


def back_up(path: Path) -> int:
    """Write every record to a file, and return how many there were. The server may be in use meanwhile.

    An earlier file of that name is replaced only once the new one is whole.
    """
    migrations = _applied_migrations()
    if not migrations:
        raise RefusedError(_("This installation has no database yet. Check WARDROSTER_DATA and DATABASE_URL."))
    with refuse_unwritable(path), TemporaryDirectory(dir=path.parent, prefix=PARTIAL_PREFIX) as folder:
        partial_file = Path(folder, "backup")
        manifest = _write_archive(partial_file, migrations)
        partial_file.replace(path)
    return _record_count(manifest)


def _write_archive(path: Path, migrations: list[MigrationKey]) -> Manifest:
    models = _models_at(migrations)
    path.touch(_OWNER_ONLY)
    with path.open("wb") as file:
        with ZipFile(file, "w", ZIP_DEFLATED) as archive, _read_at_one_moment():
            tables = {label: _write_table(archive, label, model) for label, model in models.items()}
            manifest = Manifest(format=FORMAT, migrations=migrations, tables=tables)
            archive.writestr(_MANIFEST_FILE, json.dumps(manifest))
        # It must be on the disk before an older backup is deleted for it.
        file.flush()
        os.fsync(file.fileno())
    return manifest


def _applied_migrations() -> list[MigrationKey]:
    """Return those of our own migrations that the database has had, in order."""
    applied = MigrationExecutor(connection).loader.applied_migrations
    return sorted(MigrationKey(app, name) for app, name in applied if app in _APPS)


@contextmanager
def _read_at_one_moment() -> Iterator[None]:
    """Let every query in the block see the same state of the database, without making any writer wait."""
    with connection.cursor() as cursor:
        # Not `atomic`, which on SQLite takes the writer's lock.
        if connection.vendor == "sqlite":
            cursor.execute("BEGIN DEFERRED")
        else:
            cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _write_table(archive: ZipFile, label: str, model: type[Model]) -> TableSummary:
    """Add a file with all of the model's rows to the archive, and return what the manifest is to say of it."""
    columns = [field.attname for field in model._meta.concrete_fields]
    count = 0
    with io.TextIOWrapper(archive.open(_table_file(label), "w", force_zip64=True), "utf-8") as file:
        for row in _rows_of(model, columns):
            file.write(json.dumps(row, default=_encode_value) + "\n")
            count += 1
    return TableSummary(columns=columns, count=count)


def _rows_of(model: type[Model], columns: list[str]) -> Iterator[Sequence[object]]:
    """Yield the model's rows in order of key, reading a batch at a time.

    A server-side cursor would outlive the moment at which the backup is read.
    """
    rows = model._base_manager.order_by("pk").values_list(*columns)
    key_column = columns.index(model._meta.pk.attname)
    batch = list(rows[:_ROWS_AT_ONCE])
    while batch:
        yield from batch
        last_key = batch[-1][key_column]
        batch = list(rows.filter(pk__gt=last_key)[:_ROWS_AT_ONCE])


def _encode_value(value: object) -> str:
    """Return text for a value that JSON has no type for: Base64 for bytes, and `str` for dates, UUIDs and the like."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return str(value)


# Restoring.


def restore(path: Path) -> int:
    """Load a backup into an empty installation, migrate it to this release, and return the number of records.

    Either all of the records are stored, or none is.
    """
    try:
        with ZipFile(path) as archive:
            manifest: Manifest = json.loads(archive.read(_MANIFEST_FILE))
            migrations = [MigrationKey(app, name) for app, name in manifest["migrations"]]
            _refuse_later_release(manifest["format"], migrations)
            _require_empty_installation()
            _migrate_to(migrations)
            _load_tables(archive, manifest["tables"], _models_at(migrations))
    except OSError as error:
        raise RefusedError(_("%(path)s cannot be read: %(cause)s.") % {"path": path, "cause": error.strerror}) from None
    except _SIGNS_OF_DAMAGE:
        raise RefusedError(_("%s is not a whole backup of Wardroster.") % path) from None
    call_command("migrate", verbosity=0)
    return _record_count(manifest)


def _refuse_later_release(backup_format: int, migrations: list[MigrationKey]) -> None:
    """Refuse a backup whose format, or any of whose migrations, this release does not know."""
    known_migrations = MigrationExecutor(connection).loader.graph.nodes
    if backup_format > FORMAT or any(migration not in known_migrations for migration in migrations):
        raise RefusedError(_("This backup is from a later release. Upgrade Wardroster first."))


def holds_records() -> bool:
    """Return whether the database holds a ward, an account or a nurse. It need not have any tables yet."""
    with connection.cursor() as cursor:
        for table in _MAIN_TABLES.intersection(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def _require_empty_installation() -> None:
    if holds_records():
        raise RefusedError(_("This installation holds records already. Restore into an empty one."))


def _migrate_to(migrations: list[MigrationKey]) -> None:
    """Bring each app's tables, forwards or backwards, to the last of its migrations in the list."""
    latest_by_app = {migration.app: migration for migration in migrations}
    for target in latest_by_app.values():
        # A new executor each time, since it reads only once which migrations are applied.
        MigrationExecutor(connection).migrate([target])


@transaction.atomic
def _load_tables(archive: ZipFile, tables: dict[str, TableSummary], models: dict[str, type[Model]]) -> None:
    """Store the rows of every table. Raises ValueError if a table has not as many as the manifest says.

    The order does not matter: both databases check references only when the transaction ends.
    """
    for label, table in tables.items():
        model = models[label]
        # An empty installation that has been started has made a key for pushes, which the backup's replaces.
        if label == "roster.pushkey":
            model._base_manager.all().delete()
        with archive.open(_table_file(label)) as file:
            _load_rows(file, model, table["columns"])
        if model._base_manager.count() != table["count"]:
            raise ValueError(label)
    # The rows came with their keys, so the database must be told where new keys begin.
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _load_rows(file: IO[bytes], model: Any, columns: list[str]) -> None:
    """Store a record for each line of a table's file, a batch at a time."""
    fields = [model._meta.get_field(column) for column in columns]
    while lines := list(islice(file, _ROWS_AT_ONCE)):
        records = [model(**_decode_row(fields, line)) for line in lines]
        model._base_manager.bulk_create(records)


def _decode_row(fields: "list[Field[Any, Any]]", line: bytes) -> dict[str, object]:
    """Return the values in one line of a table's file, by column."""
    values = json.loads(line)
    return {field.attname: _decode_value(field, value) for field, value in zip(fields, values, strict=True)}


def _decode_value(field: "Field[Any, Any]", value: object) -> object:
    """Turn a value that was read from JSON back into what its field holds."""
    if value is None or isinstance(field, JSONField):
        return value
    if isinstance(field, BinaryField):
        return b64decode(str(value))
    return field.to_python(value)


# Upgrading.


def needs_migrating() -> bool:
    """Return whether this release has migrations that the database has not had."""
    executor = MigrationExecutor(connection)
    latest_migrations = executor.loader.graph.leaf_nodes()
    return bool(executor.migration_plan(latest_migrations))


def copy_before_migrating() -> Path | None:
    """Copy an SQLite database that is about to be upgraded, and return the copy's path. None if no copy is made.

    A PostgreSQL database may be too large to copy unasked.
    """
    if connection.vendor != "sqlite":
        return None
    is_new_database = not connection.introspection.table_names()
    if is_new_database or not needs_migrating():
        return None
    path: Path = settings.DATA_DIR / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    path.touch(_OWNER_ONLY)
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
    return path
