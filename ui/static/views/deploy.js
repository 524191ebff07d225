// Deploy: replay on an emulated board, download the code, and flash.

import { h, region, row, stack } from "../dom.js";
import * as parts from "../parts.js";

const { button, card, field, fileLink, hint, note } = parts;

export const title = "Deploy";
export const purpose = "Prove that a board decides exactly as this page does, and take the code with you.";

const SKETCHES = { live: "Live: sample and act", hil: "HIL: answer replays" };
const UNSAVED = "You have changed the steadiness or a pose, and the files do not have it yet. Save it under Control.";

export function create() {
  const problems = { replay: parts.asker(), export: parts.asker(), flash: parts.asker() };
  const hand = parts.checkbox(true);
  const handField = field("With the hand of the rig file", hand, "deploy.hand");
  const ask = (name, body) => problems[name].ask(name, { ...body, hand: hand.checked });
  const titled = (boards) => boards.map((each) => [each.name, `${each.name}: ${each.title}`]);
  let emulated, data, real;
  let downloadDue = false;
  const replayFields = region((boards, files) => {
    emulated = parts.select(titled(boards.filter((each) => each.emulated || each.real)), "emu-m4");
    data = parts.select(files.map((each) => each.path));
    const noData = note("info", "A replay needs a recording. Make one under Record.");
    return [field("Emulated board", emulated, "deploy.emulated"), files.length ? field("Recording", data) : noData];
  }, row());
  const flashFields = region((boards) => {
    real = parts.select(titled(boards.filter((each) => each.real)), "uno");
    return field("Board on USB", real, "deploy.real");
  }, h("div.field"));
  const sketch = parts.select(Object.entries(SKETCHES), "live");
  const flash = (dry_run) => () => ask("flash", { board: real.value, sketch: sketch.value, dry_run });
  const download = (format) => async () => {
    downloadDue = true;
    if (!(await ask("export", { format }))) downloadDue = false;
  };
  const startReplay = () => ask("replay", { board: emulated.value, data: data.value });
  const replay = button("Replay", startReplay, { class: "primary" });
  const downloads = [button("Download C", download("c")), button("Download Arduino library", download("arduino"))];
  const builds = [button("Build only", flash(true)), button("Flash", flash(false))];
  const report = (done) => fileLink(done.file, "Read the report", { class: "button", target: "_blank" });
  const jobs = {
    replay: parts.jobPanel((done) => outcome(done, report(done))),
    export: parts.jobPanel((done) => outcome(done, fileLink(done.file, done.file, { download: true }))),
    flash: parts.jobPanel(outcome),
  };
  const about = region((name, simulated, unsaved) => [
    h("h2", `${name} `, parts.simulatedBadge(simulated)),
    simulated && hint("It was trained on simulated signals, so it will not know a person's gestures."),
    unsaved && note("warning", UNSAVED),
  ]);
  const step = (job, heading, text, ...controls) => card(heading, hint(text), controls, problems[job], jobs[job]);
  const proof =
    "The generated C is built for the board and run on a recording. Every decision must equal the reference.";
  const formats = "Plain C99 with no heap and no floats, or a library with sketches for the Arduino IDE.";
  const caution = "Plug it into the machine that serves this page. Live moves the board's servos as soon as it starts.";
  const left = stack(
    card(null, about, handField),
    step("replay", "Replay on an emulated board", proof, replayFields, row(replay)),
  );
  const right = stack(
    step("export", "Download", formats, row(downloads)),
    step("flash", "Flash a board", caution, row(flashFields, field("Sketch", sketch, "deploy.sketch")), row(builds)),
  );
  let offered;

  function show(state) {
    const isUnsaved = state.model.steadiness !== state.saved_steadiness || state.hand?.edited.length > 0;
    about.show(state.model.name, state.model.simulated, isUnsaved);
    handField.hidden = !state.hand?.in_rig;
    replayFields.show(state.boards, state.files.data);
    flashFields.show(state.boards);
    for (const each of [replay, ...downloads, ...builds]) each.disabled = parts.isBusy(state);
    replay.disabled ||= !state.files.data.length;
    for (const [kind, job] of Object.entries(jobs)) job.show(state.jobs[kind]);
    const archive = state.jobs.export?.result?.file;
    if (downloadDue && archive && archive !== offered) {
      downloadDue = false;
      jobs.export.querySelector("a").click();
    }
    offered = archive;
  }

  const columns = h("div.columns.even", left, right);
  return parts.gated({ needs: ["model"], why: "There is nothing to deploy." }, columns, show);
}

function outcome(done, link) {
  return [
    note(done.passed ? "good" : "fault", h("strong", done.headline)),
    link && row(link),
    parts.figures(done.rows),
    parts.warnings(done.notes),
  ];
}
