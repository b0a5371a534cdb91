"""A problem or a note."""

from dataclasses import dataclass

from pixeld_config.text import printable


@dataclass(frozen=True)
class Finding:
    """`message` and `fix` are whole sentences. `code` and `subject` stay the same while figures change."""

    code: str
    message: str
    fix: str
    subject: str = ""
    problem: bool = True  # otherwise a note: normal, but worth knowing
    log_after: float = 0.0  # seconds for which it must stand before it is logged

    def as_json(self) -> dict[str, str]:
        return {"code": self.code, "message": printable(self.message), "fix": printable(self.fix)}


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
