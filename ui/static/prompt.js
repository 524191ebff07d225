// Prompts: the pose to make, and a countdown.

import { h, region, setText, stack } from "./dom.js";
import { drawnHand, promptCurls } from "./hand.js";
import { now } from "./link.js";
import { bar, note } from "./parts.js";

/** A gesture's pose and name, above some `details`. `element.set(step, gesture, otherwise, isHolding)` sets them. */
export function poseToMake(...details) {
  const [hand, stepText, name] = [drawnHand("The pose to make"), h("span.step"), h("strong.name")];
  const spoken = stack({ "aria-live": "assertive", "aria-atomic": "true" }, stepText, name);
  const element = h("div.prompt", hand, h("div.words", spoken, details));
  element.set = (step, gesture, otherwise, isHolding) => {
    element.classList.toggle("holding", Boolean(isHolding));
    setText(stepText, step);
    setText(name, gesture ?? otherwise);
    hand.pose(gesture == null ? null : promptCurls(gesture, now.state));
  };
  return element;
}

/** The prompt of a recording or a lesson. */
export function prompt() {
  const [count, left, place] = [h("span.count"), bar(), h("span.hint")];
  const pose = poseToMake(count, left, place);
  const complaints = region((texts) => texts.map((text) => note("fault", text)));
  const element = stack(pose, complaints);
  element.draw = (take) => {
    const cue = now.live.cue;
    const counted = take === now.state.takes.lesson ? "Gesture" : "Repetition";
    const repetition = take.redoing == null ? `${counted} ${cue?.repetition} of ${cue?.repetitions}` : "Once more";
    pose.set(!cue ? "Get ready" : cue.holding ? "Hold" : "Relax. Next:", cue?.gesture, "…", cue?.holding);
    setText(count, cue ? `${Math.ceil(cue.left_s)}` : "");
    setText(place, cue ? repetition : "");
    left.set(cue ? cue.left_s / (cue.holding ? take.hold_s : take.pause_s) : 0);
    complaints.show(now.live.complaints ?? []);
  };
  return element;
}
