"""``myoedge boards``"""

from typing import Annotated

from typer import Argument

from myoedge.cli.console import print_json, print_notes, print_table
from myoedge.cli.flags import JsonFlag


def command(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Show all of this board's entry.")] = None,
    json: JsonFlag = False,
) -> None:
    """List the boards, how far each has been tested, and which are plugged in."""
    from myoedge.board.catalogue.load import all_boards, find_board
    from myoedge.board.flash.ports import matching, usb_ports
    from myoedge.core.schema import flat_keys, to_plain

    ports, (boards, faults) = usb_ports(), ([find_board(name)], []) if name else all_boards()
    entries = [{"name": each.name, **to_plain(each), "connected": matching(each, ports)} for each in boards]
    print_notes(faults, "warning")
    if json:
        print_json(entries[0] if name else {"boards": entries})
    elif name:
        tables_last = sorted(flat_keys(entries[0]), key=lambda pair: "." in pair[0])
        print_table((key, _cell(value)) for key, value in tables_last if _cell(value))
    else:
        rows = [
            (each.name, each.title, each.core, _in(each.clock_hz, 1e6), _in(each.flash_bytes, 1024),
             _in(each.ram_bytes, 1024), each.tested)
            for each in boards
        ]  # fmt: skip
        print_table(rows, ("Board", "What", "Core", "MHz", "Flash kB", "RAM kB", "Tested"))
        print_notes(f"{port} may be a {each['name']}" for each in entries for port in each["connected"])


def _in(value: int | None, unit: float) -> str:
    return "" if value is None else f"{value / unit:g}"


def _cell(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
