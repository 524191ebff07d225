"""The uploaders that a board may name. Each takes a ``Target`` and returns the ``Step``s that write it."""

UPLOADERS = {
    "arduino-cli": "myoedge.board.flash.tools:arduino_cli",
    "avrdude": "myoedge.board.flash.tools:avrdude",
    "drive": "myoedge.board.flash.drive:copy_to_drive",
    "pyocd": "myoedge.board.flash.tools:pyocd",
}
