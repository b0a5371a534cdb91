"""Finds the daemon that is running on this machine, and talks to its API."""

import json
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

import click

from pixeld.protocols.packets import EVERYWHERE
from pixeld.web.address import Address
from pixeld.web.tokens import read_token, token_files
from pixeld_config import ConfigError
from pixeld_config.files import read_text
from pixeld_config.load import parse_config
from pixeld_config.text import printable
from pixeld_config.toml.syntax import parse_toml

SERVICE_CONFIG = Path("/etc/pixeld/pixeld.toml")
SERVICE_TOKENS = [Path("/var/lib/pixeld/token"), Path("/run/pixeld/token")]
SERVICE_ADDRESS = Address(EVERYWHERE, 80)
PATIENCE_SECONDS = 30.0
_VIRTUAL = {"driver": "virtual"}


class Client:
    """`Client.find(config).call("POST", "/api/uploads")`. Whatever goes wrong is a ClickException."""

    def __init__(self, address: Address) -> None:
        self.address = address

    @classmethod
    def find(cls, config: Path | None) -> "Client":
        """The daemon that runs `config`. With none: the service, or else a plain `pixeld run`."""
        for client in map(cls, places := addresses(config)):
            with suppress(click.ClickException):
                if "signed_in" in (session := client.call("GET", "/api/session")):
                    bind = EVERYWHERE if session.get("bind") == EVERYWHERE else client.address.local
                    return cls(Address(bind, client.address.port))
        tried = " or ".join(f"{address.local}:{address.port}" for address in places)
        hint = "" if config else ", or name the config file that it runs"
        raise click.ClickException(f"pixeld does not answer at {tried}. Start it{hint}.")

    def token(self) -> str:
        """Of the tokens that this user can read, the one that the daemon takes."""
        for token in readable_tokens():
            if json.loads(self.fetch("GET", "/api/session", token)[1])["signed_in"]:
                return token
        raise click.ClickException(
            "cannot read the daemon's token. Use sudo for the service, or else be the user that runs it."
        )

    def call(self, method: str, path: str) -> dict[str, Any]:
        """The JSON answer. Anything but a GET is sent with the token."""
        status, body = self.fetch(method, path, None if method == "GET" else self.token())
        with suppress(ValueError, LookupError, TypeError):
            answer = dict(json.loads(body))
            if status == 200:
                return answer
            reasons = (printable(f"{error['message']}. {error['fix']}") for error in answer["errors"])
            raise click.ClickException("\n".join(reasons))
        raise click.ClickException(f"the answer to {path} (status {status}) is not pixeld's.")

    def fetch(self, method: str, path: str, token: str | None = None) -> tuple[int, bytes]:
        host, port = self.address.local, self.address.port
        try:
            with closing(HTTPConnection(host, port, timeout=PATIENCE_SECONDS)) as connection:
                connection.request(
                    method, path, headers={"Authorization": f"Bearer {token}"} if token else {}
                )
                response = connection.getresponse()
                return response.status, response.read()
        except (OSError, HTTPException) as error:
            raise click.ClickException(
                printable(f"pixeld does not answer at {host}:{port}: {error}")
            ) from None


def readable_tokens() -> list[str]:
    return [token for file in (*SERVICE_TOKENS, *token_files()) if (token := read_token(file))]


def addresses(config: Path | None) -> list[Address]:
    """Where the daemon may be, the likeliest first."""
    if config:
        return [_address_in(config)]
    plain = _address_of({})
    try:
        service = [_address_in(SERVICE_CONFIG)] if SERVICE_CONFIG.parent.exists() else []
    except (ConfigError, click.ClickException):  # the service may well be running an earlier text
        service = [SERVICE_ADDRESS]
    return list(dict.fromkeys(filter(None, [*service, plain])))


def _address_in(config: Path) -> Address:
    if address := _address_of(parse_toml(read_text(config), str(config)), config):
        return address
    raise click.ClickException(f"{config} turns the web page off, and this needs it. Set web.enabled = true.")


def _address_of(data: dict[str, Any], path: Path | None = None) -> Address | None:
    """Only the keys that matter are checked, so that a daemon can be asked why it refused the rest."""
    wanted: dict[str, Any] = {"web": data.get("web", {}), "chains": [{"pixels": 0, "output": _VIRTUAL}]}
    with suppress(LookupError, TypeError):
        wanted["input"] = {"bind": data["input"]["bind"]}
    return Address.of(parse_config(wanted, path=path).config)
