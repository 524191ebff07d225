"""Delimited text reads the same however it was saved, and damage is never silent."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoedge.core.errors import InputError
from myoedge.data.load import load
from myoedge.data.readers import delimited
from support.recordings import counts, labels_of, lines, noted, samples_of, write

SIGNAL = counts(200, 2) / 100
LABELS = ["rest"] * 100 + ["fermé"] * 100
CLEAN = lines(np.arange(200) / 500, SIGNAL, LABELS, header="time,flexor,extensor,label")


def european(row, delimiter=";"):
    return row.replace(",", delimiter).replace(".", ",")


FORMS = {
    "semicolons": [row.replace(",", ";") for row in CLEAN],
    "decimal commas": [european(row) for row in CLEAN],
    "tabs and decimal commas": [european(row, "\t") for row in CLEAN],
    "spaces and decimal commas": [european(row, " ") for row in CLEAN],
    "quoted decimal commas": ['"' + european(row, '","') + '"' for row in CLEAN],
    "tabs": [row.replace(",", "\t") for row in CLEAN],
    "bars": [row.replace(",", " | ") for row in CLEAN],
    "aligned": ["".join(cell.rjust(10) for cell in row.split(",")) for row in CLEAN],
    "spaces after commas": [row.replace(",", ", ") for row in CLEAN],
    "quotes": ['"' + row.replace(",", '","') + '"' for row in CLEAN],
    "trailing commas": [row + "," for row in CLEAN],
    "trailing commas on data alone": [CLEAN[0], *(row + "," for row in CLEAN[1:])],
    "upper case header": [CLEAN[0].upper(), *CLEAN[1:]],
    "title": ["Session 3, left arm", "", *CLEAN],
    "padded title": ["Session 3,,,", ",,,", *CLEAN],
    "separator line": ["sep=;", *(row.replace(",", ";") for row in CLEAN)],
    "commented header": ["# " + CLEAN[0], *CLEAN[1:]],
    "row of units": [CLEAN[0], "s,mV,mV,", *CLEAN[1:]],
    "empty rows": [*CLEAN[:50], "", ",,,", "  ", *CLEAN[50:], "", ""],
    "empty row after each": [each for row in CLEAN for each in (row, "")],
    "comments": [*CLEAN[:50], "# moved the arm", *CLEAN[50:]],
    "pandas index": ["," + CLEAN[0], *(f"{at},{row}" for at, row in enumerate(CLEAN[1:]))],
    "no header": CLEAN[1:],
    "minus signs": [row.replace("-", "\u2212") for row in CLEAN],
}


def assert_is_clean(dataset):
    np.testing.assert_array_equal(samples_of(dataset), SIGNAL)
    assert (labels_of(dataset), dataset.rate_hz, len(dataset.recordings)) == (LABELS, 500, 1)


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_reads_as_the_clean_file(tmp_path, form):
    assert_is_clean(load(write(tmp_path / "a.csv", FORMS[form])))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_and_line_end_reads_as_the_clean_file(tmp_path, encoding, end):
    assert_is_clean(load(write(tmp_path / "a.csv", CLEAN, encoding, end)))


@pytest.mark.parametrize("piece", [1500, 2048, 4001])
def test_a_file_longer_than_one_piece_keeps_its_rows_and_line_numbers(tmp_path, monkeypatch, piece):
    monkeypatch.setattr(delimited, "_PIECE_CHARACTERS", piece)
    dataset = load(write(tmp_path / "a.csv", [*CLEAN[:180], "oops", *CLEAN[180:]]))
    assert_is_clean(dataset)
    assert noted(dataset, "line 181")


def test_a_last_line_with_no_line_end_is_kept(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(CLEAN), "utf-8")
    assert_is_clean(load(tmp_path / "a.csv"))


def test_whole_numbers_at_the_top_do_not_round_later_fractions(tmp_path):
    signal = counts(900, 2).astype(float)
    signal[777, 1] = 1.5
    rows = [f"{a:g},{b:g}" for a, b in signal]
    np.testing.assert_array_equal(samples_of(load(write(tmp_path / "a.csv", rows))), signal)


def test_one_column_with_decimal_commas_is_one_channel(tmp_path):
    dataset = load(write(tmp_path / "a.csv", [european(row) for row in lines(SIGNAL[:, 0])]))
    np.testing.assert_array_equal(samples_of(dataset), SIGNAL[:, :1])


def test_a_few_long_rows_are_channels(tmp_path):
    signal = counts(600, 4)
    np.testing.assert_array_equal(samples_of(load(write(tmp_path / "a.csv", lines(signal.T)))), signal)


def test_the_header_that_pandas_numbers_is_no_sample(tmp_path):
    signal = counts(100, 4)
    np.testing.assert_array_equal(
        samples_of(load(write(tmp_path / "a.csv", lines(signal, header="0,1,2,3")))), signal
    )


def test_a_rate_above_the_header_is_used_and_a_baud_rate_is_not(tmp_path):
    rows = lines(counts(), header="a,b,c")
    assert load(write(tmp_path / "a.csv", ["Baud rate: 9600", "Sampling rate: 2 kHz", *rows])).rate_hz == 2000
    assert load(write(tmp_path / "b.csv", ["Baud rate: 9600", *rows])).rate_hz is None


ADC = counts(600, 2, size=20) + 512
BOOT = ["ets Jun  8 2016 00:22:57", "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)", "Sensor ready"]


def stamped(rows):
    """As the serial monitor stamps them: 200 a second, in bursts of six."""
    return [
        f"23:59:{58 + at // 6 * 0.03:06.3f} -> {row}".replace("23:59:60", "00:00:00")
        for at, row in enumerate(rows)
    ]


@pytest.mark.parametrize(
    "row", ["{},{}", "{} {}", "{}\t{}\t", "a:{},b:{}", "EMG 1: {}\tEMG 2: {}", "x={} y={}", "[{}, {}]"]
)
@pytest.mark.parametrize("clock", [False, True])
def test_a_serial_log_reads_past_its_boot_text(tmp_path, row, clock):
    rows = [row.format(*frame) for frame in ADC]
    boot = [f"23:59:57.100 -> {line}" for line in BOOT] if clock else BOOT
    dataset = load(write(tmp_path / "log.txt", [*boot, *(stamped(rows) if clock else rows)]))
    np.testing.assert_array_equal(samples_of(dataset), ADC)
    assert (dataset.rate_hz, len(dataset.recordings)) == (200 if clock else None, 1)


@pytest.mark.parametrize(("first", "last"), [("498", "512"), ("2,498", "512,4"), (",498", "512,")])
def test_cut_first_and_last_lines_are_dropped(tmp_path, first, last):
    (tmp_path / "log.txt").write_text("\n".join([first, *lines(ADC), last]))
    dataset = load(tmp_path / "log.txt")
    np.testing.assert_array_equal(samples_of(dataset), ADC)
    assert noted(dataset, "line 1")


def test_a_cut_label_makes_no_class(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join([*CLEAN, "0.4,0.1,0.2,fer"]), "utf-8")
    assert_is_clean(load(tmp_path / "a.csv"))


@pytest.mark.parametrize("bad", ["512,49812,500", "512", "512,nan", "inf,3", "51\x002,?", '"512,3', "512,"])
def test_a_few_damaged_rows_are_dropped_and_counted(tmp_path, bad):
    rows = lines(ADC)
    dataset = load(write(tmp_path / "log.txt", [*rows[:40], bad, *rows[40:300], bad, *rows[300:]]))
    np.testing.assert_array_equal(samples_of(dataset), ADC)
    assert noted(dataset, "log.txt", "2 damaged rows", "line 41")


def test_damaged_rows_together_leave_a_gap(tmp_path):
    rows = lines(ADC)
    dataset = load(write(tmp_path / "log.txt", [*rows[:200], *["nan,nan"] * 5, *rows[200:]]))
    assert [(each.first_frame, len(each.samples)) for each in dataset.recordings] == [(0, 200), (200, 400)]


REFUSED = {
    "is empty": [" "],
    "no rows of numbers": ["time,ch1,label"],
    "line 6 has 1 values": [row if at % 10 != 5 else "3" for at, row in enumerate(lines(ADC))],
    "line 6 is the first": [row if at % 10 != 5 else "3,nan" for at, row in enumerate(lines(ADC))],
    "names 3 columns, but its rows have 2": lines(ADC, header="ch1,ch2,label"),
    "thousands or decimals": [f"{a + 490:,}\t{b:,}" for a, b in ADC],
    "characters": ["1," * 600_000],
    "the limit is 256": lines(counts(70, 300)),
    "damaged rows": [f"{'ab'[at % 2]}:{value}" for at, value in enumerate(ADC[:, 0])],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_name_the_cause_and_a_cure(tmp_path, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        load(write(tmp_path / "bad.csv", REFUSED[cause]))
    assert "bad.csv" in str(caught.value)
    assert len(str(caught.value).splitlines()) == 2


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 900), st.sampled_from(b'\0\n\r,;"-.e:x\xff ')), max_size=6),
    st.integers(0, 900),
)
def test_damaged_bytes_give_finite_data_or_an_input_error(tmp_path_factory, changes, length):
    content = bytearray("\n".join(CLEAN[:50]).encode())
    for at, byte in changes:
        content[at] = byte
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes(content[: len(content) - length])
    try:
        dataset = load(path)
    except InputError as error:
        assert "fuzzed.csv" in str(error)
        assert "cannot be read as" not in str(error)
    else:
        assert np.isfinite(samples_of(dataset)).all()
