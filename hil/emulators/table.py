"""The emulators that a board may name.

Each takes the ``Board`` and its ``Image``, and returns the command of a process whose standard input and
output are the board's UART.
"""

EMULATORS = {
    "native": "myoedge.hil.emulators.native:command",
    "unicorn": "myoedge.hil.emulators.unicorn_board:command",
    "qemu": "myoedge.hil.emulators.qemu:command",
    "simavr": "myoedge.hil.emulators.simavr:command",
}
