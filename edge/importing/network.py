"""From a user's own network and recordings to a model."""

import os
from dataclasses import replace

import numpy as np

from myoedge.arguments import DataLike, RecipeLike, as_dataset, as_recipe
from myoedge.classifiers.imported.graph import Graph, Options
from myoedge.classifiers.imported.layers import GraphLayer, Patches
from myoedge.classifiers.imported.lowering import Lowered, check_operators, lower
from myoedge.classifiers.imported.tflite import MAX_BYTES, Source, read_tflite
from myoedge.classifiers.table import IMPORTED
from myoedge.control.plan import plan_rejection
from myoedge.core.errors import InputError, counted, errors_within, wrong_type
from myoedge.core.files import as_path
from myoedge.core.progress import Progress, silent
from myoedge.core.schema import from_plain
from myoedge.data.names import natural_key
from myoedge.importing.front import example_windows, plan_intake, plan_window, without_loss
from myoedge.model import Model
from myoedge.recipe import Recipe
from myoedge.training.cautions import with_cautions
from myoedge.training.fitting import classify_windows, fit_model
from myoedge.training.trainer import check_classes
from myoedge.windows import Windows, extract_with_streams

_CHECKED_WINDOWS = 1000
_MOST_SATURATED, _FEWEST_LEVELS = 0.2, 8


def import_network(
    network: object,
    dataset: DataLike,
    recipe: RecipeLike = None,
    *,
    input_scale: float | None = None,
    progress: Progress = silent,
) -> Model:
    """Make a model of your own network: a full-int8 ``.tflite`` file, its bytes, or a Keras model.

    The window is the network's input, and its outputs are the data's classes in their natural order. It is given
    the recordings' values times ``input_scale`` (1 by default), with no filter unless ``recipe`` asks for one.
    The data teach the action and the signal's health, and set a Keras model's int8 ranges. No weight is trained.
    """
    recipe = _recipe(as_recipe(recipe), input_scale)
    factor = from_plain(Options, recipe.classifier_options, "classifier").input_scale
    source = None if hasattr(network, "layers") else read_network(network)
    dataset = as_dataset(dataset, recipe, progress)
    if dataset.is_table or dataset.rate_hz is None:
        raise InputError(
            "the data are a feature table."
            if dataset.is_table
            else "the recordings do not state their sample rate.",
            "An imported network reads a signal. Give its rate with --rate HZ.",
        )
    lanes = len(recipe.features.channels) or dataset.channels
    if source is None:
        from myoedge.classifiers.imported.keras_model import KerasNetwork

        keras = KerasNetwork(network, lanes)
        front = plan_window(dataset, recipe, keras.window)
        source = keras.quantised(factor * example_windows(front, dataset))
    lowered = lower(source, lanes)
    front = without_loss(plan_window(dataset, recipe, lowered.window), dataset, recipe, lowered, factor)
    recipe = recipe.changed({"window.length_ms": front.geometry.window_ms})
    windows, streams = extract_with_streams(front, dataset, progress)
    check_classes(windows)
    graph = Graph(
        lowered.window, plan_intake(front, lowered, factor), _in_class_order(lowered, windows), lowered.score_offset,
        lowered.logit_scale,
    )  # fmt: skip
    model = fit_model(windows, recipe, graph, progress, streams=streams)
    rejection = plan_rejection(recipe.control.reject, graph.logit_scale, graph.least_score)
    model = replace(model, control=replace(model.control, rejection=rejection))
    notes = (*model.report.notes, *_file_notes(source), *_data_notes(model, graph, windows))
    return replace(model, report=with_cautions(replace(model.report, notes=notes), dataset, recipe))


def read_network(network: object) -> Source:
    """A ``.tflite`` file or its bytes, once it is known to hold only operators that we have."""
    if isinstance(network, Source):
        return network
    if isinstance(network, bytes | bytearray | memoryview):
        source = read_tflite(bytes(network))
        check_operators(source)
        return source
    if not isinstance(network, str | os.PathLike):
        raise wrong_type("network", network, "the path of a .tflite file, its bytes, or a Keras model")
    path = as_path(network)
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.", "Give the .tflite file first.") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES >> 20} MiB.", "No microcontroller holds such a network.")
    with errors_within(path):
        return read_network(content)


def _recipe(recipe: Recipe, input_scale: float | None) -> Recipe:
    """What would be chosen for a recipe is turned off, as the network was trained without it."""
    if recipe.training.augment or recipe.features.top_k or recipe.features.define:
        raise InputError(
            "--augment, --top-k and --define are for training, and an imported network is not trained.",
            "Leave them out.",
        )
    changes: dict[str, object] = {"classifier.name": IMPORTED}
    if input_scale is not None:
        changes["classifier.input_scale"] = Options(
            from_plain(float, input_scale, "--input-scale")
        ).input_scale
    changes |= {
        f"filter.{key}": "off" for key in ("bandpass_hz", "notch_hz") if getattr(recipe.filter, key) == "auto"
    }
    return recipe.changed(changes)


def _in_class_order(lowered: Lowered, windows: Windows) -> tuple[GraphLayer, ...]:
    """The layers, with the outputs in the data set's order if that is not the natural one."""
    classes, outputs = (
        [windows.dataset.classes[each] for each in np.unique(windows.labels)],
        lowered.layers[-1].channels,
    )
    natural = sorted(classes, key=natural_key)
    if len(classes) != outputs:
        raise InputError(
            f"the network has {counted(outputs, 'output')}, but the data have {len(classes)} classes: "
            f"{', '.join(natural)}.",
            "Give recordings of exactly its classes; --where leaves some out.",
        )
    if classes == natural:
        return lowered.layers
    starts = np.array([[natural.index(name)] for name in classes], np.int32)
    patches = Patches(starts, 1, 0, 1, outputs)
    return (*lowered.layers, GraphLayer("copy", (len(lowered.layers),), 1, outputs, patches, (0,)))


def _file_notes(source: Source) -> list[str]:
    notes = []
    if source.writer == "myoedge":
        notes.append(
            "myoedge exported this network. The file holds neither its model's filter nor its channels' gains, "
            "so it is given the values as they are. The .myo file has all three."
        )
    if any(each.name == "SPACE_TO_BATCH_ND" for each in source.operators):
        notes.append(
            "the converter wrote a dilation as SPACE_TO_BATCH_ND, which TFLite Micro sizes and pads wrongly. The "
            "model computes what the network means. Convert with a batch size of 1 to compare the two."
        )
    return notes


def _data_notes(model: Model, graph: Graph, windows: Windows) -> list[str]:
    """Whether the network and the data seem to belong together."""
    inputs = graph.intake.apply(windows.signal[:: max(1, len(windows.signal) // 50_000)])
    saturated, levels = float(np.isin(inputs, (-128, 127)).mean()), len(np.unique(inputs))
    some = windows.take(np.arange(0, len(windows), max(1, len(windows) // _CHECKED_WINDOWS)))
    right = float((classify_windows(model, some)[0] == some.labels).mean())
    notes = [
        f"the network labels {100 * right:.1f} % of the windows rightly. It may have been trained on them."
    ]
    if saturated > _MOST_SATURATED:
        notes.append(
            f"{100 * saturated:.0f} % of the samples are at the ends of its input. Check --input-scale."
        )
    elif levels < _FEWEST_LEVELS:
        notes.append(f"the samples use {levels} of its input's 256 levels. Check --input-scale.")
    elif right < 1.5 / len(model.classes):
        notes.append("that is near chance. Check --input-scale, the filter, and the order of the classes.")
    return notes
