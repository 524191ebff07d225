"""``myoedge inspect``"""

from myoedge.cli.console import print_json, print_notes, print_table, progress_bars
from myoedge.cli.data_flags import DataFlags
from myoedge.cli.flags import DataPaths, JsonFlag


def command(data: DataPaths, reading: DataFlags, json: JsonFlag = False) -> None:
    """Show what was read from recordings, and how good the signal is."""
    from myoedge.data.load import load
    from myoedge.quality.inspection import CHANNEL_HEADER, CLASS_HEADER, inspect

    with progress_bars() as progress:
        found = inspect(load(data, reading.options(), progress=progress))
    print_notes(found.dataset.notes)
    if json:
        print_json(found.to_json())
        return
    print_table(found.overview())
    for rows, header in ((found.class_rows(), CLASS_HEADER), (found.channel_rows(), CHANNEL_HEADER)):
        if rows:
            print()
            print_table(rows, header)
    if found.findings:
        print()
    for finding in found.findings:
        print(f"{'warning' if finding.serious else 'advice'}: {finding.text}")
