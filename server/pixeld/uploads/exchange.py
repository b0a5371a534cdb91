"""The requests that xLights makes of an FPP controller, and their answers."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Literal, Protocol

from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from pixeld_config import Layout
from pixeld_config.importers import describe_strings

Half = Literal["inputs", "strings"]
_OK = {"status": "OK"}


class Controller(Protocol):
    """What stands behind the routes. `greet` and `take` give the reason if they refuse."""

    @property
    def layout(self) -> Layout: ...

    def greet(self, address: str) -> str | None: ...

    def ignore_serial(self, address: str) -> None: ...

    async def take(self, address: str, half: Half, body: bytes) -> str | None: ...


def routes(controller: Controller) -> list[Route]:
    async def greet(request: Request) -> Response:
        # The one answer that xLights heeds: unless it is 200, the upload stops and is shown as failed.
        if refusal := controller.greet(_address(request)):
            return PlainTextResponse(refusal, 403)
        return PlainTextResponse("settings['Title'] = \"pixeld, answering as Falcon Player\";\n")

    async def info(_: Request) -> Response:
        # Version 9 takes changes without a restart. With no `uuid`, FPP Connect offers us no sequences.
        version = {"Version": "9.0", "majorVersion": 9, "minorVersion": 0}
        name = controller.layout.config.name
        return JSONResponse({"HostName": name, "Platform": "pixeld", "Mode": "bridge", **version})

    async def strings(_: Request) -> Response:
        return JSONResponse(describe_strings(controller.layout))

    async def post(half: Half, request: Request) -> Response:
        refusal = await controller.take(_address(request), half, await request.body())
        return PlainTextResponse(refusal, 403) if refusal else JSONResponse(_OK)

    async def serial(request: Request) -> Response:
        controller.ignore_serial(_address(request))
        return JSONResponse(_OK)

    no_outputs = _always({"channelOutputs": []})
    return [
        Route("/config.php", greet),
        Route("/api/system/info", info),
        # If this said that an input is on, a DDP upload would not come to clear the old universes.
        Route("/api/configfile/ci-universes.json", _always({"channelInputs": []})),
        Route("/api/channel/output/universeInputs", partial(post, "inputs"), methods=["POST"]),
        Route("/api/channel/output/co-pixelStrings", strings),
        Route("/api/channel/output/co-pixelStrings", partial(post, "strings"), methods=["POST"]),
        Route("/api/channel/output/channelOutputsJSON", no_outputs),
        Route("/api/channel/output/co-other", no_outputs),
        Route("/api/configfile/co-other.json", no_outputs),
        Route("/api/configfile/co-other.json", serial, methods=["POST"]),
        Route("/api/settings/restartFlag", _always(_OK), methods=["PUT"]),
        Route("/api/system/fppd/restart", _always(_OK)),
    ]


def _address(request: Request) -> str:
    return request.client.host if request.client else ""


def _always(document: object) -> Callable[[Request], Awaitable[Response]]:
    async def answer(_: Request) -> Response:
        return JSONResponse(document)

    return answer
