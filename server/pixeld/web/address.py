"""Where the page is, and the names that it goes by."""

import re
import socket
from typing import NamedTuple

from pixeld.net.interfaces import interfaces
from pixeld.protocols.packets import EVERYWHERE, LOOPBACK
from pixeld_config import Config

# Endings that routers give to their clients, and that nobody can register in the public DNS.
_PRIVATE_ENDINGS = ("", ".local", ".lan", ".home", ".home.arpa", ".internal", ".localdomain")


class Address(NamedTuple):
    """What the page's socket is bound to."""

    bind: str
    port: int

    @classmethod
    def of(cls, config: Config) -> "Address | None":
        """None if the page is turned off."""
        web = config.web
        return cls(web.bind or config.input.bind, web.port) if web.enabled else None

    @property
    def local(self) -> str:
        """How this machine reaches it."""
        return LOOPBACK if self.bind == EVERYWHERE else self.bind

    def public(self) -> list[str]:
        """How other machines reach it."""
        links = (link for link in interfaces(self.bind) if link.running)
        return [ip for link in links for ip in link.addresses if not ip.startswith("127.")]

    def urls(self, token: str | None = None) -> list[str]:
        """A token goes in the fragment, which a browser never sends, so no log or proxy sees it."""
        port = "" if self.port == 80 else f":{self.port}"
        fragment = f"#token={token}" if token else ""
        return [f"http://{host}{port}/{fragment}" for host in self.public() or [self.local]]


def mdns_label(config: Config) -> str:
    """Never the plain host name, which the machine's own mDNS responder would dispute."""
    return "-".join(["pixeld", *re.findall("[a-z0-9]+", config.name.lower())])[:63].rstrip("-")


def own_names(config: Config) -> set[str]:
    host = socket.gethostname().lower()
    labels = (host.partition(".")[0], mdns_label(config))
    private = (label + ending for label in labels for ending in _PRIVATE_ENDINGS)
    return {"localhost", host, *private, *config.web.hosts}
