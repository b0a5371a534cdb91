"""Find what stands between a config and this machine. It only looks: no device is opened, no port bound."""

from collections.abc import Iterator
from pathlib import Path

from pixeld_config import Layout
from pixeld_config.text import printable
from pixeld_outputs.board import detect_board
from pixeld_outputs.devices import plan_devices

from .drivers import check_driver
from .network import check_ports, check_receive_buffer
from .results import Obstacle, Result

__all__ = ["Obstacle", "examine", "survey"]


def examine(layout: Layout, root: Path | None = None, *, ports: bool = True) -> list[Obstacle]:
    """What is wrong, blockers first. A healthy set-up gives nothing."""
    obstacles = [result for result in survey(layout, root, ports=ports) if isinstance(result, Obstacle)]
    return sorted(obstacles, key=lambda obstacle: not obstacle.blocker)


def survey(layout: Layout, root: Path | None = None, *, ports: bool = True) -> list[Result]:
    """Every check's result, once each and safe to print: an Obstacle, or a line that says what is fine."""
    return [
        printable(result) if isinstance(result, str) else result.printable()
        for result in dict.fromkeys(_results(layout, root, ports=ports))
    ]


def _results(layout: Layout, root: Path | None, *, ports: bool) -> Iterator[Result]:
    board = detect_board(root)
    yield f"board: {board.name}" + ("" if board.pi else ", which is not a Raspberry Pi")
    for driver in plan_devices(layout, board):
        yield from check_driver(driver, board)
    yield from check_receive_buffer(layout, board)
    if ports:
        yield from check_ports(layout, board)
