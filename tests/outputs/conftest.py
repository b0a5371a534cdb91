import pytest

from tests.support.fakepi import FakePi
from tests.support.needs import need_programs


@pytest.fixture
def board():
    """Which fake Pi `pi` is. Parametrise it for others."""
    return "pi4"


@pytest.fixture
def pi(tmp_path, board):
    """A fake Pi, under this process's drivers and every process that the test starts."""
    need_programs("cc")
    with FakePi(tmp_path, board).attached() as attached:
        yield attached
