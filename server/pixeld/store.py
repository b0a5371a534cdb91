"""The config's text: the one that is running, its file, and the ones before it."""

from collections import deque
from contextlib import suppress
from pathlib import Path

from pixeld_config import ConfigError, Layout, parse_config
from pixeld_config.errors import fault
from pixeld_config.files import read_text
from pixeld_outputs.devices import check_devices

DEFAULT_CONFIG = """\
[[chains]]
name = "virtual"
pixels = 1024
output = { driver = "virtual" }
"""
UNDO_STEPS = 20


class Store:
    """With no file, changes last until pixeld stops. With one, the text before is kept as FILE.bak."""

    def __init__(self, path: Path | None, default: str = DEFAULT_CONFIG) -> None:
        self.path = path
        self.text = read_text(path) if path else default
        self._earlier: deque[str] = deque(maxlen=UNDO_STEPS)
        if path:
            with suppress(ConfigError):
                self._earlier.append(read_text(_backup(path)))

    def check(self, text: str) -> Layout:
        return parse_config(text, check_devices, path=self.path)

    def read(self) -> str:
        """The text in the file now."""
        return read_text(self.path) if self.path else self.text

    @property
    def previous(self) -> str | None:
        """What an undo would bring back."""
        return self._earlier[-1] if self._earlier and self._earlier[-1] != self.text else None

    def adopt(self, text: str) -> None:
        """Make a text the running one, without writing it."""
        if text != self.text:
            self._earlier.append(self.text)
            self.text = text

    def save(self, text: str, *, amend: bool = False) -> None:
        """Write a text and make it the running one. With `amend`, one undo takes back the last save too."""
        self._write(text, backup=not amend)
        if amend:
            self.text = text
        else:
            self.adopt(text)

    def undo(self) -> None:
        self._write(self._earlier[-1], backup=True)
        self.text = self._earlier.pop()

    def _write(self, text: str, *, backup: bool) -> None:
        if self.path is None:
            return
        from pixeld_config.editing import save

        if self.path.exists() and self.read() != self.text:
            fix = "Reload it first (Reload file, in the page's Setup view), so that those edits are kept."
            raise fault("it has been edited since pixeld loaded it", fix, self.path)
        if backup:
            save(_backup(self.path), self.text)
        save(self.path, text)


def _backup(path: Path) -> Path:
    return path.with_name(f"{path.name}.bak")
