"""The two parts of a teachable model: its classifier, and the learner that ends each decision."""

import numpy as np

from myoedge.firmware_gen.emit.kernels import struct_constant
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.templates import templates_of
from myoedge.firmware_gen.emit.text import define, table
from myoedge.learner.stage import Learner
from myoedge.model import Model

_TEMPLATES = templates_of("myoedge.firmware_gen.stages.learner")
_CODE_BYTES, _LESSON_BYTES = 5500, 20


def classifier_part(model: Model, learner: Learner, context: Context) -> Part:
    """In place of the linear classifier's, whose weights would be in flash."""
    name, block = context.name, np.frombuffer(learner.block, np.uint8)
    triangle = learner.precision[np.tril_indices(context.features)]
    tables = [
        table("int16_t", f"{name}_precision", triangle, "The inverse of the covariance: its lower triangle."),
        table(
            "int32_t",
            f"{name}_apart",
            learner.apart,
            "Nearer than this, two means are too alike.",
            context.class_names,
        ),
        table("uint8_t", f"{name}_exported", block, f"The {name}_parameters_t that init starts with."),
        define(
            f"{name.upper()}_TRAINED_RESTING", learner.trained_resting, "the amplitude of rest in training"
        ),
        define(f"{name.upper()}_TRAINED_LOUDEST", learner.trained_loudest, "and of the loudest class"),
    ]
    members = vars(learner) | {
        "precision": f"{name}_precision",
        "apart": f"{name}_apart[0]",
        "features": f"{name.upper()}_FEATURES",
        "classes": f"{name.upper()}_CLASSES",
        "rest": model.control.rest,
    }
    structure = struct_constant("myoedge_learner.h", "myoedge_structure_t", f"{name}_structure", members)
    tables.append(f"\nstatic {structure}")
    return Part(
        kernels=("myoedge_lesson.h",),
        code=_render("classifier.c", model, learner, context, tables="".join(tables)),
        on_decision=f"{name}_classify(&state->learner, features, out->scores);",
        no_scores="state->learner.lesson.unsolved",
        flash_bytes=triangle.nbytes + learner.apart.nbytes + block.nbytes,
        code_bytes=_CODE_BYTES,
        avr_code_bytes=_CODE_BYTES,
        stack_bytes=4 * context.classes + 24,
    )


def learner_part(model: Model, learner: Learner, context: Context) -> Part:
    """It comes after every other part."""
    name = context.name
    constants = define(f"{name.upper()}_IDENTITY", learner.identity, "in all parameters that suit this model")
    constants += define(f"{name.upper()}_TRAINED_CLASSES", learner.trained_classes, "spare slots follow them")
    return Part(
        kernels=("myoedge_lesson.h", "myoedge_slots.h"),
        state=(Field(f"{name}_learner_t", "learner", struct_bytes=_state_bytes(model, learner, context)),),
        types=f"{constants}\n{_render('types.h', model, learner, context)}",
        interface=_render("interface.h", model, learner, context),
        code=_render("learner.c", model, learner, context),
        on_init=f"{name}_forget(state);\n{name}_restart(state);",
        on_decision=f"{name}_learn(state, features, out);",
        stack_bytes=60,
    )


def _is_proportional(model: Model) -> bool:
    return "speed" not in model.legend.unused


def _state_bytes(model: Model, learner: Learner, context: Context) -> int:
    classes, features = context.classes, context.features
    profiles, slopes = (2 * classes + 1) * bool(model.steadying), 2 * classes * _is_proportional(model)
    derived = 2 * classes * features + 5 * classes + 7 + profiles + slopes
    size = 2 * len(learner.block) + _LESSON_BYTES + 4 * max(classes, features) + derived
    return size + -size % 4


def _render(template: str, model: Model, learner: Learner, context: Context, tables: str = "") -> str:
    name, capitals = context.name, context.name.upper()
    return _TEMPLATES.get_template(f"{template}.j2").render(
        name=name, NAME=capitals, context=context, learner=learner, rest=model.control.rest, tables=tables,
        patterns=model.patterns, steadied=bool(model.steadying), proportional=_is_proportional(model),
        means_bytes=len(learner.block) - 12 - 2 * context.classes, slices=learner.slices,
    )  # fmt: skip
