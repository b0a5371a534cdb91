"""The log suits the journal, and cannot wear out an SD card."""

import logging

from pixeld.logs import BURST, REFILL_SECONDS, Lines, Ration


def record(name="web", level=logging.WARNING, **fields):
    return logging.makeLogRecord(
        {"name": name, "levelno": level, "msg": "bad %s", "args": ("news",)} | fields
    )


def test_a_logger_that_will_not_stop_gets_a_burst_and_then_a_line_a_minute():
    now = 0
    ration = Ration(lambda: now)
    assert sum(ration.filter(record()) for _ in range(1000)) == BURST
    assert ration.filter(record("another"))
    assert ration.filter(record(level=logging.INFO))

    now, late = REFILL_SECONDS, record()
    assert ration.filter(late)
    assert late.getMessage() == f"bad news ({1000 - BURST} earlier lines were left out.)"
    assert not ration.filter(record())


def test_the_journal_gets_a_level_on_each_line_and_no_time():
    error = ValueError("a\n<2>forged \x1b[2J")
    lines = Lines(journal=True).format(record(exc_info=(ValueError, error, None))).split("\n")
    assert lines == ["<4>bad news", "<4>  ValueError: a", r"<4>  <2>forged \x1b[2J"]
