"""Read settings from the environment, and refuse bad values by name."""

import contextlib
import os
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from email.utils import parseaddr
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, cast
from urllib.parse import unquote, urlsplit

import dj_database_url
from platformdirs import user_data_path

_SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_KEY_LENGTH, _CONNECTION_SECONDS = 50, 600


class SettingError(Exception):
    pass


def data_folder(checkout: Path | None) -> Path:
    if chosen := os.environ.get("WARDROSTER_DATA"):
        return Path(chosen).expanduser().resolve()
    return checkout / "data" if checkout else user_data_path("wardroster", appauthor=False)


def secret_key(folder: Path) -> str:
    """The installation's key, made on first use and readable by its owner alone."""
    if given := os.environ.get("WARDROSTER_SECRET_KEY"):
        if len(given) < _KEY_LENGTH:
            raise SettingError(f"WARDROSTER_SECRET_KEY must be {_KEY_LENGTH} random characters or more.")
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return given
    path = folder / "secret-key"
    try:
        if not path.exists():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _write_once(path, secrets.token_urlsafe(_KEY_LENGTH))
        key = path.read_text().strip()
    except OSError as error:
        raise SettingError(f"{folder} cannot hold the data ({error.strerror}). Set WARDROSTER_DATA.") from None
    if not key:
        raise SettingError(f"{path} is empty. Restore it, or delete it to have a new key made.")
    return key


def _write_once(path: Path, text: str) -> None:
    """Of two processes that start together, one wins, and neither ever reads half a key."""
    with NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(text)
        draft.flush()
        with contextlib.suppress(FileExistsError):
            os.link(draft.name, path)


def public_address() -> str:
    """Where people reach the site, if a reverse proxy stands in front of it."""
    address = os.environ.get("WARDROSTER_URL", "").rstrip("/")
    try:
        parts = urlsplit(address)
        is_valid = (
            parts.scheme in ("http", "https") and parts.hostname and address == f"{parts.scheme}://{parts.netloc}"
        )
    except ValueError:
        is_valid = False
    if address and not is_valid:
        raise SettingError(f"WARDROSTER_URL must look like https://roster.example.org, and is {address!r}.")
    return address


def whole_number(name: str, most: int) -> int | None:
    text = os.environ.get(name, "")
    if text and not (text.isdecimal() and 1 <= int(text) <= most):
        raise SettingError(f"{name} must be from 1 to {most}, and is {text!r}.")
    return int(text) if text else None


def language(languages: Collection[str]) -> str:
    chosen = os.environ.get("WARDROSTER_LANGUAGE", "").lower() or "en"
    if known := [code for code in languages if chosen in (code, code.partition("-")[0])]:
        return known[0]
    raise SettingError(f"WARDROSTER_LANGUAGE must be one of {', '.join(languages)}, and is {chosen!r}.")


def database(folder: Path) -> dict[str, Any]:
    # A new connection has to read the schema and its pages again.
    kept = {"CONN_MAX_AGE": _CONNECTION_SECONDS, "CONN_HEALTH_CHECKS": True}
    if not (address := os.environ.get("DATABASE_URL")):
        # Readers never wait under WAL, and a writer that takes its lock at once waits its turn instead of failing.
        options = {"init_command": "PRAGMA journal_mode=WAL", "transaction_mode": "IMMEDIATE", "timeout": 20}
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / "wardroster.sqlite3",
            "OPTIONS": options,
            **kept,
        }
    try:
        parsed = dict(dj_database_url.parse(address))
    except ValueError:
        parsed = {}
    if parsed.get("ENGINE") != "django.db.backends.postgresql" or not parsed.get("NAME"):
        # The value is left out of the message, since it may hold a password.
        raise SettingError("DATABASE_URL must look like postgresql://user:password@host:5432/name.")
    return {**parsed, **kept, "OPTIONS": {"connect_timeout": 5, **cast(dict[str, Any], parsed.get("OPTIONS", {}))}}


@dataclass(frozen=True)
class MailServer:
    host: str = ""
    port: int = 0
    user: str = ""
    password: str = ""
    scheme: str = ""
    sender: str = ""


def mail_server() -> MailServer:
    address, sender = os.environ.get("WARDROSTER_SMTP", ""), os.environ.get("WARDROSTER_MAIL_FROM", "")
    if not address:
        return MailServer()
    try:
        parts = urlsplit(address)
        port = parts.port or _SMTP_PORTS.get(parts.scheme)
    except ValueError:
        port = None
    if port is None or parts.scheme not in _SMTP_PORTS or not parts.hostname:
        # The value is left out of the message, since it may hold a password.
        raise SettingError(
            "WARDROSTER_SMTP must look like smtp://host, smtp+starttls://user:password@host or smtps://host."
        )
    if "@" not in parseaddr(sender)[1] or not sender.isprintable():
        raise SettingError(f"WARDROSTER_MAIL_FROM must be the address that mail comes from, and is {sender!r}.")
    return MailServer(
        parts.hostname, port, unquote(parts.username or ""), unquote(parts.password or ""), parts.scheme, sender
    )
