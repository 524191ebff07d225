// The scrolling history of decisions: a lane for each gesture.

import { surface } from "./dom.js";

const SHOWN_MS = 12000;

export function drawHistory(canvas, decisions, model) {
  const lanes = [...model.gestures, "fault"];
  canvas.style.height = `${22 * lanes.length}px`;
  const { pen, width, height, colour } = surface(canvas);
  const [band, left, end] = [height / lanes.length, 64, decisions.at(-1)?.at_ms];
  const x = (at) => width - ((width - left) * (end - at)) / SHOWN_MS;
  const [muted, line, accent, fault, ink] = ["muted", "sunken", "accent", "fault", "ink"].map(colour);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  lanes.forEach((name, lane) => {
    pen.fillStyle = muted;
    pen.fillText(name, 0, band * (lane + 0.5), left - 8);
    pen.fillStyle = line;
    pen.fillRect(left, band * lane + 2, width - left, band - 4);
  });
  decisions.forEach((each, at) => {
    const from = Math.floor(x(Math.max(decisions[at - 1]?.at_ms ?? 0, each.at_ms - 4 * Math.max(model.step_ms, 50))));
    if (from < left) return;
    const length = Math.floor(x(each.at_ms)) - from;
    const acted = each.fault ? lanes.length - 1 : model.gestures.indexOf(each.action);
    const looked = model.gestures.indexOf(each.label);
    pen.fillStyle = each.fault ? fault : accent;
    if (acted >= 0) pen.fillRect(from, band * acted + 2, length, band - 4);
    pen.fillStyle = ink;
    if (looked >= 0 && looked !== acted) pen.fillRect(from, band * (looked + 0.5) - 1.5, length, 3);
  });
}
