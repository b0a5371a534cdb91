"""The manual's examples and links. Its tables, and its Python, are tested beside what they describe."""

import re
import shlex
import textwrap
import tomllib
from pathlib import Path

import pytest

from pixeld.cli import main
from pixeld_config import parse_config
from pixeld_outputs.devices import check_devices
from tests.support.daemon import Daemon, pixeld

ROOT = Path(__file__).parents[2]
PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
CHAIN = {"pixels": 10, "output": {"driver": "virtual"}}


def blocks(kind):
    found = ((path, re.findall(rf"(?s)```{kind}\n(.*?)```", text)) for path, text in PAGES.items())
    return [pytest.param(textwrap.dedent(block), id=path.name) for path, some in found for block in some]


def commands(text):
    """The arguments of each pixeld command, in a shell block or between backticks."""
    found = re.findall(r"(?:^|`|; |\$ |sudo |bin/)pixeld ([a-z-][^`\n&>#|]*)", text, re.MULTILINE)
    return [shlex.split(line) for line in found]


@pytest.mark.parametrize("text", blocks("toml"))
def test_a_whole_config_is_valid(text):
    assert parse_config(text, check_devices).chains


@pytest.mark.parametrize("text", blocks("toml fragment"))
def test_a_fragment_is_valid_in_its_place(text):
    data = tomllib.loads(text)
    whole = data | {"chains": [CHAIN]} if text.startswith("[") else {"chains": [CHAIN | data]}
    assert parse_config(whole, check_devices).chains


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_flag_exists(page):
    code = re.findall(r"(?s)```(?:sh|console)\n(.*?)```", PAGES[page]) + re.findall(r"`[^`\n]+`", PAGES[page])
    for name, *arguments in commands("\n".join(code)):
        command = main if name.startswith("-") else main.get_command(None, name)
        assert command, name
        flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
        assert {word for word in (name, *arguments) if word.startswith("-")} <= flags | {"--help"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", PAGES[path])
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in PAGES[ROOT / "README.md"] for page in ROOT.glob("docs/*.md"))


@pytest.mark.usefixtures("lan")
def test_the_readmes_first_config_lights_up_with_the_manuals_test_pattern(tmp_path):
    config = re.search(r"(?s)```toml\n(.*?)```", PAGES[ROOT / "README.md"])[1]
    traced = re.sub(r"output = .*", 'output = { driver = "virtual", trace = "trace.jsonl" }', config)
    (send,) = [words for words in commands(PAGES[ROOT / "docs/inputs.md"]) if "--seconds" in words]
    with Daemon(tmp_path, traced) as daemon:
        assert pixeld(*send).returncode == 0
        daemon.wait(lambda: any(daemon.wire()), "light")


@pytest.mark.usefixtures("loopback")
def test_the_five_minute_check_runs_on_a_virtual_chain(tmp_path):
    block = re.search(r"(?s)```sh\n(.*?)```", PAGES[ROOT / "docs/hardware.md"])[1]
    for words in commands(re.sub(r"--seconds \d+", "--seconds 0.1", block)):
        result = pixeld(*words, *["--driver", "virtual"] * (words[0] == "init"), cwd=tmp_path)
        assert result.returncode == 0, result.stdout + result.stderr
