"""pixeld with 4 ms of work added to every render, as on a Pi Zero."""

import time

from pixeld.cli import main
from pixeld.render import ChainRenderer

render = ChainRenderer.render


def slow_render(*arguments):
    until = time.perf_counter() + 0.004
    while time.perf_counter() < until:
        pass
    return render(*arguments)


ChainRenderer.render = slow_render
main()
