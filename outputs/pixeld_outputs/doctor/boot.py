"""What a Pi's config.txt sets for the board at hand."""

from collections.abc import Iterator

from pixeld_outputs.board import Board

# The model filters that a board passes: by its chip, and by words in its name.
_BY_GENERATION = {1: "pi1", 2: "pi2", 3: "pi3", 4: "pi4", 5: "pi5"}
_BY_NAME = {
    "Zero": "pi0",
    "Zero W": "pi0w",
    "Zero 2": "pi0w pi02",
    "3 Model A Plus": "pi3+",
    "3 Model B Plus": "pi3+",
    "Pi 400": "pi400",
    "Pi 500": "pi500",
    "Module 3": "cm3",
    "Module 3 Plus": "cm3+ pi3+",
    "Module 4": "cm4",
    "Module 4S": "cm4s",
    "Module 5": "cm5",
}


def boot_settings(board: Board) -> dict[str, str] | None:
    """Each setting's last value, `dtparam`s among them. None if the file cannot be seen."""
    folder = next((f for f in ("/boot/firmware", "/boot") if board.path(f"{f}/config.txt").exists()), None)
    if folder is None:
        return None
    models = {model for words, names in _BY_NAME.items() if words in board.name for model in names.split()}
    if "Zero" not in board.name:
        models.add(_BY_GENERATION.get(board.pi or 0, ""))
    settings, applies = {}, True
    for line in _lines(board, folder, "config.txt"):
        if line.startswith("["):
            section = line.strip("[]").lower()
            if section.startswith(("pi", "cm", "all", "none")):  # other filters are taken to pass
                applies = section == "all" or section in models
        elif applies:
            items = line.removeprefix("dtparam=").split(",") if line.startswith("dtparam=") else [line]
            for key, _, value in (item.partition("=") for item in items):
                settings[key.strip()] = value.strip() or "on"
    return settings


def _lines(board: Board, folder: str, name: str, depth: int = 0) -> Iterator[str]:
    for raw in board.read(f"{folder}/{name}").splitlines():
        line = raw.partition("#")[0].strip()
        if not line.startswith("include "):
            yield line
        elif depth < 3:
            yield from _lines(board, folder, line.removeprefix("include ").strip(), depth + 1)
