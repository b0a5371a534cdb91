"""The `pixeld` command, run in this process."""

from click.testing import CliRunner

from pixeld.cli import main


def invoke(*arguments):
    """An exception that the command lets out fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
