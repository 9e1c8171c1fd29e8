"""Read settings from the environment, and refuse bad values by name."""

import contextlib
import os
import secrets
from dataclasses import dataclass
from email.utils import parseaddr
from pathlib import Path
from tempfile import NamedTemporaryFile
from urllib.parse import unquote, urlsplit

from platformdirs import user_data_path

from solver import limits

_SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


class SettingError(Exception):
    pass


def data_folder(checkout: Path | None) -> Path:
    if chosen := os.environ.get("WARDROSTER_DATA"):
        return Path(chosen).expanduser().resolve()
    return checkout / "data" if checkout else user_data_path("wardroster", appauthor=False)


def secret_key(folder: Path) -> str:
    """The installation's key, made on first use and readable by its owner alone."""
    path = folder / "secret-key"
    try:
        if not path.exists():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _write_once(path, secrets.token_urlsafe(50))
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


def solver_threads() -> int | None:
    threads = os.environ.get("WARDROSTER_THREADS", "")
    if threads and not (threads.isdecimal() and 1 <= int(threads) <= limits.THREADS):
        raise SettingError(f"WARDROSTER_THREADS must be from 1 to {limits.THREADS}, and is {threads!r}.")
    return int(threads) if threads else None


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
