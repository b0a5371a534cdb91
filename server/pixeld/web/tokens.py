"""The token that every change needs, and the file that keeps it."""

import os
import re
from contextlib import suppress
from pathlib import Path


def token_files() -> list[Path]:
    """Where this user's daemon keeps it: on disk, or else in memory until the next boot."""
    # Unlike Path.expanduser, this does not raise for a user who has no home.
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    folders = [_from_systemd("STATE_DIRECTORY") or f"{state}/pixeld"]
    if runtime := _from_systemd("RUNTIME_DIRECTORY"):
        folders.append(runtime)
    elif runtime := os.environ.get("XDG_RUNTIME_DIR", ""):
        folders.append(f"{runtime}/pixeld")
    return [Path(folder, "token") for folder in folders if Path(folder).is_absolute()]


def new_token() -> str:
    return os.urandom(16).hex()


def read_token(file: Path) -> str | None:
    with suppress(OSError, ValueError):
        if re.fullmatch(r"[\w-]{16,256}", token := file.read_text("ascii").strip()):
            return token
    return None


def kept_token() -> str | None:
    """The token, which is made at the first start. None if it can be kept nowhere."""
    for file in token_files():
        if token := read_token(file):
            with suppress(OSError):
                file.chmod(0o600)
            return token
        with suppress(OSError):
            return _keep(new_token(), file)
    return None


def _keep(token: str, file: Path) -> str:
    file.parent.mkdir(0o700, parents=True, exist_ok=True)
    file.unlink(missing_ok=True)  # what a power cut or a full disk has left
    with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as stream:
        stream.write(f"{token}\n")
    return token


def _from_systemd(variable: str) -> str:
    return os.environ.get(variable, "").partition(":")[0]
