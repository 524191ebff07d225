"""``export --format tflite``: the file, its C array, the front end that feeds it, and TFLite Micro's set-up."""

from dataclasses import replace

from myoedge.classifiers.cnn.network import Network
from myoedge.core.decision import INTERPRETER_FAULT
from myoedge.firmware_gen.c.assembly import context_for
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.templates import templates_of
from myoedge.firmware_gen.stages.classifiers.cnn.intake import INPUT, arriving_columns, intake, slide
from myoedge.firmware_gen.stages.classifiers.cnn.schedule import Buffer
from myoedge.firmware_gen.tflite.arena import arena_bytes, cmsis_scratch_bytes
from myoedge.firmware_gen.tflite.flatbuffer import operators, tflite_bytes
from myoedge.firmware_gen.tflite.interpreter import network_of
from myoedge.model import Model

_TEMPLATES = templates_of("myoedge.firmware_gen.tflite")


def files(model: Model, name: str) -> dict[str, str | bytes]:
    network = network_of(model)
    content, first = tflite_bytes(network), network.shapes[0]
    values = {
        "name": name,
        "NAME": name.upper(),
        "network": network,
        "columns": first.input_columns,
        "channels": first.inputs,
        "classes": len(model.classes),
        "content": content,
        "operators": operators(network),
        "fault": INTERPRETER_FAULT,
        "arena": arena_bytes(network),
        "scratch": cmsis_scratch_bytes(network),
    }
    sources = generate_c(model, name, classifier_part=_front_end(network, context_for(model, name)))
    del sources["CMakeLists.txt"]  # Each SDK brings TFLite Micro in its own way.
    for suffix in ("tflite.h", "tflite.c", "micro.cpp"):
        sources[f"{name}_{suffix}"] = _TEMPLATES.get_template(f"{suffix}.j2").render(values)
    return {f"{name}.tflite": content, **sources}


def _front_end(network: Network, context: Context) -> Part:
    """In place of the streaming CNN: keep a window of input, and give it to an interpreter at each decision."""
    name, first = context.name, network.shapes[0]
    buffer = Buffer(first.inputs, arriving_columns(network, context), first.input_columns)
    front = intake(network, context, buffer, "\n".join([f"{name}_fill(state);", *slide(INPUT, buffer)]))
    code = f"""#include "{name}_tflite.h"

MYOEDGE_NOINLINE void {name}_fill({name}_state_t *state)
{{
    int8_t *input = {name}_input_tensor();
    uint32_t i;
    state->cnn_failed = !input;
    if (!input) return;
    for (i = {buffer.unread}; i < {buffer.size}; i++) *input++ = (int8_t)(state->{INPUT}[i] - 128);
}}

MYOEDGE_NOINLINE void {name}_interpret({name}_state_t *state, int32_t *scores)
{{
    const int8_t *output = state->cnn_failed ? 0 : {name}_invoke();
    int i;
    state->cnn_failed = !output;
    for (i = 0; i < {context.classes}; i++) scores[i] = output ? output[i] : 0;
}}
"""
    return replace(
        front,
        state=(*front.state, Field("uint8_t", "cnn_failed", (), "the interpreter gave no scores")),
        code=f"{front.code}\n{code}".lstrip(),
        on_decision=f"{front.on_decision}\n{name}_interpret(state, out->scores);".lstrip(),
        no_scores="state->cnn_failed",
        no_scores_fault=f"{name.upper()}_FAULT_INTERPRETER",
    )
