// The pieces that views are made of.

import { h, recall, region, remember, stack } from "./dom.js";
import { ask, fileAddress } from "./link.js";

const MARKS = { good: "✓", warning: "!", fault: "✕", info: "i" };
let fields = 0;

export const percent = (share, digits = 0) => (share == null ? "–" : `${(100 * share).toFixed(digits)}\u00a0%`);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const card = (title, ...children) => h("section.card", title && h("h2", title), children);
export const hint = (...text) => h("p.hint", text);
export const simulatedBadge = (is) => is && h("span.badge.simulated", "Simulated");
export const mark = (kind) => h(`span.mark.${kind}`, { "aria-hidden": "true" }, MARKS[kind]);
export const note = (kind, ...text) => h(`div.note.${kind}`, mark(kind), h("div", text));
export const button = (text, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, text);
export const submit = (text) => h("button.primary", { type: "submit" }, text);
export const fileLink = (path, text, more = {}) => h("a", { href: fileAddress(path), ...more }, text);
export const warnings = (texts) => texts.map((text) => note("warning", text));

export function problemNote(problem) {
  if (!problem) return null;
  const box = note("fault", h("strong", "Error: ", problem.cause), " ", problem.cure);
  box.setAttribute("role", "alert");
  return box;
}

export function emptyState(title, text, view, linkText) {
  return h("div.empty", h("h2", title), h("p", text), view && onward(view, linkText));
}

export function onward(view, text) {
  return h("a.button", { href: `#${view}` }, text, h("span", { "aria-hidden": "true" }, " →"));
}

export function commandBox(command) {
  if (!command) return null;
  const words = command.split(" ").map((word, at) => [at > 0 && " ", h("span", word)]); // No break inside a flag.
  return h("div.command", h("span", "In a terminal"), h("code", words));
}

/** A word of a shell command. */
export const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);

const figure = ([title, value]) => [h("dt", title), h("dd", value)];
export const figures = (rows) => h("dl.figures", rows.map(figure));

/** A cell is its content, or a `td` that is ready. The first of each row is its heading. */
export function table(label, headings, rows) {
  const heading = (text) => h("th", { scope: "col" }, text);
  const cell = (content) => (content?.tagName === "TD" ? content : h("td", content));
  const body = rows.map(([first, ...others]) => h("tr", h("th", { scope: "row" }, first), others.map(cell)));
  const whole = h("table", h("thead", h("tr", headings.map(heading))), h("tbody", body));
  return h("div.scroll", { tabindex: 0, role: "region", "aria-label": label }, whole);
}

/** `element.set(share)` fills it. */
export function bar(share = 0) {
  const filled = h("i");
  const element = h("span.bar", { "aria-hidden": "true" }, filled);
  element.set = (to) => (filled.style.transform = `scaleX(${Math.min(Math.max(to, 0), 1)})`);
  element.set(share);
  return element;
}

/** A control with its label. With a `key`, its value outlasts a reload. */
export function field(label, control, key) {
  const isBox = control.type === "checkbox";
  const property = isBox ? "checked" : "value";
  control.id = `field-${++fields}`;
  if (key) {
    const kept = recall(key, control[property]);
    if (!control.options || [...control.options].some((option) => option.value === kept)) control[property] = kept;
    control.addEventListener("input", () => remember(key, control[property]));
    control.addEventListener("change", () => remember(key, control[property]));
  }
  if (isBox) return h("label.tick", { for: control.id }, control, h("span", label));
  return h("div.field", h("label", { for: control.id }, label), control);
}

export const input = (type, more) => h("input", { type, ...more });
export const numberInput = (value, min, max, step = 1) => input("number", { value, min, max, step, required: true });
export const checkbox = (checked, more = {}) => input("checkbox", { checked, ...more });

/** Each choice is a value, or a value and its text. */
export function select(choices, chosen, more = {}) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  const options = pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  return h("select", more, options);
}

/** A place for the problem of a request. `element.ask` resolves to whether the request was done. */
export function asker() {
  const element = region(problemNote);
  element.ask = async (name, body) => {
    element.show(null);
    const problem = await ask(name, body);
    element.show(problem);
    if (problem) element.scrollIntoView({ block: "nearest" });
    return !problem;
  };
  return element;
}

/** A form that the browser checks, and that Enter sends. */
export function form(send, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    send();
  };
  return h("form.stack", { onsubmit }, children);
}

/** A job's progress while it runs, and then its problem or what `showResult` makes of its result. */
export function jobPanel(showResult) {
  const [stage, progress] = [h("span", { role: "status" }), h("progress", { max: 1, "aria-label": "Progress" })];
  const problem = asker();
  const running = h(
    "div.progress",
    stage,
    progress,
    button("Cancel", () => problem.ask("cancel")),
  );
  const outcome = region((error, result, line) => [problemNote(error), result && showResult(result), commandBox(line)]);
  const element = stack(running, problem, outcome);
  element.show = (job) => {
    element.hidden = !job;
    running.hidden = !job?.running;
    stage.textContent = job?.running ? `${job.stage}…` : "";
    if (job?.share == null) progress.removeAttribute("value");
    else progress.value = job.share;
    if (!job?.running) problem.show(null);
    outcome.show(job?.problem, job?.result, job?.command);
  };
  return element;
}

export const isBusy = (state) => Object.values(state.jobs).some((job) => job.running);
export const isRecording = (state) => Object.values(state.takes).some((take) => take.active);

const MISSING = {
  source: ["No source yet", "Choose where the samples come from.", "signals", "Choose a source"],
  run: ["This model cannot run here", "It does not suit the source.", "train", "Choose another model"],
};

function advice(lack, problem, why) {
  if (lack !== "model") return lack && [lack === "run" && problemNote(problem), emptyState(...MISSING[lack])];
  return emptyState("No model yet", `${why} Record some gestures, and train on them.`, "train", "Make a model");
}

/** A view that says what to do until it has all that it `needs`: some of "source", "model" and "run". */
export function gated({ needs, why }, content, show, draw) {
  const blocker = region(advice);
  return {
    element: h("div", blocker, content),
    show(state) {
      const lack = needs.find((need) => (need === "run" ? state.model_problem : !state[need]));
      blocker.show(lack, state.model_problem, why);
      content.hidden = Boolean(lack);
      if (!lack) show(state);
    },
    draw: () => content.hidden || draw?.(),
  };
}

/** Put a prompt or a test in the place of `other` while it is active, and scroll to it as it begins. */
export function takeOver(stage, other, isActive) {
  if (isActive && stage.hidden) scrollTo(0, 0);
  stage.hidden = !isActive;
  other.hidden = Boolean(isActive);
}
