"""What a model remembers of the signal that it was trained on, and the ADC that this points to."""

from dataclasses import dataclass

from myoedge.data.counts import VOLTS, InputScale

_USUAL_BITS = (8, 10, 12, 14, 16)


@dataclass(frozen=True)
class TrainingInput:
    """The training signal, in the counts that a device is fed."""

    lowest: int
    highest: int
    bits: int
    signed: bool
    """Of the ADC that the recipe named, or else of the smallest usual one that explains the counts."""
    unit: str = "counts"
    """Of the recordings: ``counts`` where they came from that ADC, else ``V``, ``mV``, ``uV`` or ``unknown``."""

    @property
    def ends(self) -> tuple[int, int]:
        """The least and the greatest count of that ADC."""
        half = 1 << (self.bits - 1)
        return (-half, half - 1) if self.signed else (0, 2 * half - 1)


def describe_input(
    lowest: int, highest: int, scale: InputScale, volts_per_unit: float | None
) -> TrainingInput:
    """From the range of the counts, and the scale that made them."""
    if (scale.low, scale.high) != (InputScale.low, InputScale.high):
        return TrainingInput(lowest, highest, (scale.high - scale.low).bit_length(), scale.low < 0)
    if volts_per_unit or scale.gain != InputScale.gain or scale.drift:
        unit = next((name for name, volts in VOLTS.items() if volts == volts_per_unit), "unknown")
        return TrainingInput(lowest, highest, 16, True, unit)
    return TrainingInput(lowest, highest, *_likely_adc(lowest, highest))


def _likely_adc(lowest: int, highest: int) -> tuple[int, bool]:
    """Bits, and whether they are signed. Counts about 0 show their ADC only if they are tiny or reach its ends."""
    if lowest >= 0 and highest < 1 << 14:
        return next(bits for bits in _USUAL_BITS[1:] if highest < 1 << bits), False
    reach = max(-lowest, highest + 1)
    return next((bits for bits in _USUAL_BITS if reach == 1 << (bits - 1) or reach < 128), 16), True
