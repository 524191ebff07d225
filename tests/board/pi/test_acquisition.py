import contextlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from myoedge.board.pi.sampling.acquisition import Acquisition, batch_frames
from myoedge.board.pi.simulated.wearer import Signal
from myoedge.board.pi.simulated.world import Access, AdcChip, AdcFault
from myoedge.board.pi.workers.imu import ImuJob
from myoedge.board.pi.workers.messages import ImuSamples, Start
from myoedge.board.rig.file import Imu, Rig
from myoedge.core.errors import CheckError
from support.motion import angles_at_every_sample, hinge_run
from support.pi import adc, chips, noise

TWO_IMUS = Imu((0x68, 0x69), accel_g=4, gyro_dps=500)
RAMP = np.tile(np.arange(1, 3001)[:, None], 12) / np.tile(np.repeat([8192, 65.5], 3), 2)
"""IMU sample n reads n + 1 counts on every axis."""


class Listener:
    def __init__(self, pool, rig):
        self.pool, self.world, self.log, self.batches = pool, pool.world, [], []
        self.acquisition = Acquisition(pool, rig.adc, rig.imu, self.log.append)

    def start(self):
        self.acquisition.start(25, needs_imu=True)
        return self

    def listen(self, seconds):
        until = self.pool.now_ns() + seconds * 1e9
        while self.pool.now_ns() < until:
            self.batches += self.acquisition.poll()

    def joined(self, field):
        return np.concatenate([getattr(batch, field) for batch in self.batches])

    @property
    def timing(self):
        return self.acquisition.counter.timing()


@contextlib.contextmanager
def listening(rig, signal):
    with chips(rig, signal) as pool:
        yield Listener(pool, rig).start()


@pytest.mark.parametrize("chip", ["mcp3008", "ads1299"])
def test_with_no_compiler_python_samples_just_as_the_c_does(chip, monkeypatch):
    faults = [
        ("spi_stall_ns", 5_600_000),
        ("spi_stall_ns", 60_000_000),
        ("damaged_reads", 2),
        ("electrodes_off", 2),
    ]
    faults += [("electrodes_off", 0), ("adc_fault", AdcFault.SILENT), ("adc_fault", 0), ("adc_fault", 0)]

    def run():
        with listening(Rig(adc(chip, (6, 0, 3), 1000)), noise(3000, 3, 1023, 1000)) as heard:
            for fault in faults:
                setattr(heard.world, *fault)
                heard.listen(0.3)
            in_c = "numpy" not in Path(f"/proc/{heard.acquisition.sampler.process.pid}/maps").read_text()
        return (
            in_c,
            heard.timing,
            [(each.slot, each.after_gap, each.off, each.counts.tolist()) for each in heard.batches],
        )

    in_c, *expected = run()
    monkeypatch.setattr("myoedge.board.pi.sampling.acquisition.build_stream", lambda: None)
    assert (in_c, expected[0].gaps) == (True, 2)
    assert run() == (False, *expected)


def test_a_batch_ends_wherever_a_decision_is_due():
    assert [batch_frames(*each) for each in ((1000, 50), (1000, 64), (200, 10), (985, 49), (50, 3))] == [
        25,
        16,
        5,
        7,
        1,
    ]


@pytest.mark.parametrize(("chip", "top", "rate_hz"), [("mcp3008", 1023, 2000), ("mcp3208", 4095, 985)])
def test_an_mcp_gives_every_frame_on_time(chip, top, rate_hz):
    signal = noise(3000, 8, top, rate_hz)
    with listening(Rig(adc(chip, (7, 0, 1, 2, 6, 5, 4, 3), rate_hz)), signal) as heard:
        heard.listen(1)
    counts = heard.joined("counts")
    np.testing.assert_array_equal(counts, signal.counts[: len(counts)])
    assert (heard.timing.taken, heard.timing.late, heard.timing.lost) == (len(counts), 0, 0)
    assert heard.timing.rate_hz == pytest.approx(rate_hz, rel=1e-4)


@pytest.mark.parametrize(("chip", "gain"), [("ads1299", None), ("ads1298", 6)])
def test_an_ads_gives_the_signal_without_the_electrodes_offset(chip, gain):
    signal = noise(3000, 3, 20000, 1000)
    with listening(Rig(adc(chip, (6, 0, 3), 1000, gain=gain)), signal) as heard:
        heard.listen(1)
    counts = heard.joined("counts")
    played = signal.counts[: len(counts)].astype(float)
    expected = lfilter([1, -1], [1, 2 * np.pi / 1000 - 1], played - played[0], axis=0)
    np.testing.assert_allclose(counts, expected, atol=1)
    assert (len(counts) > 900, heard.timing.lost, heard.batches[-1].off) == (True, 0, 0)


def test_a_short_loss_is_bridged_and_a_long_one_is_a_gap():
    signal = noise(3000, 3, 4095, 1000)
    with listening(Rig(adc(rate_hz=1000)), signal) as heard:
        heard.listen(0.1)
        heard.world.spi_stall_ns = 5_600_000
        heard.listen(0.1)
        short, counts = heard.timing, heard.joined("counts")
        heard.world.spi_stall_ns = 100_200_000
        heard.listen(0.5)
    # The stalled read ends 5.7 periods on: four slots are passed over, and the fifth is read late.
    assert (short.lost, short.late, short.gaps, short.taken) == (4, 1, 0, len(counts) - 4)
    assert (np.diff(counts, axis=0) == 0).all(axis=1).sum() >= 4
    np.testing.assert_array_equal(counts[-25:], signal.counts[len(counts) - 25 : len(counts)])
    assert (heard.timing.lost, heard.timing.gaps) == (4 + 99, 1)
    assert heard.timing.taken + heard.timing.lost == heard.batches[-1].end
    gap = next(at for at, batch in enumerate(heard.batches) if batch.after_gap)
    for batch in heard.batches[gap:]:
        np.testing.assert_array_equal(batch.counts, signal.counts[batch.slot : batch.slot + 25])


def test_frames_are_lost_for_as_long_as_the_adc_is_silent():
    with listening(Rig(adc(rate_hz=1000)), noise(100, 3, 4095, 1000)) as heard:
        heard.listen(1)
        heard.world.adc_fault = AdcFault.SILENT
        heard.listen(1)
        silent, converted = heard.timing, heard.world.conversions
        heard.world.adc_fault = AdcFault.NONE
        heard.listen(1)
    assert 3 * silent.taken == converted
    assert (silent.lost, silent.rate_hz) == pytest.approx((1000, 500), abs=50)
    assert silent.lost <= heard.timing.lost <= silent.lost + 300  # The ADC is tried four times a second.
    assert heard.timing.taken + heard.timing.lost == heard.batches[-1].end


def test_an_ads_counts_each_missed_drdy():
    with listening(Rig(adc("ads1299", rate_hz=1000)), noise(100, 3, 999, 1000)) as heard:
        heard.listen(0.1)
        heard.world.spi_stall_ns = 50_200_000  # Longer than the kernel's queue of edges.
        heard.listen(0.3)
    assert (heard.timing.lost, heard.timing.gaps) == (50, 1)


@pytest.mark.parametrize(
    "fault", [{"spi_stall_ns": 950_000}, {"spi_stall_ns": 1_000_000}, {"damaged_reads": 1}]
)
def test_one_late_or_damaged_read_of_an_ads_costs_one_frame(fault):
    with listening(Rig(adc("ads1299", rate_hz=1000)), noise(100, 3, 999, 1000)) as heard:
        heard.listen(0.1)
        setattr(heard.world, *fault.copy().popitem())
        heard.listen(0.3)
    assert (heard.acquisition.failure, heard.timing.lost, heard.timing.gaps) == (None, 1, 0)
    assert np.abs(heard.joined("counts")).max() < 1000


def test_an_ads_channel_whose_electrode_returns_has_no_transient():
    with listening(Rig(adc("ads1299", rate_hz=1000)), noise(100, 3, 999, 1000)) as heard:
        for off in (0, 0b101, 0):
            heard.world.electrodes_off = off
            heard.listen(0.3)
    assert {batch.off for batch in heard.batches} == {0, 0b101}
    assert np.abs(heard.joined("counts")).max() < 1000


def test_drdy_is_found_where_the_header_is_not_the_first_gpio_chip():
    rig = Rig(adc("ads1299"))
    with chips(rig, noise(100, 3, 999, 500)) as pool:
        pool.world.gpio_chip = 4
        heard = Listener(pool, rig).start()
        heard.listen(0.4)
    assert (heard.acquisition.failure, heard.timing.taken > 150) == (None, True)


def test_a_fifo_that_overflows_between_its_count_and_its_read_swaps_no_axes():
    still = np.tile(np.arange(1, 7) / np.repeat([8192, 65.5], 3), (1, 2))
    with listening(Rig(adc(), TWO_IMUS), noise(100, 3, 4095, 500, still)) as heard:
        heard.listen(0.2)
        heard.world.fifo_stall_ns = 850_000_000
        heard.listen(1.5)
    assert {tuple(each) for each in heard.joined("imu").reshape(-1, 6).tolist()} == {(1, 2, 3, 4, 5, 6)}
    assert heard.timing.imu_taken > 50


def test_frames_that_the_runtime_was_too_slow_for_are_counted():
    with listening(Rig(adc(channels=8, rate_hz=2000)), noise(100, 8, 4095, 2000)) as heard:
        heard.listen(0.1)
        heard.pool.wait(6)
        heard.listen(0.2)
    assert heard.timing.lost > 0
    assert heard.timing.taken + heard.timing.lost == pytest.approx(6.3 * 2000, abs=150)


def test_a_stalled_i2c_bus_costs_imu_samples_but_no_frames():
    with listening(Rig(adc(), TWO_IMUS), noise(100, 3, 4095, 500, RAMP)) as heard:
        heard.listen(0.3)
        heard.world.i2c_stall_ns = 1_500_000_000  # Long enough for both FIFOs to overflow.
        heard.listen(2)
    samples = heard.joined("imu")
    assert (heard.timing.late, heard.timing.lost) == (0, 0)
    assert (samples[:, :6] == samples[:, :1]).all()
    assert heard.timing.imu_lost == pytest.approx(2 * (samples[-1, 0] - len(samples)), abs=4)
    assert heard.timing.imu_lost > 290


def test_clones_work_and_a_few_nacks_cost_nothing():
    rig = Rig(adc(), TWO_IMUS)
    with chips(rig, noise(100, 3, 4095, 500, RAMP)) as pool:
        pool.world.imu_id[:] = 0x72, 0x98
        heard = Listener(pool, rig).start()
        heard.listen(0.3)
        pool.world.i2c_nacks = 2
        heard.listen(0.5)
    assert "ID 0x72, a clone" in heard.acquisition.imu.state.description
    assert (np.diff(heard.joined("imu"), axis=0) == 1).all()
    assert (heard.timing.imu_lost, heard.log) == (0, [])


def test_imus_whose_clocks_differ_stay_together():
    with listening(Rig(adc(), TWO_IMUS), noise(100, 3, 4095, 500, RAMP)) as heard:
        heard.world.imu_fast_ppm[1] = 30_000
        heard.listen(6)
    samples = heard.joined("imu").astype(int)
    assert np.abs(samples[:, 0] - samples[:, 6]).max() <= 5
    assert heard.timing.imu_lost == pytest.approx(0.03 * 600 - 3, abs=2)


@pytest.mark.parametrize(
    ("chip", "faults", "message"),
    [
        ("mcp3008", {"adc_fault": AdcFault.ZEROS}, "all zeros.\nThat is wiring"),
        ("mcp3208", {"adc_fault": AdcFault.ONES}, "all ones.\nThat is wiring"),
        ("ads1299", {"adc_fault": AdcFault.ONES}, "all ones.\nThat is wiring"),
        ("ads1299", {"adc": AdcChip.ADS1298}, "ID is 0x92, which is no ADS1299"),
        ("ads1298", {"gpio_chip": -1}, "/dev/gpiochip0 does not exist"),
        ("mcp3008", {"spi_access": Access.DISABLED}, "raspi-config nonint do_spi 0"),
        ("mcp3008", {"spi_access": Access.DENIED}, "usermod -aG spi"),
    ],
)
def test_an_adc_that_cannot_start_says_why(chip, faults, message):
    rig = Rig(adc(chip))
    with chips(rig, noise(100, 3, 999, 500)) as pool:
        for name, value in faults.items():
            setattr(pool.world, name, value)
        with pytest.raises(CheckError, match=message):
            Listener(pool, rig).start()


@pytest.mark.parametrize(("speed", "most_deg"), [("slow", 1.3), ("medium", 2.0)])
def test_the_angle_follows_the_encoder_through_the_chips_for_a_whole_run(speed, most_deg):
    motion, encoder = hinge_run(speed)
    physical = motion.samples / np.tile(np.repeat([motion.counts_per_g, motion.counts_per_dps], 3), 2)
    received = imu_alone(Signal(np.zeros((1, 1), np.int16), 100, physical), len(encoder))
    angles = angles_at_every_sample(replace(motion, samples=received))[0][:, 2]
    assert len(angles) > 24 * 60 * 100
    assert np.sqrt(np.mean((angles - encoder) ** 2)) < most_deg


def imu_alone(signal, count):
    with chips(Rig(imu=TWO_IMUS), signal, tick_s=1) as pool:
        worker, parts = pool.start(ImuJob(TWO_IMUS)), []
        pool.wait_for_state(worker)
        worker.channel.send(Start(pool.begin(), 1))
        for _ in range(count // 100 + 3):
            pool.wait(1)
            parts += [each for each in worker.receive() if isinstance(each, ImuSamples)]
    assert sum(part.lost for part in parts) == 0
    return np.concatenate([part.samples for part in parts])[:count]
