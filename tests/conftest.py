from contextlib import ExitStack, suppress

import pytest
from hypothesis import settings

from tests.support.needs import lacking, need_programs
from tests.support.network import LAN, LAN_ADDRESS, namespace

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def lan():
    """A namespace with loopback and lan0, a link that leads nowhere. Gives lan0's address."""
    need_programs("ip")
    with ExitStack() as stack:
        try:
            stack.enter_context(namespace(LAN))
        except OSError:
            lacking("needs root, to make a network namespace")
        yield LAN_ADDRESS


@pytest.fixture
def loopback():
    """For tests that stay on 127.0.0.1. With root they get a loopback of their own, so no port is taken."""
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(namespace())
        yield "127.0.0.1"
