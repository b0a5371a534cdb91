"""`python -m pixeld`."""

from .cli import main

main(prog_name="pixeld")
