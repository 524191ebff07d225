// Train: fit a model, and see what it confuses and which boards it fits.

import { h, recall, region, remember, row, stack } from "../dom.js";
import { now } from "../link.js";
import * as parts from "../parts.js";

const { card, field, hint, input, note, percent, simulatedBadge } = parts;

export const title = "Train";
export const purpose = "Fit a model on your recordings. It is scored on repetitions that it has not seen.";

export function create() {
  const problem = parts.asker();
  const ticks = new Map(recall("train.data", []));
  // Unless the user says otherwise: this page's own recordings, and never simulated ones with real ones.
  const isTicked = ({ path, simulated }, _, all) => {
    const own = all.filter((each) => each.path.startsWith("recordings/"));
    if (!own.length) return ticks.get(path) ?? path === all[0].path;
    return ticks.get(path) ?? (path.startsWith("recordings/") && simulated === own[0].simulated);
  };
  const data = region((all) => all.map(dataTick), h("div.choices"));
  const name = input("text", { value: "model", maxlength: 60, required: true });
  const rate = input("number", { min: 1, step: "any", placeholder: "As the files say" });
  const [teachable, proportional] = [parts.checkbox(true), parts.checkbox(false)];
  let classifier, board;
  const options = region((classifiers, boards) => {
    classifier = parts.select(classifiers, "lda", { onchange: limit });
    const real = boards.filter((each) => each.real).map((each) => each.name);
    board = parts.select([["", "Any: no search"], ...real], "");
    return [
      field("Classifier", classifier, "train.classifier"),
      field("Search for a board's best", board, "train.board"),
    ];
  }, row());
  const start = parts.submit("Train model");
  const job = parts.jobPanel((result) => [note("good", `Wrote ${result.model}.`), parts.warnings(result.warnings)]);
  const form = parts.form(
    train,
    data,
    options,
    field("Teachable: it can learn from its wearer later", teachable, "train.teachable"),
    field("Proportional: effort sets the speed", proportional, "train.proportional"),
    row(field("Model name", name, "train.name"), field("Sampling rate (Hz)", rate)),
    row(start),
  );
  const setup = card("Recordings", form, problem, job);
  const cure = "Record some gestures, or put recordings in this page's folder.";
  const nothing = parts.emptyState("No recordings yet", cure, "record", "Make a recording");
  const choosing = parts.asker();
  const chooser = region((models, inUse) => models.length > 0 && modelChooser(models, inUse, choosing));
  const results = region(resultPanels);

  function limit() {
    teachable.disabled = classifier.value !== "lda";
  }

  function dataTick(each, at, all) {
    const onchange = () => remember("train.data", [...ticks.set(each.path, box.checked)]);
    const box = parts.checkbox(isTicked(each, at, all), { onchange });
    return field([each.path, " ", simulatedBadge(each.simulated)], box);
  }

  function train() {
    problem.ask("train", {
      data: now.state.files.data.filter(isTicked).map((each) => each.path),
      output: name.value,
      classifier: classifier.value,
      teachable: teachable.checked && !teachable.disabled,
      proportional: proportional.checked,
      fit: board.value || null,
      rate_hz: rate.valueAsNumber || null,
    });
  }

  return {
    element: h("div.columns.even", stack(nothing, setup, chooser, choosing), results),
    show(state) {
      const trained = state.jobs.train?.result;
      nothing.hidden = state.files.data.length > 0;
      setup.hidden = !nothing.hidden;
      data.show(state.files.data);
      options.show(state.classifiers, state.boards);
      limit();
      start.disabled = parts.isBusy(state);
      job.show(state.jobs.train);
      chooser.show(state.files.models, state.model?.name);
      results.show(state.model, trained?.model === state.model?.name ? trained : null);
    },
  };
}

function modelChooser(models, inUse, problem) {
  const choice = parts.select(models, inUse);
  const use = parts.button("Use this model", () => problem.ask("model", { path: choice.value }));
  return card("Models in this folder", row(field("Model file", choice), use));
}

function resultPanels(model, trained) {
  const promise = "Its accuracy, the gestures that it confuses and the boards that it fits will appear here.";
  if (!model) return parts.emptyState("No model yet", promise);
  const figures = parts.figures([["Gestures", model.gestures.join(", ")], ...model.rows]);
  const next = row(parts.onward("control", "Next: control the hand"));
  const about = card([`${model.name} `, simulatedBadge(model.simulated)], figures, next);
  return [about, trained?.confusion && confusionCard(trained), boardsCard(model.boards)];
}

function boardsCard(boards) {
  const kinds = { fits: "good", tight: "warning", "too large": "fault" };
  const share = (value) => (value < 0.01 ? "<1\u00a0%" : percent(value));
  const fits = boards.map((each) => {
    const verdict = h("span.state", parts.mark(kinds[each.verdict]), each.verdict);
    const memory = h("span.hint", `RAM ${share(each.ram)}, flash ${share(each.flash)}`);
    return h("li", { title: each.title }, h("strong", each.board), verdict, memory);
  });
  const basis = hint(
    "Estimated from the model's size. A replay under Deploy measures its memory and its time.",
    boards.some((each) => each.verdict !== "fits") && " If yours is too small, name it in the search, and train again.",
  );
  return card("What fits your board", h("ul.boards", fits), basis);
}

function confusionCard({ classes, confusion, advice }) {
  const rows = confusion.map((counts, truth) => {
    const total = counts.reduce((sum, count) => sum + count, 0);
    const cells = counts.map((count, taken) => {
      const cell = h(taken === truth ? "td.right" : "td.wrong", count ? percent(count / total) : "·");
      cell.style.setProperty("--share", total ? Math.sqrt(count / total) : 0);
      return cell;
    });
    return [classes[truth], ...cells];
  });
  const matrix = h("div.confusion", parts.table("Confusion matrix", ["", ...classes], rows));
  const legend = hint("Each row is what you did, and each column what the model took it for.");
  const notes = advice.map((text) => note("info", text));
  return card("Confused gestures", matrix, legend, notes);
}
