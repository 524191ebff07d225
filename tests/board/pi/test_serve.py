import contextlib
import os
import select
import socket
import threading

import pytest

from myoedge.modelfile import save_model
from support import needs
from support.pi import hand_model, myoedge, write_recordings


@pytest.fixture
def model(tmp_path):
    needs.tool("cc")
    return save_model(hand_model(), tmp_path / "hand.model")


@contextlib.contextmanager
def serving(model, port):
    with myoedge("serve", model, "--port", port) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()
        assert (process.stderr.read(), process.wait()) == ("", 0)


@contextlib.contextmanager
def null_modem():
    """Two serial ports, each of which hears the other."""
    tty = pytest.importorskip("tty")
    (near, near_port), (far, far_port), done = os.openpty(), os.openpty(), threading.Event()

    def carry():
        while not done.is_set():
            for end in select.select([near, far], [], [], 0.1)[0]:
                os.write(near + far - end, os.read(end, 4096))

    for port in (near_port, far_port):
        tty.setraw(port)
    carrier = threading.Thread(target=carry, daemon=True)
    carrier.start()
    yield os.ttyname(near_port), os.ttyname(far_port)
    done.set()
    carrier.join()
    for descriptor in (near, near_port, far, far_port):
        os.close(descriptor)


def assert_hil_passes(cli, model, port):
    data = write_recordings(model.parent / "data")
    result = cli("hil", model, data, "--port", port, "--timeout", 120, "--json").json
    assert (result["passed"], result["decisions"], result["mismatches"]) == (True, 57, 0)
    assert result["cost"]["unit"] == "microseconds"


def test_hil_tests_the_pi_over_a_socket_again_and_again(cli, model):
    with serving(model, "socket://:0") as url:
        assert url.startswith("socket://127.0.0.1:")
        with socket.create_connection(
            ("127.0.0.1", int(url.rpartition(":")[2]))
        ):  # A client that says nothing.
            assert_hil_passes(cli, model, url)
        assert_hil_passes(cli, model, url)


def test_hil_tests_the_pi_over_a_serial_port(cli, model):
    with null_modem() as (near, far), serving(model, far):
        assert_hil_passes(cli, model, near)


def test_a_port_that_cannot_be_served_on_is_refused(cli, model):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", model, "--port", f"socket://127.0.0.1:{taken.getsockname()[1]}")
    assert (done.code, "Address already in use" in done.err) == (2, True)
    assert cli("serve", model, "--port", "7878").code == 2
