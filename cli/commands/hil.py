"""``myoedge hil``"""

import typer

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.hil_flags import BoardFlags, GateFlags, OutputFlags, TimingFlags
from myoedge.cli.inputs import model_and_data


def command(
    model: ModelPath,
    data: DataPaths,
    boards: BoardFlags,
    timing: TimingFlags,
    gate: GateFlags,
    outputs: OutputFlags,
    reading: DataFlags,
    json: JsonFlag = False,
) -> None:
    """Replay recordings through a board, and check every decision against the reference."""
    from myoedge.hil.lineup import line_up, prepare
    from myoedge.hil.outputs import check_outputs, write_outputs
    from myoedge.hil.replay import replay
    from myoedge.hil.summary import board_names, board_table, json_keys, table_rows

    places, limits = line_up(boards.board or (), boards.port or (), boards.compiler), gate.limits()
    check_outputs(vars(outputs).values(), [model, *data, gate.baseline])
    options = {"baud": boards.baud, "timeout_s": boards.timeout, "wait_s": boards.wait, **vars(timing)}
    with progress_bars() as progress:
        loaded, dataset = model_and_data(model, data, reading, progress)
        prepare(loaded, places, limits, progress)
        results = [
            replay(loaded, dataset, **vars(place), limits=limits, progress=progress, **options)
            for place in places
        ]
    if json:
        print_json(json_keys(results))
    elif len(results) == 1:
        print_table(table_rows(results))
    else:
        print_table(*board_table(results))
    for board, result in zip(board_names(results), results, strict=True):
        print_notes(f"{board}: {note}" for note in result.notes)
        print_notes((f"{board}: {failure}" for failure in result.failures), "error")
    write_outputs(loaded, results, **vars(outputs))
    if not all(result.passed for result in results):
        raise typer.Exit(1)
