"""Read settings from the environment, and refuse bad values by name."""

import contextlib
import os
import re
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from email.utils import parseaddr
from pathlib import Path
from tempfile import NamedTemporaryFile
from urllib.parse import unquote, urlsplit

import dj_database_url
from platformdirs import user_data_path

# The port to use where the address gives none, by its scheme.
_SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_KEY_LENGTH = 50
_BACKUPS_KEPT = 14
# Python refuses to read a number of thousands of digits.
_MOST_DIGITS = 18
_PUSH_HOST = re.compile(r"(\*\.)?[a-z0-9][a-z0-9.-]*(:[0-9]{1,5})?")
# The data folder is for the server's own account alone.
_OWNER_ONLY = 0o700

# Connections are kept, since a new one has to read the schema and its pages again.
_KEPT_CONNECTIONS = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
# For workers and commands. A page waits less.
_SQLITE_LOCK_WAIT_SECONDS = 60
_POSTGRESQL_CONNECT_SECONDS = 5


class SettingError(Exception):
    """A setting that cannot be used. The message is for the administrator, and says what to put right."""


def data_folder(checkout: Path | None) -> Path:
    """Return the folder for the installation's data: WARDROSTER_DATA, the checkout's `data`, or the user's own."""
    if chosen := os.environ.get("WARDROSTER_DATA"):
        return Path(chosen).expanduser().resolve()
    if checkout:
        return checkout / "data"
    return user_data_path("wardroster", appauthor=False)


def secret_key(folder: Path) -> str:
    """Return the installation's key: WARDROSTER_SECRET_KEY, or else the one that is kept in the data folder.

    The folder is made if it is missing.
    """
    given_key = os.environ.get("WARDROSTER_SECRET_KEY")
    if not given_key:
        return _stored_key(folder)
    if len(given_key) < _KEY_LENGTH:
        raise SettingError(f"WARDROSTER_SECRET_KEY must be {_KEY_LENGTH} random characters or more.")
    # With its key given, an installation on PostgreSQL can do without the folder.
    with contextlib.suppress(OSError):
        _make_data_folder(folder)
    return given_key


def _stored_key(folder: Path) -> str:
    """Return the key in the data folder. It is made on first use, and is readable by its owner alone."""
    path = folder / "secret-key"
    try:
        if not path.exists():
            _make_data_folder(folder)
            _write_once(path, secrets.token_urlsafe(_KEY_LENGTH))
        key = path.read_text().strip()
    except OSError as error:
        raise SettingError(f"{folder} cannot hold the data ({error.strerror}). Set WARDROSTER_DATA.") from None
    if not key:
        raise SettingError(f"{path} is empty. Restore it, or delete it to have a new key made.")
    return key


def _make_data_folder(folder: Path) -> None:
    folder.mkdir(mode=_OWNER_ONLY, parents=True, exist_ok=True)


def _write_once(path: Path, text: str) -> None:
    """Create the file with all of its text in one step, unless it exists.

    Of two processes that start together, one wins, and neither ever reads half a key.
    """
    with NamedTemporaryFile("w", dir=path.parent) as temporary_file:
        temporary_file.write(text)
        temporary_file.flush()
        with contextlib.suppress(FileExistsError):
            os.link(temporary_file.name, path)


def public_address() -> str:
    """Return WARDROSTER_URL: where people reach the site, if a reverse proxy stands in front of it. Or else ""."""
    address = os.environ.get("WARDROSTER_URL", "").rstrip("/")
    if address and not _is_bare_web_address(address):
        raise SettingError(f"WARDROSTER_URL must look like https://roster.example.org, and is {address!r}.")
    return address


def _is_bare_web_address(address: str) -> bool:
    """Return whether the address is an HTTP or HTTPS one that names a host, and has no path or query after it."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    if parts.scheme not in ("http", "https") or not parts.hostname:
        return False
    return address == f"{parts.scheme}://{parts.netloc}"


def whole_number(name: str, most: int, least: int = 1) -> int | None:
    """Return the number in that variable, or None if it is not set. Refuse any but `least` to `most`."""
    text = os.environ.get(name, "")
    if not text:
        return None
    if not text.isdecimal() or len(text) > _MOST_DIGITS or not least <= int(text) <= most:
        raise SettingError(f"{name} must be from {least} to {most}, and is {text!r}.")
    return int(text)


def backups_kept() -> int:
    """Return how many daily backups to keep. With 0, none is taken."""
    chosen = whole_number("WARDROSTER_BACKUPS_KEPT", least=0, most=1000)
    return _BACKUPS_KEPT if chosen is None else chosen


def backup_folder(data: Path) -> Path:
    """Return the folder for the daily backups: WARDROSTER_BACKUP_FOLDER, or one in the data folder."""
    chosen = os.environ.get("WARDROSTER_BACKUP_FOLDER")
    return Path(chosen).expanduser().resolve() if chosen else data / "backups"


def push_hosts() -> list[str]:
    """Return the hosts in WARDROSTER_PUSH_HOSTS, at which a subscription may point besides the known services."""
    hosts = os.environ.get("WARDROSTER_PUSH_HOSTS", "").lower().replace(",", " ").split()
    for host in hosts:
        if not _PUSH_HOST.fullmatch(host):
            raise SettingError(
                f"WARDROSTER_PUSH_HOSTS must look like push.example.org,*.example.net:8443, and holds {host!r}."
            )
    return [host.removesuffix(":443") for host in hosts]


def default_language(codes: Collection[str]) -> str:
    """Return the one of the codes that WARDROSTER_LANGUAGE names, or else English. "zh" is enough for "zh-hant"."""
    chosen = os.environ.get("WARDROSTER_LANGUAGE", "").lower() or "en"
    for code in codes:
        language, _hyphen, _variant = code.partition("-")
        if chosen in (code, language):
            return code
    raise SettingError(f"WARDROSTER_LANGUAGE must be one of {', '.join(codes)}, and is {chosen!r}.")


def database_settings(folder: Path) -> dict[str, object]:
    """Return Django's settings for the database: PostgreSQL at DATABASE_URL, or else SQLite in the data folder."""
    if address := os.environ.get("DATABASE_URL"):
        return _postgresql_settings(address)
    return _sqlite_settings(folder)


def _sqlite_settings(folder: Path) -> dict[str, object]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "wardroster.sqlite3",
        "OPTIONS": {
            # Readers never wait under WAL.
            "init_command": "PRAGMA journal_mode=WAL",
            # A writer that takes its lock at once waits its turn instead of failing.
            "transaction_mode": "IMMEDIATE",
            "timeout": _SQLITE_LOCK_WAIT_SECONDS,
        },
        **_KEPT_CONNECTIONS,
    }


def _postgresql_settings(address: str) -> dict[str, object]:
    """Return the settings that the address gives. Refuse one that does not name a PostgreSQL database."""
    try:
        parsed = dj_database_url.parse(address)
    except ValueError:
        parsed = {}
    if parsed.get("ENGINE") != "django.db.backends.postgresql" or not parsed.get("NAME"):
        # The value is left out of the message, since it may hold a password.
        raise SettingError("DATABASE_URL must look like postgresql://user:password@host:5432/name.")
    # The address's own options come last, and so prevail.
    options = {"connect_timeout": _POSTGRESQL_CONNECT_SECONDS, **parsed.get("OPTIONS", {})}
    return {**parsed, **_KEPT_CONNECTIONS, "OPTIONS": options}


@dataclass(frozen=True)
class MailSettings:
    """How to reach the mail server, and whom mail comes from. All are empty where the installation sends no mail."""

    host: str = ""
    port: int = 0
    user: str = ""
    password: str = ""
    # One of the keys of `_SMTP_PORTS`.
    scheme: str = ""
    sender: str = ""


def mail_settings() -> MailSettings:
    """Return what WARDROSTER_SMTP and WARDROSTER_MAIL_FROM say. If the first is set, the second must be too."""
    address = os.environ.get("WARDROSTER_SMTP", "")
    if not address:
        return MailSettings()
    sender = os.environ.get("WARDROSTER_MAIL_FROM", "")
    mail = _read_mail_settings(address, sender)
    if mail is None:
        # The value is left out of the message, since it may hold a password.
        raise SettingError(
            "WARDROSTER_SMTP must look like smtp://host, smtp+starttls://user:password@host or smtps://host."
        )
    _sender_name, sender_address = parseaddr(sender)
    if "@" not in sender_address or not sender.isprintable():
        raise SettingError(f"WARDROSTER_MAIL_FROM must be the address that mail comes from, and is {sender!r}.")
    return mail


def _read_mail_settings(address: str, sender: str) -> MailSettings | None:
    """Return the settings for the mail server at that address, or None if it is not an SMTP address."""
    try:
        parts = urlsplit(address)
        given_port = parts.port
    except ValueError:
        return None
    if parts.scheme not in _SMTP_PORTS or not parts.hostname:
        return None
    return MailSettings(
        host=parts.hostname,
        port=given_port or _SMTP_PORTS[parts.scheme],
        user=unquote(parts.username or ""),
        password=unquote(parts.password or ""),
        scheme=parts.scheme,
        sender=sender,
    )
