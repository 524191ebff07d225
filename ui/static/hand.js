// The drawn hand: jointed fingers in three dimensions, seen from the side of the thumb.

import { svg } from "./dom.js";

const RADIANS = Math.PI / 180;
const YAW = 38 * RADIANS;
const RELAXED = [0.22, 0.22, 0.25, 0.28, 0.3, 0.5];
// Across the palm, up from the wrist, the spread in degrees, and the length of each bone.
const FINGERS = [
  [-33, 88, -9, [37, 24, 19]],
  [-11, 93, -2, [41, 27, 20]],
  [11, 89, 5, [38, 25, 19]],
  [31, 80, 14, [30, 19, 17]],
];
const BENDS = [84, 98, 58];
// The thumb's root. Then its other joints when it is open, when it meets the index finger, and across a fist.
const THUMB_ROOT = [-22, 16, 4];
const THUMB = [
  { knuckle: [-52, 38, 8], joint: [-74, 58, 10], tip: [-90, 74, 10] },
  { knuckle: [-42, 36, 26], joint: [-42, 54, 46], tip: [-35, 70, 57] },
  { knuckle: [-38, 36, 28], joint: [-22, 54, 48], tip: [2, 62, 52] },
];

const mix = (from, to, share) => from.map((value, axis) => value + (to[axis] - value) * share);

function fingerJoints([across, up, spread, bones], curl) {
  const joints = [[across, up, 0]];
  const fan = spread * (1 - curl) * RADIANS;
  let bend = 0;
  bones.forEach((length, bone) => {
    bend += BENDS[bone] * curl * RADIANS;
    const [x, y, z] = joints.at(-1);
    joints.push([x + length * Math.sin(fan), y + length * Math.cos(fan) * Math.cos(bend), z + length * Math.sin(bend)]);
  });
  return joints;
}

function thumbJoints(curl) {
  const [from, share] = curl < 0.68 ? [0, curl / 0.68] : [1, Math.min((curl - 0.68) / 0.12, 1)];
  return [THUMB_ROOT, ...Object.entries(THUMB[from]).map(([name, place]) => mix(place, THUMB[from + 1][name], share))];
}

/** Across the picture, down it, and towards the viewer. */
function project([x, y, z], wrist) {
  const [up, out] = [y * Math.cos(wrist) - z * Math.sin(wrist), y * Math.sin(wrist) + z * Math.cos(wrist)];
  return [x * Math.cos(YAW) + out * Math.sin(YAW), -up, out * Math.cos(YAW) - x * Math.sin(YAW)];
}

function shapes(curls) {
  const wrist = (curls[5] - 0.5) * 150 * RADIANS;
  const path = (points) => points.map((point) => point.slice(0, 2).map((value) => value.toFixed(1))).join(" ");
  const depth = (points) => points.reduce((sum, point) => sum + point[2], 0) / points.length;
  const limb = (points, width, kind) => [
    svg("polyline", { class: "edge", points: path(points), "stroke-width": width + 4 }),
    svg("polyline", { class: kind, points: path(points), "stroke-width": width }),
  ];
  const digits = [thumbJoints(curls[0]), ...FINGERS.map((finger, at) => fingerJoints(finger, curls[at + 1]))];
  const bones = digits.flatMap((joints, digit) =>
    joints.slice(1).map((joint, at) => {
      const ends = [joints[at], joint].map((point) => project(point, wrist));
      return { depth: depth(ends), parts: limb(ends, (digit ? 18 : 22) - 1.5 * at, at === 2 ? "tip" : "bone") };
    }),
  );
  const outline = [[-22, 6, 0], [-33, 40, 0], ...FINGERS.map(([x, y]) => [x, y - 4, 0]), [32, 34, 0], [22, 6, 0]];
  const palm = outline.map((point) => project(point, wrist));
  const plate = (kind, width) => svg("polygon", { class: kind, points: path(palm), "stroke-width": width });
  // Bent far enough, the hand shows its back, and the palm hides the fingers' roots.
  const palmDepth = wrist > 0.9 ? depth(palm) : -Infinity;
  const ordered = [...bones, { depth: palmDepth, parts: [plate("edge", 24), plate("palm", 20)] }];
  ordered.sort((a, b) => a.depth - b.depth);
  const elbowEnd = [0, 90];
  const wristEnd = [0, 14];
  return [...limb([elbowEnd, wristEnd], 52, "forearm"), ...ordered.flatMap((each) => each.parts)];
}

/** `element.pose(curls)` takes five fingers from 0, straight, to 1, and the wrist from 0, bent back, to 1. */
export function drawnHand(label) {
  const element = svg("svg.hand", { viewBox: "-150 -200 300 250", role: "img", "aria-label": label });
  let drawn;
  element.pose = (given) => {
    const curls = given ?? RELAXED;
    if (drawn === (drawn = curls.map((curl) => curl.toFixed(3)).join())) return;
    element.replaceChildren(...shapes(curls));
  };
  element.pose(null);
  return element;
}

/** Which servo moves each finger. With fewer than five, the last takes those that are left. */
const servoOf = (finger, servos) => Math.min(finger, servos - 1);

export function servoNames(hand) {
  const names = ["Thumb", "Index", "Middle", "Ring", "Little", "Wrist"];
  const count = hand.channels.length;
  if (count < 5) names[count - 1] = count === 1 ? "Grip" : count === 2 ? "Fingers" : "Other fingers";
  return hand.channels.map((channel, at) => names[at] ?? `Servo ${channel}`);
}

/** A servo that stands beyond its middle in the pose `open` is taken to be mounted the other way round. */
export function curlsOf(angles, hand) {
  const share = (servo) => {
    if (typeof angles[servo] !== "number") return null;
    const turned = angles[servo] / hand.travels[servo];
    return servo < 5 && hand.poses.open?.[servo] > hand.travels[servo] / 2 ? 1 - turned : turned;
  };
  return RELAXED.map((slack, part) => share(part < 5 ? servoOf(part, angles.length) : 5) ?? slack);
}

/** The pose to show as a prompt: the usual one for that name, or else the rig's. */
export function promptCurls(gesture, state) {
  const own = (poses, name) => (poses && Object.hasOwn(poses, name) ? poses[name] : null);
  const [usual, rigs] = [own(state.usual_poses, gesture.toLowerCase()), own(state.hand?.poses, gesture)];
  return usual ? usual.map((angle) => angle / 180) : rigs && curlsOf(rigs, state.hand);
}
