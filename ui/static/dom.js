// Building elements. Text only ever goes in as text nodes, so no name that a user gives can become markup.

const isPresent = (child) => child != null && child !== false && child !== "";
const present = (children) => children.flat(Infinity).filter(isPresent);

function fill(element, contents) {
  const attributes = contents[0]?.constructor === Object ? contents.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(contents));
  return element;
}

function builder(create) {
  return (selector, ...contents) => {
    const [tag, ...classes] = selector.split(".");
    const element = fill(create(tag), contents);
    element.classList.add(...classes);
    return element;
  };
}

/** `h("p.note", {id: "x"}, "text")` is a paragraph of the class `note`. The attributes may be left out. */
export const h = builder((tag) => document.createElement(tag));
export const svg = builder((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
export const row = (...contents) => h("div.row", ...contents);
export const stack = (...contents) => h("div.stack", ...contents);

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A part of a view that is built again only when its inputs change, and keeps the keyboard's place when it is. */
export function region(build, element = stack()) {
  let shown;
  const controls = () => [...element.querySelectorAll("button, input, select, a")];
  element.show = (...inputs) => {
    const key = JSON.stringify(inputs);
    if (key === shown) return;
    shown = key;
    const focused = controls().indexOf(document.activeElement);
    element.replaceChildren(...present([build(...inputs)]));
    controls()[focused]?.focus({ preventScroll: true });
  };
  return element;
}

/** A canvas's context at the screen's density, cleared, with its size in CSS pixels and the theme's colours. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const density = Math.min(devicePixelRatio, 2);
  if (canvas.width !== Math.round(width * density)) canvas.width = Math.round(width * density);
  if (canvas.height !== Math.round(height * density)) canvas.height = Math.round(height * density);
  const pen = canvas.getContext("2d");
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width, height);
  const style = getComputedStyle(canvas);
  return { pen, width, height, colour: (name) => style.getPropertyValue(`--${name}`) };
}

export function recall(key, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // A browser may refuse storage. The page then only forgets its forms.
  }
}
