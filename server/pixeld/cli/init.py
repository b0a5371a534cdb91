"""`pixeld init`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from pixeld_outputs.board import Board

_CHIP, _PIXELS, _WEB_PORT = "sk6812", 1024, 8080
_TEMPLATE = """\
# After a change, run `pixeld check` on this file. `pixeld doctor` checks the machine too.

{name}  # shown in discovery; default: the host name

# Art-Net, E1.31 and DDP all listen at once, and address the same channels.
[input]
channels_per_universe = 510  # 170 RGB pixels; set the same in the sender
e131.first_universe = 1      # the universe that starts at channel 1
artnet.first_universe = 0

[web]
port = {web_port}

# One [[chains]] table for each data wire. A chain's channels follow those of the one before.
[[chains]]
name = "main"
chip = {chip}
pixels = {pixels}
# color_order = {order}  # change it if red shows as green
# {about}
output = {{ {output} }}

# To keep the LEDs within a power supply, take the # off these lines and give its rating.
# supply = "psu"
#
# [[supplies]]
# name = "psu"
# amps = 10
"""
_ABOUT = {
    "virtual": 'No pin is driven. For LEDs use driver = "auto" with gpio = 18 on a Pi, or driver = "spi".',
    "auto": "auto picks the driver that reaches this pin on the board at hand. GPIO 18 is header pin 12.",
    "ws281x": "For a Pi 0 to 4, as root: GPIO 18 or 12, 13 or 19, or 21.",
    "spi": "Data leaves on the bus's MOSI pin: on a Pi, GPIO 10, which is header pin 19.",
    "pio": "For a Pi 5. `pixeld doctor` gives the line for config.txt that makes the device.",
    "dpi": "Experimental: GPIO 4 to 27. `pixeld doctor` gives the lines for config.txt.",
}


@click.command("init")
@click.argument("path", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path), default="-")
@click.option("--name", help="This controller's name. Default: the host name.")
@click.option("--chip", help=f"The kind of LED. Default: {_CHIP}.")
@click.option("--pixels", type=click.IntRange(1), help=f"The chain's length. Default: {_PIXELS}.")
@click.option("--driver", type=click.Choice(list(_ABOUT)), help="Default: auto on a Pi, else virtual.")
@click.option("--gpio", type=int, help="The data pin's GPIO number. Default: 18.")
@click.option("--device", help="The device of the spi or pio driver, such as /dev/spidev0.0.")
@click.option("--web-port", type=int, help=f"The web page's port. Default: {_WEB_PORT}.")
@click.option("--force", is_flag=True, help="Replace PATH if it is there.")
def command(path: Path, *, force: bool, **flags: Any) -> None:
    """Write a first config for this board, to PATH or stdout.

    At a terminal, and with no option but --force, it asks about the chain.
    """
    from pixeld_config import parse_config
    from pixeld_config.editing import save
    from pixeld_config.text import printable
    from pixeld_outputs.auto import AutoDriver
    from pixeld_outputs.board import detect_board
    from pixeld_outputs.devices import check_devices, plan_devices

    board, shown, to_stdout = detect_board(), printable(str(path)), str(path) == "-"
    if not to_stdout and path.exists() and not (force and path.is_file()):
        fix = "Add --force to replace it." if path.is_file() else "It is not a plain file: give another path."
        raise click.ClickException(f"{shown} is already there. {fix}")
    given = {key: value for key, value in flags.items() if value is not None}
    if not given and sys.stdin and sys.stdin.isatty():
        given = _ask(board)
    chip, pixels = given.pop("chip", _CHIP), given.pop("pixels", _PIXELS)
    name, web_port = given.pop("name", None), given.pop("web_port", _WEB_PORT)
    text = starter_config(default_output(board, chip, **given), chip, pixels, name, web_port)
    (driver,) = plan_devices(parse_config(text, check_devices), board)
    if board.pi and isinstance(driver, AutoDriver):  # elsewhere, the config may be meant for another board
        raise click.ClickException(printable(str(driver.refusal)))
    if to_stdout:
        click.echo(text, nl=False)
        return
    save(path, text)
    click.echo(f"Wrote {shown}. Next, run `pixeld doctor {shown}`.", err=True)


def default_output(board: "Board", chip: str = _CHIP, **given: Any) -> dict[str, Any]:
    """An `output` table: the keys that were given, and what goes with them on this board."""
    from pixeld_config.models.chips import builtin_chips

    if "device" in given:
        driver = "pio" if Path(given["device"]).name.startswith("leds") else "spi"
    else:
        driver = "auto" if board.pi or "gpio" in given else "virtual"
    output = {"driver": driver} | given
    if output["driver"] in ("auto", "ws281x", "dpi"):
        known = builtin_chips().get(chip.lower())
        output.setdefault("gpio", 10 if known and known.protocol != "one-wire" else 18)
    return output


def starter_config(
    output: dict[str, Any],
    chip: str = _CHIP,
    pixels: int = _PIXELS,
    name: str | None = None,
    web_port: int = _WEB_PORT,
) -> str:
    from tomlkit import item

    from pixeld_config.models.chips import builtin_chips

    return _TEMPLATE.format(
        name='# name = "porch"' if name is None else f"name = {item(name).as_string()}",
        web_port=web_port,
        chip=item(chip).as_string(),
        pixels=pixels,
        order=item(builtin_chips().get(chip.lower(), builtin_chips()[_CHIP]).color_order).as_string(),
        about=_ABOUT[output["driver"]],
        output=", ".join(f"{key} = {item(value).as_string()}" for key, value in output.items()),
    )


def _ask(board: "Board") -> dict[str, Any]:
    from pixeld_config.models.chips import builtin_chips
    from pixeld_config.text import printable

    click.echo(printable(f"A first chain for {board.name}. Enter takes the value in brackets."), err=True)
    chip = click.prompt(
        "Chip", _CHIP, type=click.Choice(list(builtin_chips()), case_sensitive=False), err=True
    )
    answers = {"chip": chip, "pixels": click.prompt("Pixels", _PIXELS, type=click.IntRange(1), err=True)}
    if board.pi:
        usual = default_output(board, chip)["gpio"]
        answers["gpio"] = click.prompt("GPIO number", usual, type=click.IntRange(0, 27), err=True)
    elif device := click.prompt(
        "SPI device, such as /dev/spidev0.0, or nothing for a virtual chain", "", err=True
    ):
        answers["device"] = device
    return answers
