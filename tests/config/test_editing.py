import errno
import json
import os
import signal
import subprocess
import sys
import tomllib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pixeld_config import ConfigError
from pixeld_config.editing import rewrite, save

TEXT = """\
# The porch.

name = 'porch'   # shown in discovery

[input]
e131.first_universe = 0x10  # agreed with the desk
# merge = "ltp"

# Along the gutter.
[[chains]]
name = "roof"
pixels = 1_024
output = {driver = "ws281x", gpio = 0x12}  # pin 12

# Over the path.
[[chains]]
name = "arches"
output.driver = "virtual"

  # By the gate.
  [[chains.segments]]
  name = "left"
  pixels = 50

[web]
port = 80

  # By the door.
  [[chains.segments]]
  name = "right"
  pixels = 60

[[chains]]
name = "tree"
segments = [  # bottom up
  # The trunk.
  { name = "trunk", pixels = 10 },  # brown
  { name = "star", pixels = 5 }  # gold
]

# The end.
"""


def edited(change, text=TEXT):
    data = tomllib.loads(text)
    change(data)
    result = rewrite(text, data)
    assert tomllib.loads(result) == data
    return result


def test_a_changed_value_leaves_the_rest_of_its_line_and_of_the_file():
    def change(data):
        data["input"]["e131"]["first_universe"] = 7
        data["chains"][0]["output"]["driver"] = "auto"

    assert edited(change) == TEXT.replace("0x10", "7").replace("ws281x", "auto")


def test_a_new_key_follows_the_last_of_its_table():
    result = edited(lambda data: data["input"].update(ddp={"first_channel": 9}))
    assert result == TEXT.replace("desk\n", "desk\nddp.first_channel = 9\n")


def test_a_removed_chain_takes_its_own_comments_and_no_others():
    result = edited(lambda data: data["chains"].pop(0))
    assert result == TEXT[: TEXT.index("# Along")] + TEXT[TEXT.index("# Over") :]


def test_comments_move_with_their_chain_and_segment():
    def change(data):
        data["chains"].reverse()
        data["chains"][0]["segments"].reverse()
        data["chains"][1]["segments"].reverse()
        data["chains"][1]["segments"][0]["pixels"] = 61
        data["chains"][2]["name"] = "gutter"

    result = edited(change)
    assert '# Along the gutter.\n[[chains]]\nname = "gutter"' in result
    assert '# Over the path.\n[[chains]]\nname = "arches"' in result
    assert '# By the door.\n  [[chains.segments]]\n  name = "right"\n  pixels = 61' in result
    assert '5 },  # gold\n  # The trunk.\n  { name = "trunk", pixels = 10 },  # brown\n]' in result
    assert result.startswith("# The porch.\n")
    assert result.endswith("\n# The end.\n")


def test_an_inserted_chain_takes_no_comment():
    result = edited(lambda data: data["chains"].insert(1, {"name": "new"}))
    assert result == TEXT.replace("# Over", '[[chains]]\nname = "new"\n\n# Over')


def test_a_new_first_chain_comes_first_whatever_the_order_of_the_keys():
    data = {"web": {}, "chains": [{"name": "new"}, {"name": "old"}]}
    assert tomllib.loads(rewrite('[[chains]]\nname = "old"\n[web]\n', data)) == data


def test_comments_in_a_list_of_numbers_outlive_a_change():
    text = "map = [\n  0, 1, # top\n  3, 2, # bottom\n]\n"
    result = edited(lambda data: data["map"].append(4), text)
    assert "# top" in result
    assert "# bottom" in result


def test_a_new_file_is_in_the_house_style():
    data = {
        "input": {"e131": {"first_universe": 3}, "merge": None},
        "chains": [{"segments": [{"pixels": 5}], "output": {"driver": "virtual"}}],
        "name": "porch",
    }
    assert rewrite("", data) == (
        'name = "porch"\n\n[input]\ne131.first_universe = 3\n\n'
        '[[chains]]\noutput = { driver = "virtual" }\n\n[[chains.segments]]\npixels = 5\n'
    )


def test_text_that_is_not_toml_is_refused():
    with pytest.raises(ConfigError, match="not valid TOML"):
        rewrite("name = ", {})


KEYS = st.sampled_from(["a", "b", "name", "x.y", "é #]=", ""])
SCALARS = st.sampled_from([0, 1, 1.0, True]) | st.text("a\"'\\#[]{},=\n\r\x1b\x7f\0\u2028", max_size=4)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(KEYS, inner, max_size=3)
        | st.lists(st.dictionaries(KEYS, inner, max_size=3), max_size=3)
    ),
    max_leaves=15,
)
TABLES = st.dictionaries(KEYS, VALUES, max_size=4)


def quoted(text):
    return json.dumps(text)


def inline(value, random):
    if isinstance(value, dict):
        return "{" + ",".join(line for k, v in value.items() for line in pairs([k], v, random)) + "}"
    if isinstance(value, list):
        gap = random.choice(["", " # ]\n"])
        return "[" + gap + f",{gap}".join(inline(entry, random) for entry in value) + "]"
    if isinstance(value, str) and value.isprintable() and "'''" not in value and random.random() < 0.5:
        return f"'''\n{value}'''"
    return json.dumps(value)


def pairs(key, value, random):
    if isinstance(value, dict) and value and random.random() < 0.5:
        return [line for k, v in value.items() for line in pairs([*key, k], v, random)]
    return [f"{' . '.join(map(quoted, key))} = {inline(value, random)}"]


def spelt_anyhow(table, random, path=()):
    """TOML for the data, with headers, dotted keys and inline tables chosen at random."""
    own, below = [], []
    for key, value in table.items():
        header = ".".join(map(quoted, (*path, key)))
        if isinstance(value, dict) and random.random() < 0.5:
            inner = spelt_anyhow(value, random, (*path, key))
            below.append(inner if inner.startswith("[") else f"[{header}] # [\n{inner}")
        elif isinstance(value, list) and {*map(type, value)} == {dict} and random.random() < 0.7:
            below += [f"[[{header}]]\n{spelt_anyhow(entry, random, (*path, key))}\n# '\n" for entry in value]
        else:
            own += [f"{line}\n" for line in pairs([key], value, random)]
    return "".join(own + below)


def mutated(value, donor, random):
    """The value with parts dropped, shuffled, or swapped for the donor."""
    if random.random() < 0.1:
        return donor
    if isinstance(value, dict):
        result = {k: mutated(v, donor, random) for k, v in value.items() if random.random() < 0.9}
        result |= {"b": donor} if random.random() < 0.2 else {}
        return dict(random.sample(list(result.items()), len(result)))
    if isinstance(value, list):
        entries = [mutated(v, donor, random) for v in value + value[:1]]
        return random.sample(entries, random.randint(0, len(entries)))
    return value


@settings(max_examples=200, deadline=None, suppress_health_check=list(HealthCheck))
@given(TABLES, TABLES, st.randoms(use_true_random=True))
def test_any_spelling_of_any_data_can_be_made_to_hold_any_other(old, other, random):
    text = spelt_anyhow(old, random)
    assert rewrite(text, old) == text
    for new in (other, *(mutated(old, other, random) for _ in range(5))):
        result = tomllib.loads(rewrite(text, new))
        assert json.dumps(result, sort_keys=True) == json.dumps(new, sort_keys=True)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "pixeld.toml"
    path.write_text("old")
    return path


def test_saving_keeps_the_mode_the_owner_and_the_link(file, tmp_path):
    file.chmod(0o640)
    owner = (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    os.chown(file, *owner)
    link = tmp_path / "link.toml"
    link.symlink_to(file)
    save(link, "né")
    assert link.is_symlink()
    assert file.read_bytes() == "né".encode()
    assert (file.stat().st_mode & 0o777, file.stat().st_uid, file.stat().st_gid) == (0o640, *owner)


@pytest.mark.parametrize(("number", "fix"), [(errno.ENOSPC, "Free some space"), (errno.EROFS, "writable")])
def test_a_failed_save_leaves_only_the_old_file(file, monkeypatch, number, fix):
    def fail(_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ConfigError, match=fix):
        save(file, "new")
    assert {path.name: path.read_text() for path in file.parent.iterdir()} == {file.name: "old"}


def test_killed_saves_leave_the_old_file_and_no_pile_of_drafts(file):
    script = (
        "import os, sys; from pixeld_config.editing import save;"
        "os.fsync = lambda _: os.kill(os.getpid(), 9); save(sys.argv[1], 'new')"
    )
    for _ in range(2):
        assert subprocess.run([sys.executable, "-c", script, file], check=False).returncode == -signal.SIGKILL
    assert file.read_text() == "old"
    assert len(list(file.parent.iterdir())) == 2
    save(file, "new")
    assert list(file.parent.iterdir()) == [file]
