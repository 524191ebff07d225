import os
import re

import pytest

from myoedge.board.build.table import BUILDERS
from myoedge.board.catalogue.load import all_boards, find_board
from myoedge.board.flash import ports
from myoedge.board.flash.table import UPLOADERS
from myoedge.hil.emulators.table import EMULATORS
from support import needs, uno


@pytest.fixture(autouse=True)
def own(tmp_path, monkeypatch):
    """Writes a board into the user's own folder."""
    monkeypatch.setenv("MYOEDGE_BOARDS", f"{tmp_path / 'absent'}{os.pathsep}{tmp_path}")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return lambda name, text: (tmp_path / name).write_text(text)


def test_every_entry_is_whole_and_documented():
    boards, faults = all_boards()
    assert faults == []
    assert {"uno", "nano", "mega", "nano33ble", "pico", "esp32", "teensy40", "nucleo-f401re", "microbit"} <= {
        board.name for board in boards
    }
    page = (needs.ROOT / "docs" / "boards.md").read_text("utf-8")
    for board in boards:
        assert f"`{board.name}`" in page
        assert board.tested != "not tested"
        if board.name != "generic":
            assert board.builder in BUILDERS
            assert board.emulator in EMULATORS or (board.uploader in UPLOADERS and board.usb_ids)
            assert not (board.emulator and board.uploader)


@pytest.mark.parametrize("name", ["uno", "nano", "nano-old", "mega"])
def test_the_avr_boards_agree_with_arduinos_own_table(name):
    uno.bench()
    board, text = find_board(name), (uno.HARDWARE / "arduino/avr/boards.txt").read_text("utf-8")
    _, _, key, *menu = board.option("fqbn").split(":")
    theirs = {}
    for prefix in [key, *(f"{key}.menu.{each.replace('=', '.')}" for each in menu)]:
        theirs |= dict(re.findall(rf"^{re.escape(prefix)}\.(.+?)=(.*)", text, re.MULTILINE))
    ours = (
        board.flash_bytes,
        board.ram_bytes,
        f"{board.clock_hz}L",
        *map(board.option, ("mcu", "programmer", "upload_baud")),
    )
    keys = "upload.maximum_size upload.maximum_data_size build.f_cpu build.mcu upload.protocol upload.speed"
    assert [str(each) for each in ours] == [theirs[each] for each in keys.split()]
    vendors = {each.removeprefix("vid."): value for each, value in theirs.items() if each.startswith("vid.")}
    assert {f"{vid[2:]}:{theirs[f'pid.{n}'][2:]}".lower() for n, vid in vendors.items()} <= set(board.usb_ids)


def test_a_users_board_takes_all_but_the_title_and_the_testing_from_its_base(own):
    own(
        "Pro-Mini.TOML",
        'based_on = "nano"\ntitle = "Pro Mini"\nclock_hz = 8_000_000\n[options]\nfqbn = "a:b:c"',
    )
    board = find_board("pro-mini")
    assert (board.name, board.clock_hz, board.ram_bytes, board.tested) == (
        "pro-mini",
        8e6,
        2048,
        "not tested",
    )
    assert (board.option("fqbn"), board.option("mcu")) == ("a:b:c", "atmega328p")


def test_a_users_board_replaces_its_namesake_and_leaves_the_boards_based_on_that_alone(own):
    own("uno.toml", 'based_on = "uno"\ntitle = "Mine"\nbaud = 500000')
    assert [find_board(name).baud for name in ("uno", "sim-uno")] == [500000, 115200]


def test_paths_in_a_file_start_at_its_folder(own, tmp_path):
    own("a.toml", 'based_on = "b.toml"\ntitle = "A"')
    own("b.toml", 'title = "B"\nport = "uart.h"')
    assert find_board(str(tmp_path / "a.toml")).port == str(tmp_path / "uart.h")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('title = "A"\nbased_on = "mine"', "based on itself"),
        ('title = "A"\nbased_on = "unno"', "Did you mean 'uno'"),
        ('based_on = "uno"', "title is missing"),
        ('title = "A"\nram = 2', "unknown key 'ram'"),
        ('title = "A"\nusb_ids = ["0x2341"]', "usb_ids has '0x2341'"),
        ("title = ", "not valid TOML"),
    ],
)
def test_a_faulty_board_is_named_and_hides_no_other(own, cli, text, message):
    own("mine.toml", text)
    shown, listed = cli("boards", "mine"), cli("boards")
    assert (shown.code, listed.code) == (2, 0)
    for done in shown, listed:
        assert message in done.err and "mine.toml" in done.err
    assert "sim-uno" in listed.out


def test_the_list_says_what_is_plugged_in(cli, monkeypatch):
    monkeypatch.setattr(ports, "usb_ports", lambda: [ports.UsbPort("/dev/ttyACM3", "2e8a:000a", None)])
    connected = {
        each["name"]: each["connected"]
        for each in cli("boards", "--json").json["boards"]
        if each["connected"]
    }
    assert connected == {"pico": ["/dev/ttyACM3"]}
    assert re.search(r"options.fqbn +rp2040:rp2040:rpipico", cli("boards", "pico").out)
