"""``myoedge ui``"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from myoedge.cli.console import print_notes
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.rig_flags import RigPath

_LISTEN = "Beyond loopback, the page needs a token. Port 0 takes any that is free."
_TOKEN = "The token, in place of a new one. With it, loopback needs it too."


def command(
    model: Annotated[
        Path | None, Argument(metavar="[MODEL]", help="By default, the newest in this folder.")
    ] = None,
    *,
    rig: RigPath = None,
    simulate: Annotated[bool, Option("--simulate", help="Use a simulated arm, worked by keys.")] = False,
    replay: Annotated[
        list[Path] | None, Option("--replay", metavar="DATA", help="Recordings in place of the sensors.")
    ] = None,
    listen: Annotated[str, Option(metavar="HOST:PORT", help=_LISTEN)] = "127.0.0.1:8765",
    token: Annotated[
        str | None, Option("--token", metavar="TEXT", envvar="MYOEDGE_TOKEN", help=_TOKEN)
    ] = None,
    browser: Annotated[bool, Option("--browser/--no-browser", help="Open the page.")] = True,
    reading: DataFlags,
) -> None:
    """Serve a page to place electrodes, record, train, control a hand, practise and deploy."""
    from myoedge.core.lazy import require

    for module in ("aiohttp", "tomlkit"):
        require(module, "ui", "the page")
    from myoedge.cli.signals import stop_on_signals
    from myoedge.data.load import load
    from myoedge.ui.server.serving import PageOptions, serve

    def announce(address: str) -> None:
        print(f"Open {address}\nFiles are kept in {Path.cwd()}. Ctrl-C ends it.", flush=True)
        if browser:
            _open(address)

    dataset = load(replay, reading.options()) if replay else None
    print_notes(dataset.notes if dataset else ())
    options = PageOptions(model, rig, simulate, dataset, tuple(map(str, replay or ())), listen, token)
    with stop_on_signals() as stop:
        serve(Path.cwd(), options, announce, stop)


def _open(address: str) -> None:
    """With no screen, as on a Pi over SSH, a text browser would take the terminal."""
    import os
    import sys
    import threading
    import webbrowser

    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
