"""What a training report adds to its figures: how far to trust them, and what the data were."""

from dataclasses import replace

from myoedge.data.independence import doubt_about_folds
from myoedge.data.overlap import sample_hashes
from myoedge.data.recording import Dataset
from myoedge.model import TrainingReport
from myoedge.recipe import Recipe

_KNN_ADVICE = (
    "knn on unprojected features can be up to 10 points behind lda. srda = true, in the recipe's [classifier] "
    "table, wins most of that back."
)
_NEAR_CHANCE = 1.1
_CHANCE_ADVICE = "Check the labels and the electrodes with `myoedge inspect`."
_LEVEL_ADVICE = "Where the resting level drifts between recordings, add its changes: --features mav,wl."


def with_cautions(
    report: TrainingReport, dataset: Dataset, recipe: Recipe, level_only: bool = False
) -> TrainingReport:
    """The report with its warnings, and with what later data are compared against.

    ``level_only`` says that the model reads nothing but an envelope's level.
    """
    doubt = None if report.accuracy is None else doubt_about_folds(dataset)
    notes = [f"the accuracy may be optimistic: {doubt}"] if doubt else []
    if report.accuracy is not None and report.accuracy < _NEAR_CHANCE / len(dataset.classes):
        notes.append(
            f"the accuracy is no better than guessing. {_LEVEL_ADVICE if level_only else _CHANCE_ADVICE}"
        )
    notes += [_KNN_ADVICE] if recipe.classifier_name == "knn" and not recipe.srda else []
    return replace(
        report,
        notes=(*report.notes, *notes),
        optimistic=doubt is not None,
        sample_hashes=sample_hashes(dataset),
        volts_per_unit=dataset.volts_per_unit,
    )
