// The frame of the page: which view is shown, the badges, and the stop button.

import { armBar } from "./arm.js";
import { h, recall, region, remember } from "./dom.js";
import { ask, connect, events, now } from "./link.js";
import { isRecording, problemNote, simulatedBadge } from "./parts.js";
import * as control from "./views/control.js";
import * as deploy from "./views/deploy.js";
import * as practise from "./views/practise.js";
import * as record from "./views/record.js";
import * as signals from "./views/signals.js";
import * as train from "./views/train.js";

// Each has a `title`, a `purpose` and `create()`, which gives `element`, `show(state)` and perhaps `draw()`.
const VIEWS = new Map(Object.entries({ signals, record, train, control, practise, deploy }));

const byId = (id) => document.getElementById(id);
const showArm = armBar(byId("arm"));
const sourceProblem = region(problemNote);
const badges = region(badgesOf, byId("badges"));
let view;
let drawDue = false;

function badgesOf(simulated, recording, armed) {
  const servos = armed ? h("span.badge.armed", "Servos armed") : h("span.badge", "Servos disarmed");
  return [simulatedBadge(simulated), recording && h("span.badge.recording", "Recording"), servos];
}

function open() {
  const name = [location.hash.slice(1).toLowerCase(), recall("view"), "signals"].find((each) => VIEWS.has(each));
  const { title, purpose, create } = VIEWS.get(name);
  history.replaceState(null, "", `/#${name}`); // Which also takes the token out of the address.
  remember("view", name);
  document.title = `${title} · myoedge`;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  const heading = h("h1", { tabindex: -1 }, title);
  const isFirst = !view;
  view = create();
  view.element.hidden = true;
  const top = h("div.heading", heading, h("p", purpose));
  document.querySelector("main").replaceChildren(top, sourceProblem, view.element);
  if (!isFirst) heading.focus();
  if (now.state) show(now.state);
  ask("look");
}

function show(state) {
  badges.show(state.source?.simulated, isRecording(state), state.servos.armed);
  sourceProblem.show(state.source_problem);
  showArm(state);
  view.element.hidden = false;
  view.show(state);
}

function draw() {
  drawDue = false;
  view.draw?.();
  events.dispatchEvent(new Event("drawn"));
}

events.addEventListener("update", ({ detail }) => {
  byId("offline").hidden = true;
  if (detail.state) show(detail.state);
  if (!drawDue) requestAnimationFrame(draw);
  drawDue = true;
});
events.addEventListener("lost", () => {
  byId("offline").hidden = false;
  if (now.state) show((now.state = { ...now.state, servos: { ...now.state.servos, armed: false } }));
});
byId("stop").addEventListener("click", () => ask("stop"));
addEventListener("keydown", (event) => event.key === "Escape" && ask("stop"));
// A page that is out of view has no stop button in view.
document.addEventListener("visibilitychange", () => {
  if (document.hidden && now.state?.servos.armed) ask("disarm", { hidden: true });
});
addEventListener("hashchange", open);
open();
connect();
