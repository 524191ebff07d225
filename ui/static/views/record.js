// Record: choose gestures, follow the prompts, and do a bad repetition again.

import { h, recall, region, remember, row, stack } from "../dom.js";
import { drawnHand, promptCurls } from "../hand.js";
import { now } from "../link.js";
import * as parts from "../parts.js";
import { prompt } from "../prompt.js";

const { button, card, field, hint, input, mark, note, numberInput } = parts;

export const title = "Record";
export const purpose = "Follow the prompts: hold each gesture at a comfortable strength, and relax in between.";

const USUAL = ["rest", "fist", "open", "flex", "extend"];

export function create() {
  const problem = parts.asker();
  const ticks = new Map(recall("record.gestures", [...USUAL.map((name) => [name, true]), ["pinch", false]]));
  let names = [];
  const chosen = () => names.filter((name) => ticks.get(name) ?? true);
  const gestures = region((all) => all.map(gestureTick), h("div.gestures"));
  const added = input("text", { maxlength: 40, onkeydown: (event) => event.key === "Enter" && add(event) });
  const repetitions = numberInput(3, 1, 50);
  const [hold, pause] = [numberInput(3, 0.6, 60, "any"), numberInput(2, 0, 60, "any")];
  const subject = input("text", { maxlength: 60 });
  const [length, command] = [hint(), region(parts.commandBox)];
  const start = parts.submit("Start recording");
  const times = [field("Hold (s)", hold, "record.hold"), field("Pause (s)", pause, "record.pause")];
  const form = parts.form(
    () => problem.ask("record", plan()),
    gestures,
    row(field("Another gesture", added), button("Add", add)),
    row(field("Repetitions", repetitions, "record.repetitions"), times),
    field("Subject (optional)", subject, "record.subject"),
    h("div.row.middle", start, length),
    command,
  );
  const setup = card("Gestures", form);
  setup.addEventListener("input", describe);
  const prompting = prompt();
  const stage = card("Prompt", prompting, row(button("End recording", () => problem.ask("end-recording"))));
  const review = region((take, busy) => reviewPanel(take, busy, (turn) => problem.ask("redo", { turn })));
  const columns = h("div.columns.even", stack(setup, stage, problem), review);

  function plan() {
    const seconds = { hold_s: hold.valueAsNumber, pause_s: pause.valueAsNumber };
    return { gestures: chosen(), repetitions: repetitions.valueAsNumber, ...seconds, subject: subject.value };
  }

  function describe() {
    const asked = plan();
    const seconds = asked.gestures.length * asked.repetitions * (asked.hold_s + asked.pause_s);
    const tag = asked.subject.trim() && ` --subject ${parts.quoted(asked.subject)}`;
    length.textContent = seconds ? `It takes ${Math.round(seconds)} s.` : "";
    const list = parts.quoted(asked.gestures.join(","));
    const pace = `--repetitions ${repetitions.value} --hold ${hold.value} --pause ${pause.value}`;
    command.show(`myoedge record ${now.state.source.flags} --gestures ${list} ${pace}${tag}`);
  }

  function tick(name, on) {
    remember("record.gestures", [...ticks.set(name, on)]);
  }

  function gestureTick(name) {
    const box = parts.checkbox(ticks.get(name) ?? true, { oninput: () => tick(name, box.checked) });
    const [label, hand] = [field(name, box), drawnHand(null)];
    hand.ariaHidden = true;
    hand.pose(promptCurls(name, now.state));
    label.prepend(hand);
    return label;
  }

  function add(event) {
    event.preventDefault();
    if (added.value.trim()) tick(added.value.trim(), true);
    added.value = "";
    show(now.state);
  }

  function show(state) {
    const [take, arm] = [state.takes.recording, state.source.arm];
    parts.takeOver(stage, setup, take?.active);
    start.disabled = parts.isRecording(state);
    names = arm?.is_recording ? arm.gestures : [...ticks.keys()];
    gestures.show(names);
    review.show(take, parts.isRecording(state));
    describe();
  }

  const draw = () => stage.hidden || prompting.draw(now.state.takes.recording);
  return parts.gated({ needs: ["source"] }, columns, show, draw);
}

function reviewPanel(take, busy, redo) {
  const promise = "Each repetition appears here as you make it, with a warning if it looks wrong.";
  if (!take) return parts.emptyState("Nothing recorded yet", `${promise} You can then do it again.`);
  const count = take.gestures.length;
  const cell = (each, turn) => {
    if (turn === take.redoing) return "Again…";
    if (!each.done && (take.active || !take.saved)) return "–";
    const [kind, word] = !each.done ? ["fault", "missing"] : each.doubt ? ["warning", "doubtful"] : ["good", "good"];
    const label = `Redo ${each.gesture}, repetition ${each.number}`;
    const again = button("Redo", () => redo(turn), { class: "small", disabled: busy, "aria-label": label });
    return h("span.repetition", h("span", { role: "img", "aria-label": word }, mark(kind)), again);
  };
  const cells = take.repetitions.map(cell);
  const numbers = take.repetitions.filter((_, turn) => turn % count === 0).map((each) => `${each.number}`);
  const rows = take.gestures.map((name, at) => [name, ...cells.filter((_, turn) => turn % count === at)]);
  const doubts = take.repetitions.filter((each) => each.doubt);
  const whole = take.repetitions.every((each) => each.done);
  const link = parts.fileLink(take.file, take.file);
  const saved = note(
    whole ? "good" : "warning",
    whole ? "Saved as " : "Ended early. What there is was saved as ",
    link,
  );
  return card(
    ["Repetitions ", parts.simulatedBadge(take.simulated)],
    parts.problemNote(take.problem),
    parts.table("Repetitions", ["Gesture", ...numbers], rows),
    doubts.map((each) => note("warning", h("strong", `${each.gesture}, repetition ${each.number}: `), each.doubt)),
    !doubts.length && !whole && parts.warnings(take.warnings),
    !take.active && take.saved && [saved, row(parts.onward("train", "Next: train a model"))],
  );
}
