"""Serving the page until told to end."""

import asyncio
import contextlib
import errno
import socket
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from myoedge.board.pi.control.loop import check_rig_matches
from myoedge.board.pi.stop import Stop
from myoedge.board.rig.file import split_address
from myoedge.core.errors import InputError, MyoedgeError
from myoedge.data.recording import Dataset
from myoedge.modelfile import load_model
from myoedge.ui.live.source import open_source
from myoedge.ui.server.access import Access
from myoedge.ui.server.routes import application
from myoedge.ui.session import Session


@dataclass(frozen=True)
class PageOptions:
    """The flags of ``myoedge ui``. With no source, the page asks for one."""

    model: Path | None = None
    """By default the folder's newest, if it suits the source."""
    rig: Path | None = None
    simulate: bool = False
    dataset: Dataset | None = None
    replayed: tuple[str, ...] = ()
    """The names of the data set's files."""
    listen: str = "127.0.0.1:8765"
    token: str | None = None


def serve(folder: Path, options: PageOptions, on_ready: Callable[[str], None], stop: Stop) -> None:
    """``on_ready`` gets the address to open, with the token if there is one."""
    host, port = split_address("--listen", options.listen)
    access = Access.for_listening(host, options.token)
    with contextlib.closing(open_session(folder, options)) as session, _listener(host, port) as listener:
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        address = f"http://{name}:{listener.getsockname()[1]}/" + (
            f"?token={access.token}" if access.token else ""
        )
        session.bench.station.start()
        asyncio.run(_serve(application(session, access), listener, lambda: on_ready(address), stop))


def open_session(folder: Path, options: PageOptions) -> Session:
    """With its source and its model, but not yet sampling."""
    session = Session(folder)
    if options.rig or options.simulate or options.dataset:
        rig, log = options.rig and options.rig.absolute(), session.bench.feed.on_log
        session.use_source(open_source(rig, options.simulate, options.dataset, options.replayed, log))
    if options.model:
        session.use_model(options.model.absolute())
    elif session.listing.models and (source := session.bench.source):
        with contextlib.suppress(MyoedgeError):
            newest = session.folder.path(session.listing.models[0])
            check_rig_matches(load_model(newest), source.rig)
            session.use_model(newest)
    return session


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        taken = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        cause = "the port is in use" if taken else "it is no address of this machine, or is not allowed"
        raise InputError(
            f"cannot listen on {host}:{port}: {cause}.", "Give another with --listen, such as 127.0.0.1:0."
        ) from error


async def _serve(
    app: web.Application, listener: socket.socket, on_ready: Callable[[], None], stop: Stop
) -> None:
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        on_ready()
        while not stop.reason:
            await asyncio.sleep(0.1)
    finally:
        await runner.cleanup()
