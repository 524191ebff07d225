// Signals: every channel live, with advice on the electrodes.

import { h, region, row, setText, stack, surface } from "../dom.js";
import { ask, now } from "../link.js";
import * as parts from "../parts.js";

const { card, counted, field, hint, note, select } = parts;

export const title = "Signals";
export const purpose = "Place the electrodes until every channel is quiet at rest and rises when you contract.";

const SHOWN_S = 4;
const FAULTS = { none: "None", hum: "Loose: mains hum", flat: "Unplugged: flat", clipped: "Clipped" };

export function create() {
  const canvas = h("canvas", { role: "img", "aria-label": "The last four seconds of every channel" });
  const [scale, lost] = [h("span"), h("span")];
  let rows = [];
  let reach = 50;
  const channels = region((names) => (rows = names.map(channelRow)), h("div.channels"));
  const scope = card("Channels", h("div.scope", channels, canvas), h("p.hint.spread", scale, lost));
  const advice = region(adviceNotes, stack({ role: "status" }));
  const adviceCard = card("Advice", advice);
  adviceCard.classList.add("first");
  const empty = parts.emptyState(
    "No source yet",
    "Choose the simulated arm to try it all with no hardware, or a rig file for a Pi, a serial board or an armband.",
  );
  const problem = parts.asker();
  const source = region((facts, files) => sourcePanel(facts, files, problem));
  const trouble = region((channel) => channel && troublePanel(channel));
  const log = region(messages);
  const side = h("div.stack.side", adviceCard, card("Source", source, problem), trouble, log);

  function drawTraces(count) {
    const { pen, width, height, colour } = surface(canvas);
    const length = Math.round(SHOWN_S * now.live.columns_hz);
    const columns = now.columns.slice(-length).filter((column) => column.length === 2 * count);
    const total = (at) => columns.reduce((sum, column) => sum + column[at] + column[count + at], 0);
    const middles = rows.map((_, at) => total(at) / (2 * columns.length));
    const sound = middles.map((_, at) => at).filter((at) => !now.placement?.channels[at]?.is_fault);
    const highest = (at) => Math.max(...columns.map((column) => column[count + at] - middles[at]));
    const peak = Math.max(30, ...sound.map(highest));
    reach = peak > reach ? peak : reach + 0.02 * (peak - reach);
    setText(scale, `${SHOWN_S} s, ±${Number(reach.toPrecision(2))} counts`);
    const band = height / count;
    pen.fillStyle = colour("line");
    for (let second = 1; second < SHOWN_S; second++) pen.fillRect(Math.round((width * second) / SHOWN_S), 0, 1, height);
    middles.forEach((middle, at) => {
      const x = (place) => (width * (place + length - columns.length)) / length;
      const y = (value) => band * (at + 0.5 - 0.46 * Math.max(-1, Math.min(1, (value - middle) / reach)));
      pen.fillStyle = colour(sound.includes(at) ? "accent" : "fault");
      // Boxes on whole pixels take a fraction of the time that one jagged outline does.
      columns.forEach((column, place) => {
        const [left, right, top] = [Math.round(x(place)), Math.round(x(place + 1)), Math.floor(y(column[count + at]))];
        pen.fillRect(left, top, Math.max(right - left, 1), Math.floor(y(column[at])) - top + 1);
      });
    });
  }

  return {
    element: h("div.columns.reordered", stack(empty, scope), side),
    show(state) {
      const facts = state.source;
      empty.hidden = Boolean(facts);
      scope.hidden = adviceCard.hidden = !facts;
      channels.show(facts?.channels ?? []);
      source.show(facts && { ...facts, arm: null, run: null }, state.files);
      trouble.show(facts?.arm && facts.channels[facts.arm.fault_channel]);
    },
    draw() {
      log.show([...new Set(now.lines)].slice(-4));
      if (!rows.length) return;
      advice.show(now.live.flowing, now.placement && { ...now.placement, channels: null }, now.live.complaints);
      rows.forEach((each, at) => each.show(now.live.flowing ? now.placement?.channels[at] : null));
      setText(lost, now.live.lost ? `${counted(now.live.lost, "frame")} lost` : "No frames lost");
      drawTraces(rows.length);
    },
  };
}

function adviceNotes(flowing, placement, complaints) {
  const cure = complaints.join(" ") || "If this lasts, check the source's cable and power.";
  if (!flowing) return note("warning", "No samples are arriving. ", cure);
  const kind = placement?.verdict === "waiting" ? "info" : placement?.verdict;
  return placement?.advice.length ? placement.advice.map((text) => note(kind, text)) : note("info", "Listening…");
}

function messages(lines) {
  const items = lines.map((line) => h("li", line));
  return items.length > 0 && card("Messages", h("ul.log", items));
}

function channelRow(name) {
  const [level, hum] = [h("span"), h("span")];
  const state = region((kind, text) => text && [parts.mark(kind), text], h("span.state"));
  const element = h("div.channel", h("strong", name), state, level, hum);
  element.show = (channel) => {
    setText(level, `Level ${channel ? channel.level.toFixed(0) : "–"}`);
    setText(hum, `Hum ${parts.percent(channel?.hum)}`);
    state.show(channel?.is_fault ? "fault" : channel?.state === "good" ? "good" : "warning", channel?.state);
  };
  return element;
}

function sourcePanel(facts, files, problem) {
  const choice = select([
    ["simulate:", "Simulated arm"],
    ...files.rigs.map((path) => [`rig:${path}`, `Rig file: ${path}`]),
    ...files.data.map(({ path }) => [`replay:${path}`, `Replay: ${path}`]),
  ]);
  const use = async ({ target }) => {
    const [kind, ...path] = choice.value.split(":");
    target.disabled = true;
    await problem.ask("source", { kind, path: path.join(":") });
    target.disabled = false;
  };
  const connect = parts.button("Connect", use, { class: facts ? null : "primary" });
  if (!facts) return row(field("Source", choice), connect);
  const input = `${counted(facts.channels.length, "channel")} at ${facts.rate_hz} Hz`;
  const figures = [["In use", facts.title], ["Input", input], ...(facts.rig ? [["Rig file", facts.rig]] : [])];
  return [parts.figures(figures), row(field("Another source", choice), connect), parts.commandBox(facts.doctor)];
}

function troublePanel(channel) {
  const arm = now.state.source.arm;
  const fault = select(Object.entries(FAULTS), arm.fault, { onchange: () => ask("gesture", { fault: fault.value }) });
  const effort = parts.input("range", { min: 0.2, max: 2, step: 0.1, value: arm.effort });
  effort.addEventListener("change", () => ask("gesture", { effort: effort.valueAsNumber }));
  const why = hint("See what a bad electrode looks like, and what the hand does about it.");
  return card("Try a fault", why, field(`Electrode fault on ${channel}`, fault), field("Effort", effort));
}
