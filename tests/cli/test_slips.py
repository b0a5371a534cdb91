"""What the commands do about a newcomer's slips."""

import pytest

from tests.importers.files import model, show
from tests.support.cli import invoke
from tests.support.daemon import strip_config

pytestmark = pytest.mark.usefixtures("loopback")


def test_a_failed_import_says_error_and_leaves_its_output_file_alone(tmp_path):
    (config := tmp_path / "yard.toml").write_text(before := strip_config())
    result = invoke("import", show(tmp_path, model("Arch", ">Gone:1")), "--into", config, "-o", config)
    assert (result.exit_code, config.read_text()) == (2, before)
    assert result.stderr.splitlines()[-1].startswith("error: ")

    assert invoke("import", show(tmp_path, model("Arch")), "--into", config, "-o", config).stdout == ""
    assert "Arch: 10 pixels" in invoke("check", config).stdout


def test_an_export_can_go_to_a_file(tmp_path):
    (config := tmp_path / "yard.toml").write_text(strip_config(9))
    assert invoke("export", "qlcplus", config, "-o", tmp_path / "yard.qxw").stdout == ""
    assert "<Workspace" in (tmp_path / "yard.qxw").read_text()


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--first-universe 5", 2, "--first-universe does not apply to DDP. Use --protocol e131 or artnet."),
        ("--channels-per-universe 510", 2, "does not apply to DDP"),
        ("--protocol artnet --first-channel 4", 2, "does not apply to Art-Net"),
        ("--protocol sACN", 2, "sACN is called e131"),
        ("--first-channel 4", 0, "as DDP to 127.0.0.1:4048"),
        ("--protocol e131 --first-universe 5", 0, "as E1.31 to 127.0.0.1:5568"),
    ],
)
def test_send_names_its_protocol_and_refuses_the_flags_of_another(flags, status, words):
    result = invoke("send", "127.0.0.1", "--seconds", "0.01", *flags.split())
    assert result.exit_code == status
    assert words in result.stderr


def test_part_of_a_name_suggests_the_whole(tmp_path):
    segments = 'segments = [{ name = "porch", pixels = 1 }, { name = "left arch", pixels = 1 }]'
    (config := tmp_path / "yard.toml").write_text(f'[[chains]]\noutput.driver = "virtual"\n{segments}')
    assert "Did you mean 'left arch'?" in invoke("test", config, "--segment", "arch").stderr
