"""The page's addresses, each behind the rules of ``Access``."""

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import WSMsgType, web

from myoedge.core.errors import InputError
from myoedge.ui.folder import OutsideError
from myoedge.ui.live.station import problem_of
from myoedge.ui.requests.table import AT_ONCE, REQUESTS, answer
from myoedge.ui.server.access import Access, is_own_origin
from myoedge.ui.server.updates import Updates
from myoedge.ui.session import Session
from myoedge.ui.wording import Problem

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_STATIC = Path(__file__).parents[1] / "static"
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_DOWNLOADS = (".csv", ".zip", ".myo", ".html")
_PAGE_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_FILE_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
"""A file of the folder may be anybody's, so it runs no script and has no part in the page's origin."""
_PERIOD_S = 0.025
_MOST_UNANSWERED = 8
"""A page that has not answered so many updates is sent no more until it does, so nothing piles up for it."""
_MOST_REQUEST_BYTES = 1 << 16


def application(session: Session, access: Access) -> web.Application:
    """The page, its socket, its requests and the files that it offers."""
    routes = _Routes(session, access)
    app = web.Application(middlewares=[routes.guard], client_max_size=_MOST_REQUEST_BYTES)
    app.router.add_get("/", routes.static)
    app.router.add_get("/static/{name:.+}", routes.static)
    app.router.add_get("/files/{name:.+}", routes.file)
    app.router.add_get("/live", routes.live)
    app.router.add_post("/api/{name}", routes.request)
    app.on_response_prepare.append(_add_headers)
    app.on_shutdown.append(routes.close_sockets)
    return app


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-cache"


class _Routes:
    def __init__(self, session: Session, access: Access) -> None:
        self._session, self._access = session, access
        self._sockets: set[web.WebSocketResponse] = set()
        files = (path for path in _STATIC.rglob("*") if path.suffix in _TYPES)
        self._static = {path.relative_to(_STATIC).as_posix(): path for path in files}

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        address, port, *_ = request.get_extra_info("sockname") or ("", 0)
        if not self._access.knows_host(host, address):
            raise web.HTTPForbidden(text="Refused: this is not a name of the machine that serves the page.")
        if not is_own_origin(request.headers.get("Origin"), host):
            raise web.HTTPForbidden(text="Refused: the request comes from another site.")
        cookie = f"myoedge-{port}"
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        given = request.query.get("token") or bearer or request.cookies.get(cookie)
        if not self._access.accepts_token(given):
            raise web.HTTPUnauthorized(
                text="This page needs its token. Open the whole address that `myoedge ui` printed.",
                headers={"WWW-Authenticate": "Bearer"},
            )
        response = await handler(request)
        if self._access.token and request.path == "/" and "token" in request.query:
            response.set_cookie(cookie, self._access.token, httponly=True, samesite="Strict")
        return response

    async def static(self, request: web.Request) -> web.Response:
        if (path := self._static.get(request.match_info.get("name", "index.html"))) is None:
            raise web.HTTPNotFound
        return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")

    async def file(self, request: web.Request) -> web.FileResponse:
        try:
            path = self._session.folder.path(request.match_info["name"])
        except OutsideError as error:
            raise web.HTTPForbidden(text="Refused: that is not a path in the page's folder.") from error
        if path.suffix.lower() not in _DOWNLOADS or not path.is_file():
            raise web.HTTPNotFound
        shown = "inline" if path.suffix.lower() == ".html" else "attachment"
        return web.FileResponse(
            path, headers={"Content-Security-Policy": _FILE_POLICY, "Content-Disposition": shown}
        )

    async def request(self, request: web.Request) -> web.Response:
        """A refusal that the user can act on is an answer like any other, with a ``problem``."""
        if (name := request.match_info["name"]) not in REQUESTS:
            raise web.HTTPNotFound
        if request.content_type != "application/json":  # Which no form on another site can send.
            raise web.HTTPUnsupportedMediaType(text="Send JSON.")
        try:
            plain = await request.json()
        except (ValueError, LookupError, RecursionError) as error:
            raise web.HTTPBadRequest(text="Send JSON.") from error
        try:
            if not isinstance(plain, dict):
                raise InputError("the request is no JSON object.")
            if name in AT_ONCE:
                answer(self._session, name, plain)
            else:
                await asyncio.to_thread(answer, self._session, name, plain)
        except OutsideError as error:
            return web.json_response({"problem": vars(Problem.of(error))}, status=403)
        except Exception as error:
            return web.json_response({"problem": vars(problem_of(error))})
        return web.json_response({})

    async def live(self, request: web.Request) -> web.WebSocketResponse:
        """The page answers each update, which is also how the servos know that it is still there."""
        socket = web.WebSocketResponse(compress=False, max_msg_size=256, heartbeat=20, timeout=1)
        await socket.prepare(request)
        page, arming = secrets.token_hex(8), self._session.bench.arming
        room = asyncio.BoundedSemaphore(_MOST_UNANSWERED)
        sending = asyncio.create_task(_send(socket, Updates(self._session, page), room))
        self._sockets.add(socket)
        try:
            async for message in socket:
                if message.type == WSMsgType.TEXT:
                    arming.heard(page)
                    with contextlib.suppress(ValueError):
                        room.release()
        finally:
            arming.lost(page)
            sending.cancel()
            self._sockets.discard(socket)
        return socket

    async def close_sockets(self, _: web.Application) -> None:
        await asyncio.gather(*(socket.close() for socket in list(self._sockets)))


async def _send(socket: web.WebSocketResponse, updates: Updates, room: asyncio.Semaphore) -> None:
    clock = asyncio.get_running_loop().time
    try:
        while True:
            await room.acquire()
            due_s = clock() + _PERIOD_S
            await socket.send_str(updates.next())
            await asyncio.sleep(due_s - clock())
    except ConnectionError:
        pass
    except Exception as error:
        problem_of(error)
        await socket.close()
