"""The faults in a signal that training should not pass over in silence."""

from myoedge.data.recording import Dataset
from myoedge.quality.advice import advise
from myoedge.quality.measure import measure_quality

_QUICK_VALUES = 1 << 20


def serious_warnings(dataset: Dataset) -> list[str]:
    """Judged on an even sample of the data, so that it is quick at any length."""
    findings = advise(dataset, measure_quality(dataset, _QUICK_VALUES))
    return [finding.text for finding in findings if finding.serious]
