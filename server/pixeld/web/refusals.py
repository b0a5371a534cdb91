"""The one shape in which the API says no: a list of errors, each with a place, a message and a fix."""

from collections.abc import Iterable
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from pixeld_config import ConfigError, Mistake
from pixeld_config.errors import Place
from pixeld_config.text import printable

_HEADERS = {401: {"www-authenticate": "Bearer"}, 413: {"connection": "close"}}


class RefusedError(Exception):
    """A request that will not be carried out."""

    def __init__(self, status: int, message: str, fix: str, place: Place = ()) -> None:
        self.status = status
        self.mistake = Mistake(place, message, fix)

    def response(self) -> Response:
        return _listing(self.status, [self.mistake])


def _listing(status: int, mistakes: Iterable[Mistake]) -> Response:
    errors = [
        {
            "place": mistake.place,
            "key": mistake.key,
            "message": printable(mistake.message),
            "fix": printable(mistake.fix),
        }
        for mistake in mistakes
    ]
    return JSONResponse({"errors": errors}, status, _HEADERS.get(status))


async def _answer(_: Request, error: Exception) -> Response:
    match error:
        case RefusedError():
            return error.response()
        case ConfigError():
            return _listing(422, error.mistakes)
        case HTTPException():
            mistake = Mistake((), error.detail.lower(), "pixeld's manual lists the routes, in web.md.")
            response = _listing(error.status_code, [mistake])
            response.headers.update(error.headers or {})
            return response
    return Response(status_code=400)  # the client has gone


HANDLERS: dict[Any, Any] = dict.fromkeys(
    (RefusedError, ConfigError, HTTPException, ClientDisconnect), _answer
)
