// The editor of poses: a slider for each servo.

import { h, region, row } from "./dom.js";
import { curlsOf, drawnHand, servoNames } from "./hand.js";
import { now } from "./link.js";
import { asker, button, card, field, hint, input, note, select } from "./parts.js";

export function poseEditor() {
  const [problem, preview] = [asker(), drawnHand("The pose that is being edited")];
  let choice;
  let saved = false;
  let shown;
  let setSliders = () => {};
  let clear = () => {};
  let unanswered = 0;
  const chooser = region((gestures) => {
    choice = select(gestures, gestures[0], { onchange: () => element.show(now.state) });
    return field("Pose for", choice, "control.pose");
  });
  const sliders = region((names, stops) => {
    const inputs = stops.map(([min, max]) => input("range", { min, max, step: 1, oninput: moved, onchange: send }));
    const outputs = inputs.map(() => h("output"));
    let angles = [];

    function moved({ target }) {
      setSliders(angles.with(inputs.indexOf(target), target.valueAsNumber));
    }

    async function send() {
      unanswered++;
      saved = false;
      const taken = await problem.ask("pose", { gesture: choice.value, angles });
      unanswered--;
      if (taken) return;
      shown = undefined;
      element.show(now.state);
    }

    clear = () => {
      setSliders(angles.map(() => "keep"));
      send();
    };
    setSliders = (given) => {
      angles = given;
      angles.forEach((angle, servo) => {
        inputs[servo].value = angle === "keep" ? stops[servo][0] : angle;
        outputs[servo].value = angle === "keep" ? "keep" : `${angle}°`;
      });
      preview.pose(curlsOf(angles, now.state.hand));
    };
    return names.map((name, servo) => h("div.slider", field(name, inputs[servo]), outputs[servo]));
  }, h("div.sliders"));
  const save = button("Save to the rig file", async () => {
    saved = await problem.ask("save-poses");
    element.show(now.state);
  });
  const status = region((edited, rig, inRig, wasSaved) => {
    const adding = !inRig && ` Saving adds these servos to ${rig ?? "a new rig file"}.`;
    if (edited.length) return note("info", `Not saved yet: ${edited.join(", ")}.`, adding);
    if (wasSaved && rig) return note("good", `Saved to ${rig}.`);
    return hint("The hand takes a change at once. With no pose, it stays as it is.");
  });
  const noPose = button("No pose", () => clear());
  const element = card("Poses", chooser, h("div.editor", preview, sliders), row(save, noPose), status, problem);
  element.show = ({ hand, model, source, running }) => {
    chooser.show(model.gestures);
    const gesture = choice.value;
    sliders.show(servoNames(hand), hand.stops);
    const angles = Object.hasOwn(hand.poses, gesture) ? hand.poses[gesture] : hand.channels.map(() => "keep");
    // An answer to an earlier change must not pull back a slider that has moved on.
    const key = JSON.stringify([gesture, angles, hand.stops]);
    if (key !== shown && !unanswered) setSliders(angles);
    shown = key;
    for (const slider of sliders.querySelectorAll("input")) slider.disabled = !running;
    status.show(hand.edited, source.rig, hand.in_rig, saved);
  };
  return element;
}
