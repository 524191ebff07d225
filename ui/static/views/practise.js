// Practise: the Motion Test and the target test. The server scores both; this only shows them.

import { h, region, row, setText, stack, svg } from "../dom.js";
import { now } from "../link.js";
import * as parts from "../parts.js";
import { poseToMake } from "../prompt.js";

const { button, card, field, hint, percent } = parts;

export const title = "Practise";
export const purpose = "Two tests of control. Every result is kept as CSV, so you can watch yourself improve.";

const ARROWS = { left: "←", right: "→", up: "↑", down: "↓" };
const USUAL = { left: "flex", right: "extend", up: "open", down: "fist" };
const fixed = (digits, unit) => (value) => (value == null ? "–" : `${value.toFixed(digits)}${unit}`);
const [seconds, yes] = [fixed(2, " s"), (value) => (value ? "✓ yes" : "✕ no")];
const TESTS = {
  motion: {
    name: "Motion Test",
    task: "Make the gesture that is shown, and keep it up for a second. You have 5 s.",
    summary: [
      ["Selection time", "selection_time_s", seconds],
      ["Completion time", "completion_time_s", seconds],
      ["Completion rate", "completion_rate", percent],
    ],
    columns: [
      ["Gesture", "gesture", String],
      ["Completed", "completed", yes],
      ["Selection", "selection_time_s", seconds],
      ["Completion", "completion_time_s", seconds],
    ],
  },
  target: {
    name: "Target test",
    task: "Steer the dot into the ring, and relax to stay there for a second. You have 15 s.",
    summary: [
      ["Throughput", "throughput_bits_s", fixed(2, " bit/s")],
      ["Overshoot", "overshoots", fixed(2, "")],
      ["Path efficiency", "path_efficiency", percent],
      ["Completion rate", "completion_rate", percent],
    ],
    columns: [
      ["Difficulty", "difficulty_bits", fixed(2, " bit")],
      ["Completed", "completed", yes],
      ["Time", "movement_time_s", seconds],
      ["Overshoots", "overshoots", String],
      ["Efficiency", "path_efficiency", percent],
    ],
  },
};

export function create() {
  const problem = parts.asker();
  const [repetitions, trials] = [parts.numberInput(2, 1, 20), parts.numberInput(8, 1, 200)];
  const choices = new Map();
  const directions = () => Object.fromEntries([...choices].map(([direction, choice]) => [direction, choice.value]));
  const mapping = region((gestures) => {
    const spare = gestures.filter((name) => !Object.values(USUAL).includes(name));
    return Object.entries(ARROWS).map(([direction, arrow]) => {
      const usual = gestures.includes(USUAL[direction]) ? USUAL[direction] : (spare.shift() ?? "");
      choices.set(direction, parts.select([["", "None"], ...gestures], usual));
      return field(`Move ${direction} ${arrow}`, choices.get(direction), `practise.${direction}.${gestures}`);
    });
  }, row());
  const starts = ["Start Motion Test", "Start target test"].map(parts.submit);
  const startMotion = () => problem.ask("motion-test", { repetitions: repetitions.valueAsNumber });
  const startTarget = () => problem.ask("target-test", { directions: directions(), trials: trials.valueAsNumber });
  const offer = ({ name, task }, start, ...fields) => card(name, hint(task), parts.form(start, fields));
  const setup = stack(
    offer(TESTS.motion, startMotion, row(field("Repetitions", repetitions, "practise.repetitions"), starts[0])),
    offer(TESTS.target, startTarget, mapping, row(field("Targets", trials, "practise.trials"), starts[1])),
  );
  const stages = { motion: motionStage(), target: targetStage(directions) };
  const heading = h("span");
  const stage = card(heading, Object.values(stages), row(button("End test", () => problem.ask("end-test"))));
  const results = region(resultPanel);
  const columns = h("div.columns.even", stack(setup, stage, problem), results);

  function show({ practice, model, running }) {
    mapping.show(model.gestures.filter((name) => name !== model.rest));
    starts.forEach((start) => (start.disabled = !running));
    parts.takeOver(stage, setup, practice?.running);
    for (const [kind, each] of Object.entries(stages)) each.hidden = kind !== practice?.kind;
    results.show(practice && { ...practice, running: null });
    if (stage.hidden) return;
    heading.textContent = `${TESTS[practice.kind].name}: trial ${practice.rows.length + 1} of ${practice.count}`;
  }

  const draw = () => stage.hidden || stages[now.state.practice.kind].draw(now.live.trial);
  const why = "The tests score a model's decisions.";
  return parts.gated({ needs: ["source", "model", "run"], why }, columns, show, draw);
}

function doing(trial) {
  const last = now.decisions.at(-1);
  const action = last?.fault ? `Fault: ${last.fault}` : `Your action: ${last?.action || "unsure"}`;
  return trial ? `${action} · ${Math.ceil(trial.left_s)} s left` : action;
}

function motionStage() {
  const [filled, status] = [parts.bar(), h("span.hint")];
  const element = poseToMake(filled, status);
  element.draw = (trial) => {
    element.set(trial ? "Make" : "Before the next trial", trial?.gesture, "Relax", trial);
    setText(status, doing(trial));
    filled.set(trial?.share ?? 0);
  };
  return element;
}

function place(circle, [x, y], r) {
  for (const [name, value] of Object.entries({ cx: 100 * x, cy: -100 * y, r })) circle.setAttribute(name, value);
}

function targetStage(directions) {
  const [ring, filling, cursor] = [svg("circle.ring"), svg("circle.filling"), svg("circle.cursor")];
  const label = (x, y, anchor = "start") => svg("text", { x, y, "text-anchor": anchor });
  const labels = { left: label(-97, -19), right: label(97, -19, "end"), up: label(18, -92), down: label(18, 96) };
  const axes = svg("path.axes", { d: "M-100 0H100M0-100V100" });
  const relax = svg("text.relax", { y: -14, "text-anchor": "middle" });
  const picture = { viewBox: "-102 -102 204 204", role: "img", "aria-label": "The cursor and its target" };
  const plane = svg("svg.field-of-targets", picture, axes, Object.values(labels), filling, ring, cursor, relax);
  const status = hint();
  const element = stack(plane, status);
  element.draw = (trial) => {
    for (const [direction, gesture] of Object.entries(directions())) {
      setText(labels[direction], gesture && `${ARROWS[direction]} ${gesture}`);
    }
    const radius = trial ? 50 * trial.target[2] : 0;
    place(cursor, trial?.cursor ?? [0, 0], 3);
    place(ring, trial?.target ?? [0, 0], radius);
    place(filling, trial?.target ?? [0, 0], radius * Math.min(trial?.share ?? 0, 1));
    setText(relax, trial ? "" : "Relax");
    setText(status, doing(trial));
  };
  return element;
}

function resultPanel(practice) {
  if (!practice?.rows.length)
    return parts.emptyState("No results yet", "Your times and scores appear here after each trial.");
  const { name, summary, columns } = TESTS[practice.kind];
  const rows = practice.rows.map((each) => [`${each.trial}`, ...columns.map(([, key, shown]) => shown(each[key]))]);
  const tile = ([label, key, shown]) => h("div.tile", h("span", label), h("strong", shown(practice.summary[key])));
  const download = parts.fileLink(practice.file, "Download CSV", { class: "button" });
  return card(
    [`Results: ${name} `, parts.simulatedBadge(practice.simulated)],
    h("div.tiles", summary.map(tile)),
    parts.table("Trials", ["Trial", ...columns.map(([label]) => label)], rows),
    parts.problemNote(practice.problem) ?? [hint(`Kept as ${practice.file}.`), row(download)],
  );
}
