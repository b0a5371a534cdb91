"""Which pixel of a segment's picture each of its LEDs shows."""

import numpy as np

from pixeld_config.layout import PlacedSegment
from pixeld_config.models.chains import Matrix

from .arrays import Indexes


def sources(segment: PlacedSegment) -> Indexes:
    """For each lit LED in wire order, its pixel, or -1 if the map gives it none."""
    wiring = segment.wiring
    pixels = np.arange(segment.pixels) // max(wiring.group, 1)
    if wiring.matrix:
        pixels = _along_wire(wiring.matrix)[pixels]
    elif segment.index_map:
        pixel_of = {led: pixel for pixel, led in enumerate(segment.index_map)}  # the last entry wins
        pixels = np.array([pixel_of.get(led, -1) for led in pixels.tolist()], np.intp)
    if wiring.zigzag > 1:
        whole_runs = pixels[: len(pixels) - len(pixels) % wiring.zigzag]
        _flip_every_second(whole_runs.reshape(-1, wiring.zigzag))
    return pixels[::-1] if wiring.reverse else pixels


def cells(segment: PlacedSegment) -> tuple[int, int, Indexes]:
    """A segment's picture: its columns, its rows, and row by row the chain's LED for each cell, or -1."""
    pixels = sources(segment)
    count = len(segment.index_map) if segment.index_map else int(pixels.max(initial=-1)) + 1
    run, rest = divmod(segment.wiring.zigzag, max(segment.wiring.group, 1))
    columns = segment.columns or (run if run > 1 and not rest else max(count, 1))
    rows = -(-count // columns)
    shown, first_led = np.unique(pixels, return_index=True)
    leds = np.full(columns * rows, -1, np.intp)
    leds[shown[shown >= 0]] = segment.first_led + first_led[shown >= 0]
    return columns, rows, leds


def _along_wire(matrix: Matrix) -> Indexes:
    grid = np.arange(matrix.width * matrix.height).reshape(matrix.height, matrix.width)
    if "bottom" in matrix.corner:
        grid = grid[::-1]
    if "right" in matrix.corner:
        grid = grid[:, ::-1]
    if matrix.direction == "columns":
        grid = grid.T
    if matrix.serpentine:
        _flip_every_second(grid)
    return grid.ravel()


def _flip_every_second(runs: Indexes) -> None:
    runs[1::2] = runs[1::2, ::-1]
