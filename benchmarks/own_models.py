"""The accuracy and cost of Keras networks and scikit-learn estimators on the reference workload's recordings.

    python benchmarks/own_models.py networks
    python benchmarks/own_models.py estimators

Every model is replayed on the emulated Cortex-M0+ and Cortex-M4, and a mismatch ends the run.
"""

import argparse

import numpy as np
from classifiers import on_both_boards, row
from workload import RECIPE, recordings

import myoedge
from myoedge.classifiers.cnn.backend import load_keras
from myoedge.hil.replay.costs import excerpt
from myoedge.windows import is_uniform

WINDOW, STEP = 200, 50


def plain(layers, x):
    x = layers.MaxPooling1D(5)(layers.Conv1D(16, 5, activation="relu")(x))
    return layers.Conv1D(16, 3, activation="relu")(x)


def residual(layers, x):
    x = layers.Conv1D(16, 5, strides=5, activation="relu")(x)
    y = layers.Conv1D(16, 3, padding="same", activation="relu")(x)
    return layers.ReLU()(layers.Add()([x, layers.Conv1D(16, 3, padding="same")(y)]))


NETWORKS = {"Two `Conv1D` and a max pool": plain, 'Three `Conv1D`, two `"same"`, with a skip': residual}


def labelled_windows(dataset):
    windows, labels = [], []
    for each in dataset.recordings:
        ends = np.arange(WINDOW, len(each.samples) + 1, STEP)
        ends = ends[is_uniform(each.labels, ends, WINDOW) & (each.labels[ends - 1] >= 0)]
        windows.append(each.samples[ends[:, None] + np.arange(-WINDOW, 0)])
        labels.append(each.labels[ends - 1])
    return np.concatenate(windows).astype(np.float32), np.concatenate(labels)


def costs(model, test):
    """The classifier's worst-case instructions on each board, then the model's flash and RAM."""
    results = on_both_boards(model, excerpt(model, test, steps=1), stages=True)
    return (
        *(each.stage_costs["classifier"].max for each in results),
        results[1].flash_bytes,
        results[1].ram_bytes,
    )


def networks():
    keras, (train, test) = load_keras("this benchmark"), recordings()
    (x, labels), (unseen, truth) = labelled_windows(train), labelled_windows(test)
    scale = 1 / float(x.std())
    row("Network", "Keras", "Imported", "`emu-m0`", "`emu-m4`", "Flash (M4)", "RAM (M4)", "Unstreamed (M4)")
    row("---", *["--:"] * 7)
    for title, body in NETWORKS.items():
        keras.utils.set_random_seed(0)
        window = keras.Input(x.shape[1:])
        pooled = keras.layers.GlobalAveragePooling1D()(body(keras.layers, window))
        network = keras.Model(window, keras.layers.Dense(len(train.classes), activation="softmax")(pooled))
        network.compile(keras.optimizers.Adam(0.01), "sparse_categorical_crossentropy")
        network.fit(x * scale, labels, batch_size=64, epochs=10, verbose=0)
        model, apart = (
            myoedge.import_network(network, train, {"window.step_ms": step}, input_scale=scale)
            for step in (STEP, WINDOW)
        )
        floating = np.mean(network.predict(unseen * scale, 256, verbose=0).argmax(axis=1) == truth)
        accuracies = (f"{100 * each:.1f}" for each in (floating, myoedge.evaluate(model, test).accuracy))
        row(title, *accuracies, *costs(model, test), costs(apart, test)[1])


def estimators():
    from sklearn.decomposition import PCA
    from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
    from sklearn.linear_model import RidgeClassifier
    from sklearn.naive_bayes import GaussianNB
    from sklearn.neural_network import MLPClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.svm import SVC

    train, test = recordings()
    row("Estimator", "Float", "Integer", "`emu-m0`", "`emu-m4`", "Flash (M4)", "RAM (M4)")
    row("---", *["--:"] * 6)
    for title, estimator in {
        "`RidgeClassifier()`": RidgeClassifier(),
        "`GaussianNB()`": GaussianNB(),
        "`QuadraticDiscriminantAnalysis(reg_param=0.01)`": QuadraticDiscriminantAnalysis(reg_param=0.01),
        "`MLPClassifier(32)`": MLPClassifier(32),
        "`PCA(12)`, then `SVC()`": make_pipeline(PCA(12), SVC()),
    }.items():
        model = myoedge.train(train, RECIPE, estimator=estimator)
        result = myoedge.evaluate(model, test)
        row(title, f"{100 * result.float_accuracy:.1f}", f"{100 * result.accuracy:.1f}", *costs(model, test))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=["networks", "estimators"])
    {"networks": networks, "estimators": estimators}[parser.parse_args().table]()
