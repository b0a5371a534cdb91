"""The `pixeld` command. Each subcommand is the `command` of its module, imported only when it is wanted."""

import os
from importlib import import_module

import click

_MODULES = {
    "run": "run",
    "check": "check",
    "init": "init",
    "doctor": "doctor",
    "test": "test",
    "status": "status",
    "token": "token",
    "uploads": "uploads",
    "import": "import_",
    "export": "export",
    "send": "send",
    "waveform": "waveform",
    "demo": "demo",
}


class _Commands(click.Group):
    def list_commands(self, _ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, _ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's idle threads only slow the start
        command: click.Command = import_module(f".{_MODULES[cmd_name]}", __package__).command
        return command

    def invoke(self, ctx: click.Context) -> object:
        from pixeld_config import ConfigError

        try:
            return super().invoke(ctx)
        except ConfigError as error:
            for line in str(error).splitlines():
                click.secho(f"error: {line}", fg="red", err=True)
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pixeld", message="pixeld %(version)s")
def main() -> None:
    """A pixel controller: Art-Net, E1.31 and DDP in, LED chains out."""
