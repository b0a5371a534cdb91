"""`python -m tests.support.on_board ROOT ARGUMENTS`: pixeld on a made-up board, with its display if any."""

import sys
from contextlib import nullcontext
from pathlib import Path

from pixeld.cli import main
from pixeld_outputs import board
from tests.support.display import CARD, Display

if __name__ == "__main__":
    board.ROOT = Path(sys.argv[1])
    with Display(board.ROOT).plugged_in() if (board.ROOT / CARD).is_fifo() else nullcontext():
        main(sys.argv[2:], "pixeld")
