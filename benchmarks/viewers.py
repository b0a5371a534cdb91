"""Keep the page busy."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from time import monotonic

OPEN_PAGE = [("/api/picture", 10), ("/api/status", 1)]  # what one viewer asks for, and how often a second
BUSY = [*OPEN_PAGE * 5, ("/api/status", 20)]


def ask(path, rate, stop):
    due = monotonic() + random.random() / rate
    while not stop.wait(due - monotonic()):
        with closing(HTTPConnection("127.0.0.1", 8080)) as connection:  # anew each time, which costs most
            connection.request("GET", path)
            answer = connection.getresponse()
            assert answer.read()
            assert answer.status == 200
        due += 1 / rate


@contextmanager
def busy_page():
    stop = threading.Event()
    with ThreadPoolExecutor(len(BUSY)) as pool:
        askers = [pool.submit(ask, path, rate, stop) for path, rate in BUSY]
        try:
            yield
        finally:
            stop.set()
    for asker in askers:
        asker.result()
