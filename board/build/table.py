"""The builders that a board may name. Each takes a ``Job`` and returns an ``Image``."""

BUILDERS = {
    "host": "myoedge.board.build.host:build",
    "bare-metal": "myoedge.board.build.bare_metal:build",
    "arduino": "myoedge.board.build.arduino:build",
}
