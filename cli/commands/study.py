"""``myoedge study``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag
from myoedge.core.errors import CheckError, InputError, errors_within
from myoedge.study.names import built_in

if TYPE_CHECKING:
    from myoedge.study.results import Results

_SHOWN = 12


def command(
    recipe: Annotated[
        str, Argument(metavar="RECIPE", help=f"A TOML file, or one of: {', '.join(built_in())}.")
    ],
    data: DataPaths,
    reading: DataFlags,
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="For the report, and the work to resume from.")
    ] = Path("study"),
    quick: Annotated[bool, Option("--quick", help="Few people and folds, and small models.")] = False,
    only: Annotated[
        list[str] | None, Option(metavar="COMPARISON", help="Run only this one; may be repeated.")
    ] = None,
    board: Annotated[
        list[str] | None,
        Option(
            metavar="NAME|off", help="The board to measure costs on; emu-m4 unless given. May be repeated."
        ),
    ] = None,
    figures: Annotated[
        str | None, Option(metavar="svg|pdf|png", help="Also save each of the report's plots as a file.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes; one for each core by default.")] = None,
    dask: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Compare pipelines fairly, with each one's cost on a board. An interrupted study resumes."""
    from myoedge.data.overwrite import check_output
    from myoedge.hil.replay.costs import board_meters
    from myoedge.report.figure_files import figure_format
    from myoedge.study.plan import check_study
    from myoedge.study.reading import load_for_study
    from myoedge.study.recipe import read_study, recipe_path
    from myoedge.study.report.files import FILES, results_keys, write_report
    from myoedge.study.runner import run_study

    study = read_study(recipe).changed(reading.changes()).only(only or ())
    with errors_within(recipe):
        check_study(study)
    meters, figures = board_meters(board or ["emu-m4"]), figures and figure_format(figures)
    if output.exists() and not output.is_dir():
        raise InputError(f"cannot write into {output}: it is a file.", "Give -o the name of a folder.")
    for name in FILES:
        check_output(output / name, inputs=[*data, recipe_path(recipe)])
    with progress_bars() as progress:
        dataset = load_for_study(study, data, progress)
        print_notes(dataset.notes)
        results = run_study(
            study,
            dataset,
            output / ".cache",
            quick=quick,
            meter=meters,
            jobs=jobs,
            dask=dask,
            progress=progress,
        )
    page = write_report(results, output, figures)
    print_notes(results.notes)
    print_notes(results.failures, "warning")
    if json:
        print_json(results_keys(results, page))
    else:
        _print(results, page)
    if not any(each.scored for each in results.comparisons):
        raise CheckError("every candidate failed.", "Mend the causes above, and run the study again.")


def _print(results: "Results", page: Path) -> None:
    from myoedge.study.ranking import MARKS, ranking
    from myoedge.study.report import tables

    shown = _SHOWN * max(1, len(results.boards))
    for comparison in results.comparisons:
        protocols = dict.fromkeys(each.protocol for each in comparison.candidates)
        print(f"{comparison.name} ({'; '.join(protocols)})")
        for table in (ranking(comparison), tables.or_rule(comparison), tables.tuned(comparison)):
            if table.rows:
                print_table(table.rows[:shown], table.header)
                print(f"and {len(table.rows) - shown} more\n" if len(table.rows) > shown else "")
    if results.boards:
        print(MARKS)
    marks = ", quick form" * results.quick + ", SIMULATED" * results.simulated
    print(f"Wrote {page}, with CSV and JSON beside it{marks}.")
