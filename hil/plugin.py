"""The pytest plugin. Every pytest run loads it, so it imports the rest only for a test that asks for a device."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

from myoedge.errors import MyoedgeError

if TYPE_CHECKING:
    from myoedge.hil.lineup import Place
    from myoedge.hil.under_test import DeviceUnderTest


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("myoedge", "replaying EMG through a board").addoption
    repeated = "May be repeated: each test with myoedge_device then runs on each."
    add(
        "--myoedge-board",
        action="append",
        default=[],
        metavar="NAME",
        help=f"emu-m4 unless given. {repeated}",
    )
    add(
        "--myoedge-port",
        action="append",
        default=[],
        metavar="URL",
        help="A serial port or any pyserial URL; found by USB ID unless given.",
    )
    add("--myoedge-baud", type=int, metavar="N", help="Where the firmware's is not the catalogue's.")
    add(
        "--myoedge-timeout",
        type=float,
        default=10,
        metavar="S",
        help="Give up on a device that is silent this long.",
    )
    add(
        "--myoedge-wait",
        type=float,
        default=600,
        metavar="S",
        help="Wait this long for another job to free a port.",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "myoedge_device" not in metafunc.fixturenames:
        return
    from myoedge.hil.lineup import line_up

    try:
        places = line_up(metafunc.config.option.myoedge_board, metafunc.config.option.myoedge_port)
    except MyoedgeError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    metafunc.parametrize("myoedge_device", places, ids=[place.board.name for place in places], indirect=True)


@pytest.fixture
def myoedge_device(request: pytest.FixtureRequest) -> "Iterator[DeviceUnderTest]":
    """The board of --myoedge-board and --myoedge-port. No other job gets its port until the test ends."""
    from myoedge.hil.rig import hold
    from myoedge.hil.under_test import DeviceUnderTest

    place: Place = request.param
    option = request.config.option
    patience = {"timeout_s": option.myoedge_timeout, "wait_s": option.myoedge_wait}
    with contextlib.ExitStack() as stack:
        try:
            rig = stack.enter_context(hold(place.board, place.port, baud=option.myoedge_baud, **patience))
        except MyoedgeError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield DeviceUnderTest(rig, request.node.user_properties)
