"""A recording and a live signal are judged by the same measures."""

import numpy as np
import pytest

import myoedge
from myoedge.board.rig.file import Adc
from myoedge.health.live import Recent
from myoedge.health.mismatch import RestCheck

RATE_HZ = 1000


def signal(hum_hz, hum_share):
    """Two seconds of one channel with an RMS of 200 counts."""
    noise = np.random.default_rng(0).normal(0, np.sqrt(1 - hum_share), 2 * RATE_HZ)
    hum = np.sqrt(2 * hum_share) * np.sin(2 * np.pi * hum_hz * np.arange(2 * RATE_HZ) / RATE_HZ)
    return np.rint(2048 + 200 * (noise + hum)).astype(np.int16)[:, None]


def live(counts):
    recent = Recent(Adc("mcp3208", 1, RATE_HZ), 500)
    recent.add(counts)
    return recent


@pytest.mark.parametrize(("hum_hz", "share"), [(50, 0), (50, 0.6), (60, 0.3), (49.6, 0.97), (60.5, 0.97)])
def test_hum_is_the_same_share_live_and_recorded_even_off_its_frequency(hum_hz, share):
    counts = signal(hum_hz, share)
    (recorded,) = myoedge.inspect(myoedge.from_arrays([counts], ["rest"], RATE_HZ)).quality.channels
    assert [recorded.hum_share, live(counts).hum_shares[0]] == pytest.approx([share, share], abs=0.06)
    assert [each.problem.name for each in live(counts).complaints()] == ["mains hum"] * (share > 0.9)


@pytest.mark.parametrize(("trained_rms", "warnings"), [(200, 0), (20, 1)])
def test_a_rest_unlike_trainings_is_reported_once_after_three_seconds(trained_rms, warnings):
    check = RestCheck(Adc("mcp3208", 1, RATE_HZ), [2048], [trained_rms], [0])
    assert [len(check.warnings(signal(50, 0)[:RATE_HZ])) for _ in range(6)] == [0, 0, warnings, 0, 0, 0]


def test_clipping_has_the_same_cure_live_and_recorded():
    counts = np.clip(10 * (signal(50, 0) - 2048) + 2048, 0, 4095)
    (complaint,) = live(counts).complaints()
    findings = myoedge.inspect(myoedge.from_arrays([counts], ["rest"], RATE_HZ)).findings
    assert complaint.problem.name == "clipped"
    assert findings[0].text.startswith("Clipping") and findings[0].text.endswith(complaint.problem.cure)


def test_the_live_hum_follows_new_frames():
    recent = live(signal(50, 0))
    assert recent.hum_shares[0] < 0.1
    recent.add(signal(50, 0.97))
    assert recent.hum_shares[0] > 0.9
