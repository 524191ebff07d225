"""What the report of an inspection holds."""

from collections import defaultdict

from myoedge.core.arrays import Numbers
from myoedge.data.recording import Dataset
from myoedge.data.repetitions import contractions
from myoedge.data.subsets import cut
from myoedge.quality import plots
from myoedge.quality.inspection import CHANNEL_HEADER, Inspection
from myoedge.report.page import render_page

_RECORDING_S = 120
_CONTRACTION_S = 8
_MOST_EXAMPLES = 24
_UNKNOWN_RATE_HZ = 1000


def _frames(dataset: Dataset, seconds: float) -> int:
    return round(seconds * (dataset.rate_hz or _UNKNOWN_RATE_HZ))


def _examples(dataset: Dataset) -> list[tuple[str, Numbers]]:
    """Of each class, the contraction of middling length."""
    found = defaultdict(list)
    for each in contractions(dataset):
        found[each.label].append(dataset.recordings[each.recording].samples[each.start : each.stop])
    longest = _frames(dataset, _CONTRACTION_S)
    return [
        (dataset.classes[label], sorted(own, key=len)[len(own) // 2][:longest])
        for label, own in sorted(found.items())[:_MOST_EXAMPLES]
    ]


def report_html(inspection: Inspection) -> str:
    """One self-contained page. A feature table has its classes there, and no plot."""
    dataset, quality = inspection.dataset, inspection.quality
    longest = max(dataset.recordings, key=lambda each: len(each.samples))
    shown = cut(longest, 0, _frames(dataset, _RECORDING_S))
    examples = [] if dataset.is_table or len(dataset.classes) < 2 else _examples(dataset)
    return render_page(
        "myoedge.quality",
        "inspection.html.j2",
        "Feature table" if dataset.is_table else "Signal quality",
        inspection=inspection,
        channel_header=CHANNEL_HEADER,
        most_channels=plots.MOST_CHANNELS,
        shown_name=f"{'the start of ' if len(shown.samples) < len(longest.samples) else ''}{shown.name}",
        recording=None if dataset.is_table else plots.recording_figure(dataset, shown),
        gestures=plots.gestures_figure(dataset, examples) if examples else None,
        examples=len(examples),
        spectra=plots.spectra_figure(quality),
        power=plots.power_figure(quality.classes, dataset.channel_names),
    )
