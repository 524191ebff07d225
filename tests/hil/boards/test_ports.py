"""Real sockets, pseudo-terminals and processes, all on this machine."""

import contextlib
import os
import socket
import subprocess
import sys
import threading
import types
from dataclasses import replace

import pytest
import serial
import serial.rfc2217

from myoedge.board.build.firmware import build_firmware
from myoedge.board.catalogue.load import find_board
from myoedge.board.flash import upload
from myoedge.board.flash.steps import Step
from myoedge.board.link.errors import LinkError
from myoedge.board.link.lock import lock_port
from myoedge.core.errors import InputError
from myoedge.hil.boards.held_board import hold
from myoedge.hil.replay.run import replay
from myoedge.hil.under_test import DeviceUnderTest
from support.link import CHATTER, Firmware, shared_model, short_dataset


def on_port(url, **options):
    return replay(shared_model(), short_dataset(), "generic", port=url, **{"timeout_s": 60} | options)


@contextlib.contextmanager
def serving(handle):
    """A loopback server for one client."""

    def serve():
        with server.accept()[0] as client, contextlib.suppress(OSError):
            handle(client)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{server.getsockname()[1]}"


def device(requests=10**9):
    firmware = Firmware(shared_model())

    def handle(client):
        client.sendall(CHATTER)
        for _ in range(requests):
            if not (data := client.recv(4096)):
                break
            client.sendall(firmware.exchange(data))

    return handle


def test_a_remote_rig_works_through_a_socket():
    with serving(device()) as address:
        result = on_port(f"socket://{address}")
    assert (result.passed, result.decisions, result.source, result.cost.unit) == (True, 22, "port", "cycles")
    assert set(result.estimated) == {"flash_bytes", "ram_bytes"}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pyserial's own
def test_a_remote_rig_works_through_rfc_2217():
    firmware = Firmware(shared_model())

    def handle(client):
        manager = serial.rfc2217.PortManager(
            serial.serial_for_url("loop://"), types.SimpleNamespace(write=client.sendall)
        )
        while data := client.recv(4096):
            client.sendall(b"".join(manager.escape(firmware.exchange(b"".join(manager.filter(data))))))

    with serving(handle) as address:
        assert on_port(f"rfc2217://{address}?timeout=60").passed


@pytest.fixture
def pty():
    """A serial port, and a function that starts a native image behind it."""
    tty = pytest.importorskip("tty")
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    started = []
    yield (
        os.ttyname(theirs),
        lambda image: started.append(subprocess.Popen([image.path], stdin=ours, stdout=ours)),
    )
    for firmware in started:
        firmware.kill(), firmware.wait()
    os.close(ours), os.close(theirs)


def test_a_serial_device_works_and_says_its_own_size(pty):
    port, start = pty
    start(build_firmware(shared_model(), find_board("host")))
    result = on_port(port)
    with serial.Serial(port, exclusive=True):
        taken = on_port(port)
    assert (result.passed, result.cost.unit, result.estimated) == (True, "microseconds", ())
    assert 0 < result.link.link_ms <= result.link.round_trip_ms
    assert "Another program has it" in taken.error


def test_an_unplugged_device_leaves_the_decisions_so_far():
    with serving(device(requests=35)) as address:
        result = on_port(f"socket://{address}")
    assert "disconnected" in result.error
    assert 0 < result.decisions < result.expected_decisions == 22
    assert (result.passed, result.mismatches) == (False, 0)


def test_a_port_that_is_missing_or_only_echoes_is_named(tmp_path):
    assert "No such file" in on_port(str(tmp_path / "ttyACM0")).error
    (tmp_path / "file").write_text("kept")
    assert "cannot open" in on_port(str(tmp_path / "file")).error
    assert (tmp_path / "file").read_text() == "kept"
    assert "echoes" in on_port("loop://", timeout_s=2).error


@pytest.mark.parametrize("url", ["", "nothing://x", "socket://127.0.0.1", "socket://127.0.0.1:port"])
def test_a_malformed_port_is_bad_input(url):
    with pytest.raises(InputError, match="cannot use the port"):
        on_port(url)


def test_a_port_is_held_under_any_of_its_names_until_its_job_dies(tmp_path, monkeypatch):
    monkeypatch.setenv("MYOEDGE_LOCKS", str(tmp_path))
    port, alias = tmp_path / "ttyACM0", tmp_path / "by-id"
    alias.symlink_to(port)
    job = f"from myoedge.board.link.lock import *\nwith lock_port({str(port)!r}): print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", job], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with pytest.raises(LinkError, match="another job"), lock_port(str(alias), 0):
            pass
        assert "another job" in on_port(str(port), wait_s=0).error
        with lock_port(str(tmp_path / "ttyACM1"), 0):
            other.kill()
        with lock_port(str(port), 60):
            assert other.wait() != 0


def test_a_real_board_is_found_by_its_usb_id(tmp_path, monkeypatch):
    ids = {"mouse": (0x046D, 0xC077), "uno": (0x2341, 0x0043)}
    plugged = [
        types.SimpleNamespace(device=str(tmp_path / name), vid=vid, pid=pid, serial_number=None)
        for name, (vid, pid) in ids.items()
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: plugged)
    monkeypatch.setenv("MYOEDGE_LOCKS", str(tmp_path))
    with hold("uno") as rig:
        assert rig.port == str(tmp_path / "uno")
    with pytest.raises(InputError, match="no pico was found"), hold("pico"):
        pass


def test_the_fixture_flashes_and_checks_a_board_under_one_lock(pty, monkeypatch):
    """The board is the host's firmware on a pseudo-terminal, and to write it is to start it."""
    port, start = pty
    monkeypatch.setattr(
        upload, "resolve", lambda name: lambda target: [Step("", lambda: start(target.image))]
    )
    board = replace(find_board("host"), emulator=None, uploader="avrdude")
    with hold(board, port, timeout_s=60, wait_s=0) as rig:
        device = DeviceUnderTest(rig, [])
        device.flash(shared_model())
        assert device.check(shared_model(), short_dataset()).source == "port"
