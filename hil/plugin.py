"""The pytest plugin. Every pytest run loads it, so it imports the rest only for a test that asks for a device."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

from myoedge.core.errors import MyoedgeError

if TYPE_CHECKING:
    from myoedge.hil.boards.targets import Target
    from myoedge.hil.under_test import DeviceUnderTest


def pytest_addoption(parser: pytest.Parser) -> None:
    """The options that choose the boards."""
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
    add(
        "--myoedge-record-baseline",
        action="store_true",
        help="Write the file that each check names as its baseline, in place of comparing with it.",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Run each test that has the fixture once on each board."""
    if "myoedge_device" not in metafunc.fixturenames:
        return
    from myoedge.hil.boards.targets import find_targets

    try:
        targets = find_targets(metafunc.config.option.myoedge_board, metafunc.config.option.myoedge_port)
    except MyoedgeError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    metafunc.parametrize(
        "myoedge_device", targets, ids=[target.board.name for target in targets], indirect=True
    )


@pytest.fixture
def myoedge_device(request: pytest.FixtureRequest) -> "Iterator[DeviceUnderTest]":
    """The board of --myoedge-board and --myoedge-port. No other job gets its port until the test ends."""
    from myoedge.hil.boards.held_board import hold
    from myoedge.hil.under_test import DeviceUnderTest

    target: Target = request.param
    option = request.config.option
    patience = {"timeout_s": option.myoedge_timeout, "wait_s": option.myoedge_wait}
    with contextlib.ExitStack() as stack:
        try:
            held = stack.enter_context(hold(target.board, target.port, baud=option.myoedge_baud, **patience))
        except MyoedgeError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield DeviceUnderTest(held, request.node.user_properties, option.myoedge_record_baseline)
