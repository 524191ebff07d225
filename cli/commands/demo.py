"""``myoedge demo``"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.flags import JsonFlag
from myoedge.cli.summaries import evaluation_rows, model_rows


def command(
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="The folder for all that it makes.")
    ] = Path("myoedge-demo"),
    board: Annotated[
        str | None, Option(metavar="NAME", help="By default emu-m4, or host without the emu extra.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Do the whole job on a built-in simulated recording."""
    from myoedge.firmware_gen.summary import model_json
    from myoedge.hil.demo import run_demo
    from myoedge.hil.results.rows import table_rows
    from myoedge.hil.results.summary import json_keys

    with progress_bars() as progress:
        demo = run_demo(output, board, progress)
    if json:
        parts = {"train": model_json(demo.model), "evaluate": demo.evaluation.to_json()}
        parts |= {"streams": demo.control.to_json()}
        print_json(json_keys([demo.result]) | parts | {"report": str(demo.report)})
    else:
        print("These signals are SIMULATED: the accuracy says nothing about a person.")
        steps: dict[str, Sequence[Sequence[object]]] = {
            f"train {demo.recordings / 'train'} -o {demo.model_file}": model_rows(demo.model),
            f"evaluate {demo.model_file} {demo.recordings / 'test'}": evaluation_rows(demo.evaluation),
            f"evaluate {demo.model_file} {demo.recordings / 'streams'} --report {demo.control_report}": (
                evaluation_rows(demo.control)
            ),
            f"export {demo.model_file} -o {demo.c_folder} --name hand": [
                ("Wrote", "hand.h, hand.c and kernels")
            ],
            f"hil {demo.model_file} {demo.recordings / 'test'} --board {demo.result.board} "
            f"--report {demo.report}": table_rows([demo.result]),
        }
        for words, rows in steps.items():
            print(f"\n$ myoedge {words}")
            print_table(rows)
    print_notes(demo.result.failures, "error")
    if not demo.result.passed:
        raise Exit(1)
