"""Change a config file as its owner would: only where the data differs, and never half-way."""

import contextlib
import errno
import os
import stat
from pathlib import Path
from typing import Any

from .errors import fault
from .toml.document import Document
from .toml.syntax import parse_toml

_FIXES = {
    errno.ENOSPC: "Free some space on its disk, then try again.",
    errno.EDQUOT: "Free some space on its disk, then try again.",
    errno.EROFS: "Make its disk writable (on a Pi, turn the overlay file system off), then try again.",
    errno.EBUSY: "Mount the folder that holds it, not the file alone.",
}


def rewrite(text: str, data: dict[str, Any]) -> str:
    """Make TOML text hold exactly `data`, leaving alone all that did not change. None means absent."""
    parse_toml(text)
    return Document(text.removeprefix("\ufeff")).holding(_plain(data))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items() if inner is not None}
    return [_plain(inner) for inner in value] if isinstance(value, list | tuple) else value


def save(path: str | os.PathLike[str], text: str) -> None:
    """Replace a file, or raise ConfigError. Whatever happens, it is either the old one or the new one."""
    target = Path(os.path.realpath(path))
    try:
        _clear_drafts(target)
        _replace(target, text.encode())
    except OSError as error:
        fix = _FIXES.get(error.errno or 0, f"Let the user that runs pixeld write to {target.parent}.")
        raise fault(f"cannot save it ({error.strerror})", fix, path) from None


def _clear_drafts(target: Path) -> None:
    """Remove what a killed save left. A save that is under way loses its draft, and fails cleanly."""
    for file in target.parent.iterdir():
        if file.name.startswith(f".{target.name}.") and file.suffix == ".saving":
            with contextlib.suppress(OSError):
                file.unlink()


def _replace(target: Path, content: bytes) -> None:
    old = target.stat() if target.exists() else None
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.saving")
    try:
        with draft.open("xb") as file:
            if old:
                for owner in (-1, old.st_uid):  # the group first: only root may give a file away
                    with contextlib.suppress(PermissionError):
                        os.fchown(file.fileno(), owner, old.st_gid)
                with contextlib.suppress(PermissionError):  # a Pi's boot partition has no modes
                    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except BaseException:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise
    with contextlib.suppress(OSError):  # it is saved by now, and not every file system can sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
