import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy import signal

import myoedge
from myoedge.core.errors import InputError
from myoedge.data.counts import fit_scale
from myoedge.data.options import InputOptions
from myoedge.pipeline.design import design_filter
from myoedge.pipeline.envelope import is_envelope
from myoedge.pipeline.options import FilterOptions
from support import needs

REFERENCE = FilterOptions((20, 450), 4, 50)


def noise(frames=4000, size=3000, centre=0, lanes=1):
    return np.rint(np.random.default_rng(0).normal(centre, size, (frames, lanes))).astype(np.int16)


def snr_db(wanted, got):
    return 10 * np.log10((wanted**2).sum() / ((got - wanted) ** 2).sum())


def scipy_filter(design, counts, order, band, notch_hz, rate_hz):
    kind, edges = ("bandpass", band) if band[1] else ("highpass", band[0])
    x = counts - np.array(design.offsets, float)
    x = signal.sosfilt(signal.butter(order, edges, kind, fs=rate_hz, output="sos"), x, axis=0)
    return design.gain * (
        signal.lfilter(*signal.iirnotch(notch_hz, 30, rate_hz), x, axis=0) if notch_hz else x
    )


@pytest.fixture(scope="module")
def intensity():
    dataset = myoedge.load(needs.data("intensity", "S1"), rate_hz=1000, where="repetition=1")
    scale = fit_scale(dataset, InputOptions())
    counts = [scale.to_counts(each.samples) for each in dataset.recordings]
    return design_filter(REFERENCE, 1000, counts), counts


def test_error_against_scipy_is_40_db_down_with_no_offset(intensity):
    design, counts = intensity
    got = np.concatenate([design.run(each) for each in counts])
    wanted = np.concatenate([scipy_filter(design, each, 4, (20, 450), 50, 1000) for each in counts])
    assert min(snr_db(wanted[:, lane], got[:, lane]) for lane in range(8)) > 40
    assert np.abs((got - wanted).mean(axis=0)).max() < 0.1


def test_output_dies_away_to_the_last_bit_when_the_input_stops(intensity):
    design, counts = intensity
    for each in counts:
        tail = design.run(np.vstack([each, np.zeros((3000, 8), np.int16)]))[-500:]
        assert np.abs(tail).max() <= 1


@pytest.mark.parametrize(
    ("rate_hz", "band", "order", "notch_hz"),
    [
        (1000, (20, 450), 1, 60),
        (1000, (20, 450), 3, None),
        (1000, (20, 450), 8, 50),
        (1000, (100, 150), 5, None),
        (2000, (10, 500), 4, 50),
        (4700, (20, 450), 2, 50),
        (200, (20, 0), 3, 50),
        (200, (5, 95), 2, None),
    ],
)
@pytest.mark.parametrize(("size", "centre"), [(20, 0), (100, 512), (5000, -900)])
def test_every_shape_follows_scipy(rate_hz, band, order, notch_hz, size, centre):
    counts = noise(size=size, centre=centre)
    design = design_filter(FilterOptions(band, order, notch_hz or "off"), rate_hz, [counts])
    wanted = scipy_filter(design, counts, order, band, notch_hz, rate_hz)
    assert snr_db(wanted, design.run(counts)) > 40
    np.testing.assert_allclose(design.floats(counts), wanted, atol=1e-3)


def test_the_notch_takes_30_db_off_the_mains():
    hum = np.rint(8000 * np.sin(2 * np.pi * 50 * np.arange(6000) / 1000))[:, None].astype(np.int16)
    design = design_filter(REFERENCE, 1000, [hum])
    assert design.run(hum)[-1000:].std() < design.gain * hum.std() / 31.6


@settings(max_examples=25)
@given(
    st.sampled_from([200, 1000, 2000, 8000]),
    st.floats(0.004, 0.2),
    st.one_of(st.just(0), st.floats(0.22, 0.49)),
    st.integers(1, 6),
    st.sampled_from([20, 9000]),
)
def test_the_worst_possible_input_never_overflows(rate_hz, low, high, order, size):
    """For each sum, the input that follows the sign of its impulse response drives it furthest."""
    try:
        options = FilterOptions((low * rate_hz, high * rate_hz), order, 50)
        design = design_filter(options, rate_hz, [noise(size=size) // 2])
    except InputError:
        reject()

    def sums(x, shifted):
        """Every value that is shifted, in exact integers or, with no rounding, in floats."""
        found = []
        for k in design.sections:
            s1 = s2 = 0
            ys, totals, fines = [], [], []
            for value in x:
                monic = k.b0 == 1 << k.shift
                total = s1 if monic else k.b0 * value + s1
                y = monic * value + shifted(total, k.shift)
                s2 = k.sign * s2 + k.b2 * value + k.a2 * y
                s1 = k.sign * s1 + shifted(s2, k.fine) + k.b1 * value + k.a1 * y
                ys.append(y), totals.append(total), fines.append(s2 if k.fine else 0)
            found, x = [*found, totals, fines], ys
        return [*found, [value * 2 ** (16 - design.output_shift) for value in x]]

    limit = 1 << (design.clamp_bits - 1)
    low, high = (
        np.clip((end - design.offsets[0]) << design.input_shift, -limit, limit - 1) for end in (-32768, 32767)
    )
    for index, response in enumerate(sums([1.0] + [0.0] * 700, lambda value, bits: value / 2**bits)):
        if any(response):
            worst = np.where(np.array(response[::-1]) > 0, high, low).tolist()
            assert max(map(abs, sums(worst, lambda value, bits: value >> bits)[index])) < 2**31 - 2**15


def test_filtering_in_pieces_equals_filtering_at_once():
    counts = noise(500, lanes=2)
    design = design_filter(REFERENCE, 1000, [counts])
    state = design.start()
    pieces = [design.run(piece, state) for piece in np.split(counts, [1, 1, 77])]
    np.testing.assert_array_equal(np.concatenate(pieces), design.run(counts))


def test_a_mid_scale_offset_is_removed_and_a_spike_is_clamped():
    design = design_filter(FilterOptions("off", notch_hz="off"), 1000, [np.array([[412], [612]], np.int16)])
    assert design.offsets == (512,)
    assert design.run(np.array([[512], [513], [30000], [-30000]], np.int16)).ravel().tolist() == [
        0,
        128,
        32767,
        -32768,
    ]


@pytest.mark.parametrize(("hum_hz", "words"), [(50, ", 50 Hz notch"), (60, ", 60 Hz notch"), (0, "")])
def test_the_default_notch_goes_where_the_hum_is(hum_hz, words):
    hum = 40 * np.sin(2 * np.pi * hum_hz * np.arange(4000) / 1000)
    design = design_filter(FilterOptions(), 1000, [noise(size=30) + hum.astype(np.int16)[:, None]])
    assert design.description.partition("order")[2][2:] == words


def test_a_slow_envelope_keeps_its_level():
    counts = [np.array([[10], [20], [300]], np.int16)]
    design = design_filter(FilterOptions(), 100, counts, is_envelope(counts, [0], 100))
    assert (design.sections, design.offsets) == ((), (0,))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (FilterOptions((20, 500)), "Nyquist"),
        (FilterOptions((600, 0)), "Nyquist"),
        (FilterOptions(notch_hz=500), "Nyquist"),
        (FilterOptions((0.001, 0.002), 8), "too sharp"),
    ],
)
def test_an_impossible_filter_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        design_filter(options, 1000, [noise()])
