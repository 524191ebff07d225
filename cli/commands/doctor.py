"""``myoedge doctor``"""

import contextlib
import dataclasses

import typer

from myoedge.cli.console import print_json, print_notes, print_table
from myoedge.cli.flags import JsonFlag
from myoedge.cli.rig_flags import FastFlag, RigPath, SimulateFlag


def command(
    rig: RigPath = None, simulate: SimulateFlag = False, fast: FastFlag = False, json: JsonFlag = False
) -> None:
    """Check the Pi, the chips, the signals and the rate, and say how to mend each."""
    from myoedge.board.pi.doctor import examine_pi, examine_rig
    from myoedge.board.pi.rig import read_rig
    from myoedge.board.pi.simulated.stand_in import rig_and_crew

    if rig or simulate:
        wiring, crew = rig_and_crew(
            read_rig(rig) if rig else None, simulate, fast, lambda line: typer.echo(line, err=True)
        )
        with contextlib.closing(crew):
            checks = examine_rig(wiring, crew)
    else:
        checks = examine_pi()
        print_notes(["give --rig FILE.toml to check the chips, the signals and the rate too."])
    passed = all(check.status != "failed" for check in checks)
    if json:
        print_json(
            {"passed": passed, "simulated": simulate, "checks": [dataclasses.asdict(each) for each in checks]}
        )
    else:
        print_table((each.name, each.status, f"{each.detail}\n{each.cure}".strip()) for each in checks)
    if not passed:
        raise typer.Exit(1)
