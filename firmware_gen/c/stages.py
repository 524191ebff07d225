"""The C of each of the reference's ``STAGES``, in a method of the same name. Their order is the reference's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from myoedge.firmware_gen.emit.part import Context, Part
from myoedge.firmware_gen.stages import control, direct, health, motion, steady
from myoedge.firmware_gen.stages.features.part import part as features_part
from myoedge.firmware_gen.stages.learner.part import learner_part
from myoedge.firmware_gen.stages.scaling import scaling_part
from myoedge.model import Model


@dataclass(frozen=True)
class StageWriters:
    """Each method gives its stage's parts, and none where the model lacks the stage."""

    model: Model
    context: Context
    classifier_part: Part

    def front(self) -> Iterator[Part]:
        if plan := self.model.front.features:
            yield replace(features_part(plan, self.context), observed_as="FEATURES")
        if stage := self.model.front.motion:
            yield replace(motion.part(stage, self.context), observed_as="MOTION")

    def scaling(self) -> Iterator[Part]:
        yield replace(scaling_part(self.model.scaler, self.context), observed_as="FEATURES")

    def classifier(self) -> Iterator[Part]:
        yield replace(self.classifier_part, observed_as="CLASSIFIER")

    def choice(self) -> Iterator[Part]:
        best = f"myoedge_best(out->scores, {self.context.name.upper()}_CLASSES)"
        yield Part(on_decision=f"const int16_t best = {best};\nout->label = best;", sets=("label",))
        if self.model.learner and self._is_steadied:
            yield Part(on_decision=f"{self.context.name}_profile(&state->learner, (uint8_t)best);")

    def rejection(self) -> Iterator[Part]:
        if rule := self.model.control.rejection:
            yield control.rejection_part(rule, self.context)

    def power(self) -> Iterator[Part]:
        if effort := self.model.control.effort:
            yield control.power_part(effort, self.context)

    def label_rules(self) -> Iterator[Part]:
        yield Part(on_decision=self._rules("label"))

    def no_scores(self) -> Iterator[Part]:
        if condition := self.classifier_part.no_scores:
            yield Part(on_decision=f"if ({condition}) out->label = -1;")

    def vote(self) -> Iterator[Part]:
        if self.model.control.vote > 1:
            yield control.vote_part(self.model.control.vote, self.context)

    def health(self) -> Iterator[Part]:
        if self.model.health:
            yield health.part(self.model.health, self.context)

    def interpreter_fault(self) -> Iterator[Part]:
        condition, fault = self.classifier_part.no_scores, self.classifier_part.no_scores_fault
        if fault:
            yield Part(
                on_decision=f"if ({condition}) {{\n    out->fault = {fault};\n    out->fault_channel = 0;\n}}"
            )

    def action(self) -> Iterator[Part]:
        model = self.model
        if model.direct:
            yield direct.part(model.direct, self.context)
        elif model.patterns and model.steadying:
            yield steady.part(model.patterns, model.steadying, model.control.rest, self.context)
        else:
            action = "out->label"
            if model.health or self.classifier_part.no_scores_fault:
                action = "(int16_t)(out->fault ? -1 : out->label)"
            yield Part(on_decision=f"out->action = {action};", sets=("action",))

    def action_rules(self) -> Iterator[Part]:
        if self._is_steadied:
            yield steady.overruling_part(self._rules("action"))

    def speed(self) -> Iterator[Part]:
        effort = self.model.control.effort
        if effort and effort.slopes and not self.model.direct:
            yield control.speed_part(effort, self.context, "action" if self._is_steadied else "label")

    def learner(self) -> Iterator[Part]:
        if self.model.learner:
            yield learner_part(self.model, self.model.learner, self.context)

    @property
    def _is_steadied(self) -> bool:
        return bool(self.model.patterns and self.model.steadying and not self.model.direct)

    def _rules(self, field: str) -> str:
        """The rest gate and then the OR rule, on that field of the decision."""
        stage, gate = self.model.front.motion, control.rest_gate(self.model.control, self.context, field)
        return f"{gate}\n{motion.or_rule(stage, self.context, field) if stage else ''}".strip()
