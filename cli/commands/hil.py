"""``myoedge hil``"""

import typer

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag, ModelPath
from myoedge.cli.hil_flags import BoardFlags, GateFlags, OutputFlags, TimingFlags
from myoedge.cli.inputs import model_and_data
from myoedge.cli.rig_flags import HandRig, planned_hand


def command(
    model: ModelPath,
    data: DataPaths,
    boards: BoardFlags,
    timing: TimingFlags,
    gate: GateFlags,
    outputs: OutputFlags,
    reading: DataFlags,
    rig: HandRig = None,
    json: JsonFlag = False,
) -> None:
    """Replay recordings through a board, and check every decision against the reference.

    Several .myo files and several boards give one table.
    """
    from myoedge.data.overwrite import check_outputs
    from myoedge.hil.replay.table import choose_targets, model_files, replay_on
    from myoedge.hil.report.files import write_outputs
    from myoedge.hil.results.rows import board_table, table_cells, table_notes, table_rows
    from myoedge.hil.results.summary import board_names
    from myoedge.report.figure_files import figure_format

    targets = choose_targets(boards.board or (), boards.port or (), boards.emulate, boards.compiler)
    limits = gate.limits()
    if outputs.figure:
        figure_format(outputs.figure)
    check_outputs(vars(outputs).values(), [model, *data, gate.baseline, rig, timing.firmware])
    files, data = model_files(model, data)
    options = {"baud": boards.baud, "timeout_s": boards.timeout, "wait_s": boards.wait, **timing.options()}
    with progress_bars() as progress:
        inputs = {name: model_and_data(path, data, reading, progress) for name, path in files.items()}
        models = {name: loaded for name, (loaded, _) in inputs.items()}
        hands = {name: planned_hand(loaded, rig) for name, loaded in models.items()}
        table = replay_on(inputs, targets, progress, hands, limits=limits, **options)
    results = table.results
    if json:
        print_json(table.to_json())
    elif len(models) > 1:
        print_table(*table_cells(results))
        print("\n".join(table_notes(results)))
    elif len(results) > 1:
        print_table(*board_table(results))
    else:
        print_table(table_rows(results))
    for name, result in zip(board_names(results), results, strict=True):
        print_notes(f"{name}: {note}" for note in result.notes)
        print_notes((f"{name}: {failure}" for failure in result.failures), "error")
    write_outputs(models, results, **vars(outputs))
    if not table.passed:
        raise typer.Exit(1)
