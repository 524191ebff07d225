"""The names and the order that the model file and the fingerprint give to every stored value.

This table is the format, and the dataclasses are free to differ from it. Nothing that a release has stored is
ever renamed, reordered or given another default here, without a migration. The recipe is stored under its
own keys, as in a recipe file.

So a tuned number has two defaults. The one here is what files without it were trained with, and never changes. The
one in its dataclass is what training uses today.
"""

from collections.abc import Mapping
from dataclasses import dataclass

REQUIRED = object()
AS_RELEASED: Mapping[str, object] = {}
"""The default of a value that is itself a record: that record with every value at its default."""


@dataclass(frozen=True)
class Entry:
    """One stored value of a record."""

    name: str
    attribute: str
    """The dataclass's field that holds it."""
    default: object
    """What it is where a file does not say. At this value it is no part of the fingerprint."""


def _record(*required: str, **optional: object) -> Mapping[str, object]:
    """A new value goes last, with the default that decides as models did without it."""
    return dict.fromkeys(required, REQUIRED) | optional


RECORDS = {
    "Model": _record(
        "recipe", "classes", "front", "scaler", "classifier", "yardstick", "control", "rest_mean", "rest_rms",
        "report",
        selected=(),
        simulated=False,
        training_statistics=None,
        channel_names=(),
        health=None,
        training_input=None,
        patterns=None,
        steadying=None,
        direct=None,
        learner=None,
    ),
    "TrainingReport": _record(
        windows=0,
        folds=0,
        accuracy=None,
        macro_f1=None,
        float_accuracy=None,
        notes=(),
        optimistic=False,
        sample_hashes="",
        volts_per_unit=None,
        control=None,
    ),
    "ControlScore": _record(
        contractions=0, stray=None, held=None, wrong_ends=None, false_activations_per_min=None,
        changes_per_hold=None, onset_ms=None, release_ms=None, switch_ms=None, switch_p75_ms=None,
    ),
    "Powers": _record("usual", "firm", "quietest"),
    "TrainingStatistics": _record(
        "lane_channels", "scaler", "levels", "means", "lda", "whole_ring", health=None, powers=None
    ),
    "TrainingInput": _record("lowest", "highest", "bits", "signed", "unit"),
    "Gaussians": _record("means", "covariance", "priors"),
    # The front end
    "FrontEnd": _record(
        "geometry", "scale", "channels", "lane_channels", "filter", "features", motion=None, is_table=False,
        is_envelope=False,
    ),
    "Geometry": _record("rate_hz", "window", "step", "block"),
    "InputScale": _record(gain=(1.0,), offset=(0.0,), low=-32768, high=32767, drift=0.0, passes_counts=True),
    "Filter": _record(
        "offsets", "input_shift", "clamp_bits", "sections", "output_shift", "gain", "sos", "description",
        recentre=0,
    ),
    "Section": _record("sign", "shift", "fine", "b0", "b1", "b2", "a1", "a2"),
    "FeaturePlan": _record("columns", "geometry", "channels", "count", "log", "threshold", defined=()),
    "Definition": _record("name", "formula", "bits"),
    "Column": _record("feature", "part", "lanes"),
    "Scaler": _record("centres", "factors", "shifts", "float_centres", "float_spreads"),
    # IMUs
    "MotionStage": _record("rate_hz", "counts_per_g", "counts_per_dps", "axes", "tuning", "rule", neutral=()),
    "Axes": _record("places", "signs", "offset"),
    "Tuning": _record(
        "step_factor", "step_shift", "weight", "weakest", "still_rate", "largest_bias", "period_shift",
        "smooth_shift", "life",
    ),
    "OrRule": _record(conditions=(), rest=None),
    "Condition": _record("label", "angle", "low", "high"),
    # Classifiers, and their yardsticks
    "Linear": _record("weights", "bias", "logit_scale"),
    "FloatLinear": _record("weights", "bias"),
    "Svm": _record("vectors", "counts", "coefficients", "intercepts", "decay", "logit_scale"),
    "FloatSvm": _record("vectors", "counts", "coefficients", "intercepts", "gamma"),
    "Points": _record("codes", "origin", "shift"),
    "Decay": _record("shift", "limit", "factor"),
    "Knn": _record("points", "labels", "neighbours", "distance", "weights"),
    "FloatKnn": _record("points", "labels", "neighbours", "distance", "weights"),
    "Trees": _record("branches", "thresholds", "values", "bias", logit_bits=None),
    "FloatTrees": _record("branches", "thresholds", "values", "bias"),
    "Branches": _record("roots", "targets", "features", "lefts", "rights"),
    "Bags": _record("members"),
    "FloatBags": _record("members"),
    "Projected": _record("projection", "classifier"),
    "FloatProjected": _record("projection", "yardstick"),
    "Projection": _record("weights", "bias", "shift"),
    "Network": _record("source", "input_gains", "input_shifts", "layers", "logit_scale"),
    "FloatNetwork": _record("source", "input_limits", "layers"),
    "Layer": _record("shape", "weights", "bias", "shifts"),
    "FloatLayer": _record("shape", "weights", "bias"),
    "Shape": _record("kind", "width", "stride", "inputs", "outputs", "columns", "unsigned"),
    "Graph": _record("window", "intake", "layers", "score_offset", "logit_scale"),
    "FloatGraph": _record("graph"),
    "Intake": _record("offsets", "thresholds", "gain", "origin"),
    "GraphLayer": _record(
        "kind", "inputs", "columns", "channels", patches=None, zeros=(), weights=None, table=None, terms=(),
        signs=(), rescale=None,
    ),
    "Patches": _record("starts", "depth", "stride", "input_columns", "input_channels"),
    "Rescale": _record("multipliers", "shifts", "zero", "low", "high"),
    "Perceptron": _record("hidden", "activation", "output", curve=None),
    "FloatPerceptron": _record("hidden", "activation", "output"),
    "Quadratic": _record("weights", "bias", "shifts", "constants", "logit_scale"),
    "FloatQuadratic": _record("weights", "bias", "constants"),
    # After the classifier
    "Control": _record(vote=1, rest=-1, rejection=None, effort=None),
    "Rejection": _record("limit", shift=0, factor=0, floor=0),
    "Effort": _record("shift", "factor", "gate", "slopes"),
    "Patterns": _record(
        "shift", "factor", "profiles", "strictness", "handicaps", "level_weights", "level_shift", "floor",
        tuning=AS_RELEASED,
    ),
    "SteadyTuning": _record(
        limit=8191, gesture_lead=336, rest_lead=104, trailing_shift=2, fall_favours_rest=44, fall_penalty=152,
        fall_limit=2048, quiet_favours_none=320, start_distance=256, near_distance=336, distance_penalty=56,
        far_distance=1408, distance_limit=2048, start_confidence=12800, least_rest_confidence=6400,
        least_support=2560, start_odds=5.0, release_odds=4.0, switch_odds=76.0, drift_odds=3.3, rival_odds=45.0,
        penalty_rise_ms=3000.0, penalty_fall_ms=1500.0, slow_ms=775.0, quick_ms=175.0,
    ),
    "Steadying": _record(
        "start", "release", "guard", "guard_rise", "guard_fall", "toll", "doubt", "slow_rate", "quick_rate"
    ),
    "Direct": _record(
        "rest", "switch", "margins", "shifts", "slopes", "settle", "confirm", pulse=0, hold=0, hold_class=-1
    ),
    # Signal health
    "Health": _record(
        "schedule", "channels", "limits", "hold", "patience", pinned=0, near=0, drifts=False, alone=0,
        tuning=AS_RELEASED,
    ),
    "HealthTuning": _record(
        rail_counts=20, drift_activity=2, hum_shift=1, pure_hum_shift=2, bend_weight=4, span_weight=5,
        suspicion_shift=1, white_suspicion=2, isolated_suspicion=3, period_s=0.052, least_probes_hz=193,
        most_probes_hz=350, good_phase=0.02, close_look=40, stuck_counts=18, quietest_percentile=1.0,
        clipped_s=10.0, extra_hold=2, hardest_effort=4.0, pinned_parts=200,
    ),
    "Schedule": _record("pair", "probes", "lags", "close_look"),
    # Teaching
    "Learner": _record(
        "parameters", "identity", "precision", "weight_shift", "weight_limit", "logit_scale", "apart", "quiet",
        "least_windows", "rows", "trained_classes", "power_shift", "trained_resting", "trained_loudest",
        health=None,
        patterns=None,
    ),
    "Parameters": _record("resting", "amplitudes", "means"),
}  # fmt: skip
"""By the name of the dataclass that holds each."""

ATTRIBUTES = {
    ("Model", "training_statistics"): "baseline",
    ("Steadying", "guard"): "switch_penalty",
    ("Steadying", "guard_rise"): "penalty_rise",
    ("Steadying", "guard_fall"): "penalty_fall",
    ("Steadying", "toll"): "cusum_drift",
    ("Steadying", "doubt"): "rival_limit",
    ("Health", "patience"): "clipped_periods",
    ("Health", "pinned"): "pinned_probes",
    ("Health", "near"): "pinned_counts",
    ("Health", "alone"): "isolated_share",
}
"""The dataclass's field, where it is not named as the stored value is."""

FINGERPRINTED = ("classes", "front", "scaler", "classifier", "control")
"""The values of a model that decide, and that every model has."""
FINGERPRINTED_WHERE_PRESENT: tuple[str, ...] = ("health", "patterns", "steadying", "direct", "learner")
"""Those that decide in the models that have them. A new one goes last."""


def entries(cls: type) -> tuple[Entry, ...]:
    """What is stored of a dataclass, or of the one that it extends."""
    for base in cls.__mro__:
        if record := RECORDS.get(base.__name__):
            return tuple(
                Entry(name, ATTRIBUTES.get((base.__name__, name), name), default)
                for name, default in record.items()
            )
    raise LookupError(f"{cls.__name__} is not in RECORDS, so it cannot be stored")
