"""What users stored with a release opens, whole, in every later one."""

import tomllib
from pathlib import Path

from pixeld.inputs import Intake
from pixeld.protocols.packets import Origin
from pixeld.render import Controls, Renderer
from pixeld.web.tokens import read_token
from pixeld_config import load_config
from pixeld_outputs.devices import check_devices
from tests.support.packets import ddp

FORMAT_1 = Path(__file__).with_name("format-1.toml")


def holds(loaded, written):
    """Whether all that was written is in what was loaded."""
    if isinstance(written, dict):
        return all(holds(loaded[key], value) for key, value in written.items() if key != "like")
    if isinstance(written, list):
        return all(holds(*pair) for pair in zip(loaded, written, strict=True))
    return loaded in (written, f"{written}/32", str(FORMAT_1.parent / str(written)))


def test_format_1_loads_whole():
    config = load_config(FORMAT_1, check_devices).config
    assert holds(config.model_dump(mode="json"), tomllib.loads(FORMAT_1.read_text()))


def test_format_1_still_means_the_same():
    """Each channel is sent as twice its number."""
    layout, frames = load_config(FORMAT_1), []
    packet = ddp(1000, bytes(range(2, 110, 2)))
    Intake(layout, frames.append, None).receive("ddp", [packet], Origin("127.0.0.1"), 1.0)
    chain = Renderer(layout, {chain.name: 1 for chain in layout.chains}).chains["props"]

    def grb(*reds):
        return [
            level for red in reds for level in ((2 * red + 2, 2 * red, 2 * red + 4) if red else (0, 0, 0))
        ]

    assert list(chain.render(frames[0], Controls(), 1.0)) == [
        *grb(0, 4, 4, 1, 1, 0, 0),
        *(2 * (red + color) for red in (13, 16, 22, 19) for color in range(3)),
        *grb(31, 25, 28, 34),
        *grb(43, 37),
        *grb(49, 46),
        *[53, 52, 0] * 2,
    ]


def test_a_kept_token_is_still_read(tmp_path):
    (tmp_path / "token").write_text("0123456789abcdef0123456789abcdef\n")
    assert read_token(tmp_path / "token") == "0123456789abcdef0123456789abcdef"
