// The bar of keys and buttons that work the simulated arm.

import { h, region } from "./dom.js";
import { ask } from "./link.js";
import { button, isRecording } from "./parts.js";

export function armBar(element) {
  let gestures = [];
  const keys = region((names, isReplay) => {
    const numbered = names.map((gesture, at) => key(gesture, gesture, at < 9 && at + 1));
    return [numbered, isReplay && key("", "Play through")];
  }, h("div.keys"));
  const title = h("strong");
  const how = h("span.hint");
  element.append(h("div.about", title, how), keys);

  function key(gesture, text, digit) {
    const attributes = { value: gesture, "aria-keyshortcuts": digit, "data-key": digit };
    return button(text, () => ask("gesture", { gesture }), attributes);
  }

  addEventListener("keydown", (event) => {
    const typing = event.target.matches?.("input:not([type=checkbox], [type=range]), select");
    const gesture = /^[1-9]$/.test(event.key) ? gestures[event.key - 1] : undefined;
    if (gesture === undefined || typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    ask("gesture", { gesture });
  });

  return (state) => {
    const arm = state.source?.arm;
    const following = isRecording(state);
    element.hidden = !arm;
    gestures = arm && !following ? arm.gestures : [];
    if (!arm) return;
    title.textContent = arm.is_recording ? "Replayed arm" : "Simulated arm";
    how.textContent = following ? "It follows the prompts by itself" : "Press a key or a button";
    keys.show(arm.gestures, arm.is_recording);
    for (const each of keys.children) {
      each.disabled = following;
      each.setAttribute("aria-pressed", !following && each.value === arm.gesture);
    }
  };
}
