import os
import re
import socket
from grp import getgrgid

import pytest

from pixeld_config import parse_config
from pixeld_outputs.doctor import examine, survey
from tests.support.boards import OLD_KERNEL, Tree
from tests.support.cli import invoke
from tests.support.daemon import Daemon, pixeld
from tests.support.needs import need_root

AUTO, WS281X, PCM = 'driver = "auto"', 'driver = "ws281x"', 'driver = "ws281x", gpio = 21'
SPI, PIO, DPI = 'driver = "spi"', 'driver = "pio"', 'driver = "dpi", gpio = 4'
CONFIG_TXT = "/boot/firmware/config.txt"
AUDIO = "snd_bcm2835 24576 1 - Live 0x0000000000000000 (C)\n"


@pytest.fixture
def tree(tmp_path, board):
    return Tree(tmp_path / "root", board)


def config(output, pixels=1024, settings="web.enabled = false"):
    return f'input.bind = "127.0.0.1"\n{settings}\n[[chains]]\npixels = {pixels}\noutput = {{ {output} }}\n'


def findings(tree, *arguments, **options):
    return examine(parse_config(config(*arguments, **options)), tree.root)


def said(tree, *arguments, **options):
    """The findings, a line each."""
    found = findings(tree, *arguments, **options)
    return "\n".join(f"{'BLOCKER' if f.blocker else 'warning'} {f.message}. {f.fix}" for f in found)


def obey(tree, fix):
    """Add the lines of a fix where it says, and do what a Pi does with them as it boots."""
    for line in re.findall("`(.*?)`", fix.partition(", and reboot")[0]):
        assert len(line) <= 98, "the firmware cuts a longer line"
        if CONFIG_TXT in fix:
            tree.write(CONFIG_TXT, f"{tree.path(CONFIG_TXT).read_text()}{line}\n")
        name, *parameters = line.split(",")
        if name == "dtoverlay=ws2812-pio":
            tree.add_pio(**dict(parameter.split("=") for parameter in parameters))
        elif name == "dtoverlay=vc4-kms-dpi-generic":
            tree.add_dpi("connected")
        elif name == "video=DPI-1:d":
            tree.add_dpi("disconnected")
        elif name == "dtparam=spi=on":
            tree.write("/dev/spidev0.0")
        elif name.startswith("spidev.bufsiz="):
            tree.write("/sys/module/spidev/parameters/bufsiz", name.partition("=")[2])
        elif "blacklist snd_bcm2835" in name:
            tree.write("/proc/modules")


@pytest.mark.parametrize(
    ("board", "output", "expected"),
    [
        *((board, AUTO, ["on-board audio"]) for board in ("zero2", "pi3", "pi4")),
        *((board, SPI, ["no /dev/spidev0.0", "bufsiz", "250 and 400 MHz"]) for board in ("zero2", "pi3")),
        ("pi4", SPI, ["no /dev/spidev0.0", "bufsiz", "200 and 500 MHz"]),
        ("pi5", SPI, ["no /dev/spidev0.0", "bufsiz"]),
        ("pi5", AUTO, ["no /dev/leds-gpio18"]),
        ("pi5", PIO, ["no /dev/leds0"]),
        *((board, DPI, ["no DPI output", "console"]) for board in ("zero2", "pi3", "pi4", "pi5")),
    ],
)
def test_on_a_fresh_board_following_each_fix_leaves_nothing_wrong(tree, output, expected):
    tree.write("/proc/modules", AUDIO)
    found = findings(tree, output)
    assert all(words in finding.message for words, finding in zip(expected, found, strict=True))
    for finding in found:
        obey(tree, finding.fix)
    assert said(tree, output) == ""


@pytest.mark.parametrize(
    ("board", "output", "words"),
    [
        ("pi5", WS281X, r"not Raspberry Pi 5 Model B .* pio driver on GPIO 18"),
        ("pi4", PIO, r"needs a Raspberry Pi 5, not .* ws281x driver on GPIO 18"),
        ("zero2", 'driver = "auto", gpio = 4', r"GPIO 18 \(ws281x\)"),
        *(("orange", output, r'OrangePi Zero3.* driver = "spi"') for output in (AUTO, WS281X, PIO, DPI)),
    ],
)
def test_a_driver_that_the_board_lacks_is_a_blocker_that_names_one_it_has(tree, output, words):
    assert re.fullmatch(f"BLOCKER .*{words}.*", said(tree, output))


@pytest.mark.parametrize("board", ["orange"])
def test_another_board_gets_no_advice_that_is_only_for_a_pi(tree):
    advice = said(tree, SPI)
    assert "armbian-config" in advice
    assert "spidev.bufsiz=65536" in advice
    assert "/boot/firmware" not in advice
    tree.add_spi(65536)
    assert said(tree, SPI) == ""


def test_audio_matters_only_where_it_shares_the_chains_unit(tree):
    tree.write("/proc/modules", AUDIO)
    assert "blacklist snd_bcm2835" in said(tree, WS281X)
    assert said(tree, PCM) == ""
    tree.write("/sys/module/snd_bcm2835/parameters/enable_headphones", "N\n")
    assert said(tree, WS281X) == ""
    tree.write("/proc/modules", "snd_soc_bcm2835_i2s 16384 0 - Live\n")
    assert "dtparam=i2s=off" in said(tree, PCM)


@pytest.mark.parametrize("board", ["pi5"])
def test_bufsiz_is_judged_by_its_live_value_whatever_was_asked_for(tree):
    tree.add_spi(4096)
    tree.write("/proc/cmdline", "console=tty1 spidev.bufsiz=65536\n")
    assert re.fullmatch(r"BLOCKER .*6388 bytes.* only 4096.*`spidev.bufsiz=65536`.*", said(tree, SPI, 512))
    assert said(tree, SPI, 321) == ""


@pytest.mark.parametrize(
    ("board", "text", "steady"),
    [
        ("pi4", "core_freq_min=500 # for the LEDs\n", True),
        ("pi4", "force_turbo=1\n", True),
        ("pi4", "include more.txt\n", True),
        ("pi4", "#core_freq_min=500\n", False),
        ("pi4", "[pi5]\ncore_freq_min=500\n[all]\n", False),
        ("pi4", "core_freq_min=500\ncore_freq=550\n", False),
        ("zero2", "[pi02]\ncore_freq=250\n", True),
        ("pi3", "core_freq=250\ncore_freq_min=100\n", False),
    ],
)
def test_the_core_clock_is_read_as_the_firmware_reads_it(tree, text, steady):
    tree.add_spi(65536)
    tree.write(CONFIG_TXT, text)
    tree.write("/boot/firmware/more.txt", "[pi4]\r\ncore_freq_min=500\r\n")
    if not steady:
        (finding,) = findings(tree, SPI)
        obey(tree, finding.fix)
    assert said(tree, SPI) == ""


def test_in_a_container_it_says_what_is_missing_and_what_it_cannot_see(tree):
    tree.add_spi(65536)
    for path in (CONFIG_TXT, "/dev/vcio"):
        tree.path(path).unlink()
    assert re.fullmatch("warning config.txt cannot be seen.*", said(tree, SPI))
    assert re.fullmatch("BLOCKER .*--device /dev/vcio.*", said(tree, WS281X))


@pytest.mark.parametrize("board", ["pi5"])
def test_it_says_which_kind_of_kernel_a_pi_5_has(tree):
    tree.add_pio(gpio=18, num_leds=1024, brightness=0)
    assert "the kernel passes colours to /dev/leds0 unchanged" in survey(
        parse_config(config(AUTO)), tree.root
    )
    assert re.fullmatch("BLOCKER .*fewer LEDs.*gpio=18,num_leds=1025.*", said(tree, AUTO, 1025))
    tree.write("/proc/sys/kernel/osrelease", OLD_KERNEL)
    assert re.fullmatch("warning the kernel applies a gamma curve.*6.12.56.*", said(tree, AUTO))


def test_whatever_else_has_the_dpi_pins_is_a_blocker(tree):
    tree.add_dpi()
    assert "BLOCKER the DPI overlay takes GPIO 0 to 27 from ws281x" in said(tree, WS281X)
    tree.write(CONFIG_TXT, "dtparam=i2c=on,spi\nenable_uart=1\n")
    found = findings(tree, DPI)
    assert [finding.blocker for finding in found] == [True] * 3
    for finding in found:
        obey(tree, finding.fix)
    assert said(tree, DPI) == ""
    tree.add_dpi(bus_format=0x1009)
    assert re.fullmatch("BLOCKER .*not 24 bits wide.*rgb888.*", said(tree, DPI))


def test_a_device_that_may_not_be_written_comes_with_the_way_in(tree, monkeypatch):
    need_root()
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert re.match("BLOCKER this user may not write to /dev/mem.*sudo", said(tree, WS281X))
    tree.add_spi(65536)
    assert 'SUBSYSTEM=="spidev", GROUP="0", MODE="0660"' in said(tree, SPI)
    os.chown(tree.path("/dev/spidev0.0"), 0, 1)
    tree.path("/dev/spidev0.0").chmod(0o660)
    assert f"`sudo usermod -aG {getgrgid(1).gr_name} root`" in said(tree, SPI)


def test_a_daemon_that_left_raw_memory_to_its_launcher_does_not_miss_it(tree, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setattr("pixeld_outputs.ws281x.link._Starter.has_launcher", True)
    assert said(tree, WS281X) == ""


def test_a_receive_buffer_too_small_for_two_frames_gets_the_sysctl(tree):
    assert said(tree, 'driver = "virtual"', 170 * 145) == ""
    assert "sudo sysctl net.core.rmem_max=4194304" in said(tree, 'driver = "virtual"', 170 * 300)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("/usr/sbin/fppd", r"BLOCKER UDP port 5568 \(input.e131.port\) is held by fppd.*ss -lnp.*"),
        ("/usr/bin/olad\0--syslog", "warning .*shared with olad.*"),
        ("python3\0/usr/bin/pixeld\0run", ""),
    ],
)
def test_a_busy_port_is_reported_with_the_program_that_has_it(tree, command, words):
    row = "  7: 00000000:15C0 00000000:0000 07 00000000:00000000 00:00000000 00000000 0 0 4711 2 0 0"
    tree.write("/proc/net/udp", f"  sl  local_address rem_address\n{row}\n")
    tree.write("/proc/90/cmdline", command)
    tree.write("/proc/90/comm", command.partition("\0")[0].rpartition("/")[2])
    tree.path("/proc/90/fd").mkdir()
    tree.path("/proc/90/fd/3").symlink_to("socket:[4711]")
    assert re.fullmatch(words, said(tree, WS281X))


def test_the_real_kernel_shows_a_busy_web_port(loopback):
    with socket.create_server((loopback, 0)) as server:
        port = server.getsockname()[1]
        layout = parse_config(config('driver = "virtual"', settings=f"web.port = {port}"))
        assert any(f"TCP port {port} (web.port) is held by" in each.message for each in examine(layout))


def contents(tree):
    return {path: path.is_file() and path.read_bytes() for path in tree.root.rglob("*")}


@pytest.mark.parametrize(
    ("board", "service", "status", "words"),
    [
        ("pi4", None, 0, "warning  on-board audio"),
        ("pi5", None, 1, "BLOCKER  there is no /dev/leds-gpio18.\n         Add `dtoverlay=ws2812-pio"),
        ("orange", None, 0, "ok       board: OrangePi Zero3, which is not a Raspberry Pi"),
        ("pi4", config(SPI), 1, "checks /etc/pixeld/pixeld.toml"),
        ("pi4", "chains = 1", 2, "pixeld.toml: chains"),
    ],
)
def test_the_command_fails_only_on_a_blocker_and_changes_nothing(tree, service, status, words):
    tree.write("/proc/modules", AUDIO)
    if service:
        tree.write("/etc/pixeld/pixeld.toml", service)
    before = contents(tree)
    with tree.attached():
        result = invoke("doctor")
    assert result.exit_code == status
    assert words in result.output
    assert contents(tree) == before


@pytest.mark.usefixtures("loopback")
@pytest.mark.parametrize(("board", "refused"), [("pi3", False), ("pi3a", True)])
def test_the_library_itself_is_asked_whether_it_knows_the_board(pi, tmp_path, refused):
    (path := tmp_path / "pixeld.toml").write_text(config(AUTO))
    output = pixeld("doctor", path, env=pi.environment()).stdout
    assert "ws281x PWM" in output
    assert ("does not know this revision of the Raspberry Pi 3" in output) == refused


@pytest.mark.usefixtures("loopback")
@pytest.mark.parametrize(
    ("board", "output", "words"),
    [
        pytest.param("pi4", WS281X, "blacklist snd_bcm2835", id="audio on the PWM unit"),
        pytest.param(
            "pi5", WS281X, "Raspberry Pi 5 .* pio driver on GPIO 18", id="a Pi 4's config on a Pi 5"
        ),
        pytest.param("pi5", SPI, r"6388 bytes.* 4096.*spidev\.bufsiz=65536", id="a frame beyond bufsiz"),
    ],
)
def test_run_logs_what_the_doctor_finds_and_stays_up(pi, tree, tmp_path, output, words):
    tree.write("/proc/modules", AUDIO)
    tree.add_spi(4096)
    (finding,) = findings(tree, output, 512)
    with Daemon(tmp_path, config(output, 512), env=pi.environment(), command=tree.pixeld) as daemon:
        daemon.wait(lambda: finding.message[1:] in daemon.log and finding.fix in daemon.log, "the finding")
        assert re.search(words, daemon.log)
        assert daemon.stop() == 0
