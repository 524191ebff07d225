"""The float models that a study can name as classifiers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FloatModel:
    """A classifier in floating point only: a study can score it, but no board can run it."""

    fit: str
    """A function of the inputs, their labels, the options and a seed, which returns a function that scores."""
    package: str = "keras"
    extra: str = "cnn"
    reads_signal: bool = False


_HERE = "myoedge.study.float_models"

FLOAT_MODELS = {
    "lstm": FloatModel(f"{_HERE}.networks:lstm"),
    "rnn": FloatModel(f"{_HERE}.networks:rnn"),
    "cnn-bilstm": FloatModel(f"{_HERE}.networks:cnn_bilstm"),
    "cnn-rnn": FloatModel(f"{_HERE}.networks:cnn_rnn"),
    "spectrogram-cnn": FloatModel(f"{_HERE}.networks:spectrogram_cnn", reads_signal=True),
    "spectrogram-cnn-rows": FloatModel(f"{_HERE}.networks:spectrogram_cnn_rows", reads_signal=True),
    "hmm": FloatModel(f"{_HERE}.hmm:fit", "hmmlearn", "study"),
}
