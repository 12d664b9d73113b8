// Makes the page's elements. A string always becomes a text node, so no name is read as markup.
const DATA = JSON.parse(document.getElementById("data").textContent);
const COLOURS = DATA.colours;
const FONT = "Helvetica, Arial, sans-serif";
const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, typeof value === "number" ? +value.toFixed(2) : value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Its look is all in attributes, so that it stays the same when saved without the page.
function sheet(width, height, description, ...children) {
  const look = { "font-family": FONT, "font-size": 12, fill: COLOURS.ink };
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const paper = svg("rect", { width, height, fill: "white" });
  return svg("svg", { ...size, ...look, role: "img", "aria-label": description }, paper, ...children);
}

// The outline of an arrow's head, which touches the dot that it points to.
function arrowHead(from, to, length) {
  const angle = Math.atan2(from.y - to.y, from.x - to.x);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const corner = (back, aside) => [to.x + back * cos - aside * sin, to.y + back * sin + aside * cos].map((at) => at.toFixed(1));
  const base = to.radius + length;
  return `M${corner(to.radius, 0)}L${corner(base, 0.42 * length)}L${corner(base, -0.42 * length)}Z`;
}

const linkButton = (text, click, label) => html("button", { class: "link", "aria-label": label, click }, text);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const extent = (values) => [Math.min(...values), Math.max(...values)];

function formatNumber(value) {
  if (value === null) return "";
  if (Number.isInteger(value)) return String(value);
  return Math.abs(value) < 1e-3 ? value.toExponential(1) : String(+value.toPrecision(3));
}

// Figures are drawn at the size that they have on the screen, so their text never shrinks.
function whenWidthChanges(holder, draw) {
  let width = 0;
  const check = () => holder.clientWidth && holder.clientWidth !== width && draw((width = holder.clientWidth));
  new ResizeObserver(() => requestAnimationFrame(check)).observe(holder);
  check();
}
