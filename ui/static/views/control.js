// Control: the hand follows the action. Steadiness, poses, arming and teaching.

import { h, region, row, setText, stack } from "../dom.js";
import { curlsOf, drawnHand, servoNames } from "../hand.js";
import { drawHistory } from "../history.js";
import { now } from "../link.js";
import * as parts from "../parts.js";
import { poseEditor } from "../poses.js";
import { prompt } from "../prompt.js";

const { button, card, field, hint, input, note, percent } = parts;

export const title = "Control";
export const purpose = "The hand is drawn from the controller's own servo angles.";

export function create() {
  const [live, prompting] = [livePanel(), prompt()];
  const lesson = card("Lesson", prompting);
  const canvas = h("canvas.history", { role: "img", "aria-label": "The actions of the last twelve seconds" });
  const command = region(parts.commandBox);
  const legend = hint("The last 12 s. A bar is the action; a thin line is a window that looked like something else.");
  const [side, teach] = [[servoPanel(), steadinessPanel(), poseEditor()], teachPanel()];
  teach.classList.add("last");
  const main = stack(lesson, live, card("History", canvas, legend, command), teach);
  const columns = h("div.columns.reordered", main, h("div.stack.side", side));

  function show(state) {
    parts.takeOver(lesson, live, state.takes.lesson?.active);
    command.show(state.source.run);
    [live, ...side, teach].forEach((panel) => panel.show(state));
  }

  function draw() {
    if (lesson.hidden) live.draw();
    else prompting.draw(now.state.takes.lesson);
    drawHistory(canvas, now.decisions, now.state.model);
  }

  const why = "The hand follows a model's decisions.";
  return parts.gated({ needs: ["source", "model", "run"], why }, columns, show, draw);
}

function gauge(name) {
  const [value, filled] = [h("span"), parts.bar()];
  const element = h("div.gauge", h("span", name), value, filled);
  element.set = (share, text) => (setText(value, text ?? percent(share)), filled.set(share ?? 0));
  return element;
}

function cautions(fault, isStranger) {
  const stranger = "This model was trained on simulated signals, and will not know a person's gestures.";
  return [fault && note("fault", h("strong", "Safe state: "), fault), isStranger && note("warning", stranger)];
}

function livePanel() {
  const hand = drawnHand("The hand, as the controller moves it");
  const [action, confidence, speed] = [h("strong.name", { id: "action" }), gauge("Confidence"), gauge("Speed")];
  const heading = region((name, simulated) => [`Hand · ${name} `, parts.simulatedBadge(simulated)], h("span"));
  let cells = [];
  const angles = region((names) => {
    cells = names.map(() => h("strong"));
    return names.map((name, servo) => h("div", h("span", name), cells[servo]));
  }, h("div.angles"));
  const fault = region(cautions, stack({ role: "status" }));
  const words = h("div.words", h("span.step", "Action"), action, confidence, speed);
  const element = card(heading, h("div.prompt.holding", hand, words), angles, fault);
  element.show = (state) => {
    heading.show(state.model.name, state.source.simulated);
    angles.show(servoNames(state.hand));
  };
  element.draw = () => {
    const { state, live } = now;
    const last = live.angles ? now.decisions.at(-1) : null;
    const moving = last?.action && last.action !== state.model.rest;
    if (last) setText(action, last.fault ? "fault" : last.action || "unsure");
    else setText(action, parts.isRecording(state) ? "paused" : "starting…");
    confidence.set(last?.confidence == null ? null : last.confidence / 100);
    if (last?.speed != null) speed.set(last.speed / 1000);
    else speed.set(moving ? 1 : 0, moving ? "full" : "–");
    fault.show(last?.fault, state.model.simulated && !state.source.simulated);
    if (live.angles?.length !== cells.length) return;
    hand.pose(curlsOf(live.angles, state.hand));
    live.angles.forEach((angle, servo) => setText(cells[servo], angle == null ? "slack" : `${Math.round(angle)}°`));
  };
  return element;
}

function servoPanel() {
  const problem = parts.asker();
  const toggle = button("", () => {
    const { armed, stops } = now.state.servos;
    if (armed) problem.ask("disarm");
    else problem.ask("arm", { page: now.live.page, stops });
  });
  const words = region(({ can_arm, armed, reason }, simulated) => {
    if (!can_arm) return hint("The rig file has no servos, so the hand is only drawn.");
    const moving = `The ${simulated ? "simulated " : ""}servos are moving.`;
    if (armed) return note("warning", moving, " Stop, Esc or leaving this page disarms them.");
    const which = simulated ? "These servos are simulated. Real ones" : "The servos";
    return hint(reason && `Disarmed: ${reason}. `, which, " move only while they are armed.");
  });
  const element = card("Servos", words, row(toggle), problem);
  element.show = (state) => {
    toggle.textContent = state.servos.armed ? "Disarm servos" : "Arm servos";
    toggle.disabled = !state.servos.can_arm || !state.running;
    words.show(state.servos, Boolean(state.source.arm));
  };
  return element;
}

function steadinessPanel() {
  const [problem, value] = [parts.asker(), h("output")];
  const slider = input("range", { min: 0, max: 3, step: 0.1, oninput: showValue });
  let shown;
  let unanswered = 0;
  slider.addEventListener("change", async () => {
    unanswered++;
    if (!(await problem.ask("steadiness", { steadiness: slider.valueAsNumber }))) shown = undefined;
    unanswered--;
  });
  const save = button("Save to the model file", () => problem.ask("save-model"));
  const words = hint();
  const ends = h("p.hint.spread", h("span", "Quicker"), h("span", "Steadier"));
  const labelled = h("div.slider.wide", field("Steadiness", slider), value);
  const element = card("Quick or steady", labelled, ends, words, row(save), problem);

  function showValue() {
    value.value = slider.valueAsNumber.toFixed(1);
  }

  element.show = ({ model, running, saved_steadiness }) => {
    slider.max = Math.max(3, model.steadiness);
    if (model.steadiness !== shown && !unanswered) slider.value = model.steadiness ?? 0;
    shown = model.steadiness;
    showValue();
    slider.disabled = !running || model.steadiness == null;
    save.disabled = model.steadiness === saved_steadiness;
    const setting = `Running at ${model.steadiness}, as after train --steadiness ${model.steadiness}.`;
    words.textContent = model.steadiness == null ? "This model has no steadying to set." : setting;
  };
  return element;
}

function teachPanel() {
  const problem = parts.asker();
  const gesture = input("text", { maxlength: 40, placeholder: "All of them" });
  const start = h("button", { type: "submit" }, "Teach");
  const words = hint();
  const failure = region(parts.problemNote);
  const job = parts.jobPanel((taught) => [
    note("good", `${taught.undone ? "Undone" : "Taught"}. The hand now runs on ${taught.model}.`),
    parts.figures(taught.rows),
    row(button(taught.undone ? "Redo the lesson" : "Undo the lesson", () => problem.ask("undo"))),
  ]);
  const teach = () => problem.ask("teach", { gesture: gesture.value });
  const form = parts.form(teach, row(field("Gesture to teach", gesture), start));
  const element = card("Teach", words, form, problem, failure, job);
  element.show = (state) => {
    words.textContent = state.model.teachable
      ? "When control has drifted, hold each gesture once more. Name one to teach it alone, or to add a new one."
      : "This model cannot be taught. Train it again with Teachable ticked.";
    start.disabled = !state.model.teachable || !state.running || parts.isRecording(state);
    failure.show(state.takes.lesson?.problem);
    job.show(state.jobs.teach);
  };
  return element;
}
