"""A change of config is all or nothing, and what it leaves alone does not blink."""

import asyncio

import pytest

from pixeld.engine import engine
from pixeld_config import ConfigError
from tests.faults.inside import inside, two_chains
from tests.support.packets import ddp

pytestmark = pytest.mark.usefixtures("loopback")


def levels(rig, trace="trace.jsonl"):
    """The levels that a chain has shown, without repeats."""
    shown = [wire[0] for _, wire in rig.trace(trace)]
    return [level for before, level in zip([None, *shown], shown, strict=False) if level != before]


@pytest.mark.parametrize(
    "config",
    [
        two_chains(pixels=400),
        two_chains(pixels=0),
        two_chains(trace="moved.jsonl"),
        two_chains(settings="channels_per_universe = 512\nddp.port = 4049"),
        two_chains().replace('"strip"', '"renamed"'),
    ],
    ids=["another grows", "another goes", "another moves", "the input changes", "it is renamed"],
)
async def test_an_unchanged_chain_does_not_blink(tmp_path, config):
    async with inside(tmp_path, two_chains()) as rig:
        await rig.lights(7)
        writer, before = rig.daemon.engine.writers.all[0], rig.daemon.layout
        await rig.reload(config)
        sent = writer.sent
        await rig.until(lambda: writer.sent > sent)
        assert rig.daemon.layout != before
        assert rig.daemon.engine.writers.all[0] is writer
        assert levels(rig) == [0, 7]


async def test_a_chain_that_is_taken_out_is_blanked(tmp_path):
    async with inside(tmp_path, two_chains()) as rig:
        await rig.lights(7, "other.jsonl")
        await rig.reload(two_chains(pixels=0))
        assert levels(rig, "other.jsonl") == [0, 7, 0]


async def test_a_chain_stays_lit_while_its_device_is_reopened_for_a_neighbour(tmp_path):
    neighbour = '[[chains]]\nname = "twin"\npixels = 1\noutput = { driver = "virtual" }\n'
    async with inside(tmp_path, two_chains() + "\n" + neighbour) as rig:
        await rig.lights(7)
        leaving, sent = rig.daemon.engine.writers.all[2], []
        leaving.driver.prepare = lambda frames: sent.append(frames[0].tobytes())
        await rig.until(lambda: sent)
        await rig.reload(two_chains() + "\n" + neighbour + neighbour.replace("twin", "triplet"))
        assert not leaving.alive
        assert set(sent) == {b"\7\7\7"}


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (two_chains(pixels=9).replace("pixels = 1", "pixles = 1"), "pixles"),
        (two_chains(pixels=9)[:-5], "not valid TOML"),
        ("", "chains"),
        (None, "cannot read it"),
    ],
    ids=["a wrong key", "cut short", "empty", "gone"],
)
async def test_a_bad_file_leaves_the_old_config_running_and_says_why(tmp_path, config, words, caplog):
    async with inside(tmp_path, two_chains()) as rig:
        before = rig.daemon.layout
        rig.config.unlink() if config is None else rig.config.write_text(config)
        for _ in range(2):
            with pytest.raises(ConfigError):
                await rig.daemon.reload()
        assert words in rig.problems["reload_failed"]
        assert sum("not reloaded" in message for message in caplog.messages) == 2
        assert rig.daemon.layout is before
        await rig.lights(7)

        await rig.reload(two_chains())
        assert not rig.problems


async def test_a_config_that_cannot_be_prepared_is_neither_run_nor_saved(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    async with inside(tmp_path, two_chains()) as rig:
        monkeypatch.setattr(engine, "Renderer", exhausted)
        with pytest.raises(ConfigError, match="could not prepare"):
            await rig.daemon.change(lambda _: two_chains(pixels=9))
        assert rig.config.read_text() == rig.daemon.store.text == two_chains()
        await rig.lights(7, "other.jsonl")


async def test_a_change_is_finished_even_if_whoever_asked_goes_away(tmp_path):
    async with inside(tmp_path, two_chains()) as rig:
        leaving = rig.daemon.engine.writers.all[1]
        request = asyncio.create_task(rig.daemon.change(lambda _: two_chains(pixels=9)))
        finish = leaving.finish
        leaving.finish = lambda **options: (request.cancel(), finish(**options))
        await rig.until(lambda: len(rig.wire("other.jsonl")) == 27)
        assert request.cancelled()
        await rig.lights(7, "other.jsonl")


async def test_changes_at_the_same_time_each_build_on_the_last_and_can_be_undone(tmp_path):
    async with inside(tmp_path, two_chains()) as rig:
        await asyncio.gather(*(rig.daemon.change(lambda text, n=n: f"{text}# {n}\n") for n in range(3)))
        assert rig.config.read_text() == two_chains() + "# 0\n# 1\n# 2\n"
        assert [await rig.daemon.undo() for _ in range(4)] == [True, True, True, False]
        assert rig.config.read_text() == two_chains()


async def test_a_change_does_not_overwrite_what_was_edited_by_hand(tmp_path):
    async with inside(tmp_path, two_chains()) as rig:
        rig.config.write_text(two_chains(pixels=5))
        with pytest.raises(ConfigError, match="Reload it first"):
            await rig.daemon.change(lambda _: two_chains(pixels=9))
        assert rig.config.read_text() == two_chains(pixels=5)
        await rig.daemon.reload()
        assert not rig.problems


@pytest.mark.parametrize("pixels", [1, 400], ids=["smaller", "larger"])
async def test_a_burst_that_waits_at_a_reload_is_read_whole_under_the_new_config(tmp_path, pixels):
    async with inside(tmp_path, two_chains(pixels=200)) as rig:
        await rig.lights(7)
        running = rig.daemon.engine
        with running.lock:
            rig.send("ddp", [ddp(0, bytes([level]) * 1203) for level in range(101, 201)])
            await rig.reload(two_chains(pixels, settings='allow = ["127.0.0.1"]'))
        await rig.until(lambda: rig.wire("other.jsonl") == b"\xc8" * 3 * pixels)
        assert not running.intake.drops
        assert not running.receiver.kernel_drops
        assert levels(rig) == sorted(levels(rig))
