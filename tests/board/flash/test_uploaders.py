"""Each uploader's commands, with stand-ins for the tools, ports and drives that need hardware."""

import contextlib
import os
import shlex
import sys
import termios
import types
from dataclasses import replace

import pytest

import myoedge
from myoedge.board.build.image import Image
from myoedge.board.build.program import Program
from myoedge.board.catalogue.load import find_board
from myoedge.board.flash import check, drive, ports, upload
from myoedge.board.link.errors import LinkError
from myoedge.board.link.lock import lock_port
from myoedge.core.errors import CheckError, InputError, MissingToolError
from support.link import shared_model
from support.pi import write_rig

ARDUINO_CLI = f"""#!{sys.executable} -IS
import pathlib, shutil, sys
if sys.argv[1:] == ["core", "list"]:
    print("ID          Installed Latest Name\\nesp32:esp32 3.0.7     3.0.7  esp32")
elif sys.argv[1:] == "compile --fqbn esp32:esp32:esp32 --output-dir out firmware".split():
    pathlib.Path("out").mkdir()
    shutil.copy(sys.executable, "out/firmware.ino.elf")
    shutil.copy("firmware/firmware.ino", "out/firmware.ino.bin")
else:
    sys.exit("Failed uploading: no upload port provided")
"""


@pytest.fixture(autouse=True)
def plug(monkeypatch, tmp_path):
    """Nothing of this machine's is seen: no port, drive or tool. ``plug(...)`` adds a USB serial port."""
    listed = [types.SimpleNamespace(device="/dev/ttyS0", vid=None, pid=None)]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: listed)
    monkeypatch.setattr(drive, "MOUNTS", [str(tmp_path / "media")])
    monkeypatch.setattr(drive, "APPEARS_S", 0)
    monkeypatch.setattr(check, "RETURNS_S", 0)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("USER", "me")
    monkeypatch.setenv("MYOEDGE_CACHE", str(tmp_path / "cache"))
    return lambda device, vid, pid, number=None: listed.append(
        types.SimpleNamespace(device=device, vid=vid, pid=pid, serial_number=number)
    )


@pytest.fixture
def program(tmp_path):
    folder = tmp_path / "a b"
    folder.mkdir()
    for suffix in ("elf", "hex", "uf2"):
        (folder / f"firmware.{suffix}").write_text(suffix)
    return lambda board: Program(find_board(board), "hil", Image(folder / "firmware.elf", "cc"), 1)


@pytest.fixture
def model_file(tmp_path):
    (tmp_path / "arduino-cli").write_text(ARDUINO_CLI)
    (tmp_path / "arduino-cli").chmod(0o755)
    myoedge.save_model(shared_model(), tmp_path / "hand.myo")
    return tmp_path / "hand.myo"


def mounted(tmp_path, name, file, text=""):
    (folder := tmp_path / "media" / name).mkdir(parents=True)
    (folder / file).write_text(text)
    return folder


@pytest.mark.parametrize(
    ("board", "port", "command"),
    [
        ("uno", "COM3", "avrdude -p atmega328p -c arduino -P COM3 -b 115200 -D -U flash:w:@/firmware.hex:i"),
        ("nano-old", None, "avrdude -p atmega328p -c arduino -P PORT -b 57600 -D -U flash:w:@/firmware.hex:i"),
        ("mega", "socket://a:7", "avrdude -p atmega2560 -c wiring -P net:a:7 -b 115200 -D -U flash:w:@/firmware.hex:i"),
        ("teensy41", "COM3", "arduino-cli upload --fqbn teensy:avr:teensy41 --port COM3 --input-dir @"),
        ("nucleo-f411re", None, "pyocd load --no-wait --target stm32f411retx --uid 066F @/firmware.hex"),
    ],
)  # fmt: skip
def test_the_commands_are_those_of_each_tools_manual(program, plug, tmp_path, board, port, command):
    plug("/dev/ttyACM7", 0x0483, 0x374B, "066F")
    [step] = upload.flash(program(board), port, dry_run=True).steps
    assert shlex.split(step) == [word.replace("@", str(tmp_path / "a b")) for word in command.split()]


def test_the_port_is_the_one_with_the_boards_usb_id(plug):
    plug("/dev/ttyUSB0", 0x10C4, 0xEA60)
    with pytest.raises(InputError, match=r"no uno was found on USB, only /dev/ttyUSB0 \(10c4:ea60\)"):
        ports.find_port(find_board("uno"))
    plug("/dev/ttyACM0", 0x2A03, 0x0043)
    assert ports.find_port(find_board("uno")) == "/dev/ttyACM0"
    plug("/dev/ttyUSB1", 0x1A86, 0x7523)
    with pytest.raises(InputError, match="any of /dev/ttyACM0, /dev/ttyUSB1"):
        ports.find_port(find_board("uno"))


def test_a_pico_is_touched_and_gets_the_file_on_its_own_drive_alone(program, plug, tmp_path):
    pico = mounted(tmp_path, "me/RPI-RP2", "INFO_UF2.TXT", "Board-ID: RPI-RP2")
    other = mounted(tmp_path, "FEATHERBOOT", "INFO_UF2.TXT", "Board-ID: SAMD21G18A")
    ours, theirs = os.openpty()
    plug(os.ttyname(theirs), 0x2E8A, 0x000A)
    for step in upload._steps(program("pico"), lambda: ports.find_port(find_board("pico")), None):
        step.run()
    assert termios.tcgetattr(theirs)[4] == termios.B1200
    assert (pico / "firmware.uf2").read_text() == "uf2"
    assert len(list(other.iterdir())) == 1
    os.close(ours), os.close(theirs)


def test_a_drive_must_be_the_boards_and_the_only_one(program, tmp_path):
    with pytest.raises(InputError, match="nothing is mounted"):
        upload.flash(program("microbit"))
    first, second = (mounted(tmp_path, name, "MICROBIT.HTM") for name in ("MICROBIT", "MICROBIT1"))
    with pytest.raises(InputError, match="Choose one with --drive"):
        upload.flash(program("microbit"))
    with pytest.raises(InputError, match="is not the drive of a microbit"):
        upload.flash(program("microbit"), drive=tmp_path)
    with pytest.raises(CheckError, match="was written, but no microbit was found on USB"):
        upload.flash(program("microbit"), drive=second)
    assert [(each / "firmware.hex").exists() for each in (first, second)] == [False, True]


def test_a_board_that_comes_back_late_is_waited_for(program, monkeypatch):
    outcomes = iter([LinkError("cannot open it."), LinkError("it holds another model."), True])

    def asked(*_):
        if isinstance(outcome := next(outcomes), Exception):
            raise outcome
        return outcome

    monkeypatch.setattr(check, "RETURNS_S", 60)
    monkeypatch.setitem(check._CHECKS, "hil", asked)
    assert check.check_running(program("pico"), lambda: "COM9", 1) == ("COM9", True)


@pytest.mark.parametrize("line", [b"fist", b"# not sampling: the MCP does not answer"])
def test_a_live_sketch_that_cannot_sample_fails_the_check(program, monkeypatch, line):
    lines = iter([b"# myoedge model 00000001 self-test passed\r\n", line + b"\r\n"])
    wire = types.SimpleNamespace(read=lambda _: next(lines, b""), write=len)
    monkeypatch.setattr(check, "open_wire", lambda *_: contextlib.nullcontext(wire))
    with (
        pytest.raises(CheckError, match="it is not sampling: the MCP")
        if b"#" in line
        else contextlib.nullcontext()
    ):
        assert check.check_running(replace(program("pico"), sketch="live"), lambda: "COM9", 60) == (
            "COM9",
            True,
        )


def test_a_port_that_another_job_holds_is_not_written(program, tmp_path):
    port = str(tmp_path / "tty")
    with lock_port(port), pytest.raises(LinkError, match="another job"):
        upload.flash(program("uno"), port, wait_s=0)


def test_what_an_uploader_lacks_is_named(program, tmp_path):
    with pytest.raises(MissingToolError, match="apt install avrdude"):
        upload.flash(program("uno"), str(tmp_path / "tty"))
    with pytest.raises(InputError, match="avrdude cannot reach rfc2217"):
        upload.flash(program("uno"), "rfc2217://rig:7", dry_run=True)
    with pytest.raises(InputError, match=r"made no \.bin file"):
        upload.flash(
            replace(program("uno"), board=replace(find_board("nucleo-f401re"), uploader="drive")),
            dry_run=True,
        )


def test_arduino_cli_builds_with_the_boards_own_pins_and_its_failure_is_shown(cli, model_file, tmp_path):
    flags = [model_file, "--board", "esp32", "--sketch", "live", "--servo-pin", "13"]
    assert cli("build", *flags, "-o", tmp_path, "--json").json["compiler"] == "arduino-cli"
    sketch = (tmp_path / "esp32-live.bin").read_text()
    assert "PINS[] = {36, 39, 34};" in sketch and "\n#define SERVO_PIN 13\n" in sketch
    dry, real = (cli("flash", *flags, "--port", tmp_path / "tty", *more) for more in (["--dry-run"], []))
    assert (dry.code, "arduino-cli upload --fqbn esp32:esp32:esp32" in dry.out) == (0, True)
    assert (real.code, "Failed uploading" in real.err) == (1, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("build MODEL --board pico", "arduino-cli core install rp2040:rp2040 --additional-urls https://"),
        ("build MODEL --board uno", "apt install arduino-builder"),
        ("build MODEL --board uno --compiler gcc", "Choose from: arduino-cli, arduino-builder"),
        ("build MODEL --board generic", "cannot build"),
        ("build --board uno", "the hil sketch needs MODEL"),
        ("build --board uno --sketch capture", "needs --rig"),
        ("build MODEL --board uno --sketch capture --rig RIG", "takes no MODEL"),
        ("build MODEL --board uno --pins A0,A1,A2", "give --sketch live or capture"),
        ("build MODEL --board uno --sketch lvie", "Did you mean 'live'"),
        ("build MODEL --board microbit --sketch live", "needs an Arduino core"),
        ("build MODEL --board uno --sketch live --pins A0,A1", "2 pins for 3 channels"),
        ("build MODEL --board uno --sketch live --pins A0,A1,A2};x", "not the name of a pin"),
        ("build MODEL --board uno --sketch live --servo-pin 09", "not the name of a pin"),
        ("build --board uno --sketch capture --rig RIG", "adc.baud = 500000"),
        ("build --board pico --sketch capture --rig SLOW_RIG", "4 channels, but pico has 3 analog pins"),
        ("flash MODEL --board sim-uno", "`myoedge hil` builds and runs it"),
        ("flash MODEL --board uno --uploader avrdud", "Did you mean 'avrdude'"),
        ("flash MODEL --board esp32 --drive here", "takes no --drive"),
        ("flash MODEL --board esp32", "no esp32 was found on USB"),
    ],
)
def test_bad_input_is_explained(cli, model_file, tmp_path, words, message):
    rig = f'[adc]\nchip = "serial"\nport = "{tmp_path}/tty"\nchannels = 4\nrate_hz = {200 if "SLOW" in words else 1000}'
    given = {"MODEL": model_file} | dict.fromkeys(["RIG", "SLOW_RIG"], write_rig(tmp_path, rig))
    done = cli(*(given.get(word, word) for word in words.split()))
    assert (done.code, done.out) == (2, "")
    assert message in done.err
