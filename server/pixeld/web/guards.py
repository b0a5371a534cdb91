"""What every request must pass: no DNS rebinding, no other site's page, and no endless body."""

from collections.abc import Callable, Collection
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pixeld_config.models.base import MAX_FILE_BYTES

from .refusals import RefusedError

_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-cache"),
]


class Guards:
    """ASGI middleware. `names` gives the host names that are ours; any IP address is."""

    def __init__(self, app: ASGIApp, names: Callable[[], Collection[str]]) -> None:
        self.app = app
        self._names = names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_capped() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            _check_size(received)
            return message

        async def send_hardened(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        headers = Headers(scope=scope)
        try:
            self._check_host(headers.get("host", "localhost"))
            _check_site(headers, opens_page=(scope["method"], scope["path"]) == ("GET", "/"))
            _check_size(int(headers.get("content-length", 0)))
        except RefusedError as refusal:
            await refusal.response()(scope, receive, send_hardened)
        else:
            await self.app(scope, receive_capped, send_hardened)

    def _check_host(self, host: str) -> None:
        with suppress(ValueError):
            name = (urlsplit(f"//{host}").hostname or "").removesuffix(".")
            if name in self._names() or ip_address(name):
                return
        fix = "Use its IP address, or add the name to web.hosts."
        raise RefusedError(403, f"this server does not go by the name {host[:100]!r}", fix)


def _check_site(headers: Headers, *, opens_page: bool) -> None:
    """A link from elsewhere may open the page. Programs send neither header."""
    origin, site = headers.get("origin"), headers.get("sec-fetch-site", "none")
    foreign = origin is not None and origin.partition("://")[2].lower() != headers.get("host", "").lower()
    if (foreign or site not in ("none", "same-origin")) and not opens_page:
        raise RefusedError(403, "this request came from another site's page", "Use pixeld's own page.")


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise RefusedError(413, "the request is too large", f"Send at most {MAX_FILE_BYTES // 2**20} MiB.")
