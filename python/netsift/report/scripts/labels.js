// Text within figures: measuring it, keeping labels apart, and legends.
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size = 12, bold = false) {
  ruler.font = `${bold ? "bold " : ""}${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

function shortened(text, room, size = 12, bold = false) {
  if (textWidth(text, size, bold) <= room) return text;
  const letters = [...text].slice(0, 100);
  while (letters.length > 1 && textWidth(`${letters.join("")}…`, size, bold) > room) letters.pop();
  return `${letters.join("")}…`;
}

const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const LONGEST_LABEL = 130;
const overlap = (a, b, margin = 0) =>
  a.left < b.right + margin && b.left < a.right + margin && a.top < b.bottom + margin && b.top < a.bottom + margin;

// Gives each label in turn a free side of its dot. One that finds none is left out.
class LabelPlacer {
  constructor(bounds, dots) {
    this.bounds = bounds;
    this.dots = dots.map(({ x, y, radius: r }) => ({ left: x - r, right: x + r, top: y - r, bottom: y + r }));
    this.taken = [];
  }

  // An insistent label may cover dots, but never another label. It keeps away from other dots,
  // which it could be taken to name, and from the edges towards its `neighbours`.
  place(name, { x, y, radius }, { size = 11, bold = false, colour, insistent = false, neighbours = [] } = {}) {
    const text = shortened(name, LONGEST_LABEL, size, bold);
    const [width, height] = [textWidth(text, size, bold) + 3, size * 1.2 + 1];
    const boxes = SIDES.map(([across, down]) => {
      const gap = (radius + 1) * (across && down ? 0.8 : 1) + 0.5;
      const left = x + across * (gap + width / 2) - width / 2;
      const top = y + down * (gap + height / 2) - height / 2;
      const box = { left, top, right: left + width, bottom: top + height };
      const near = this.dots.filter((dot) => overlap(dot, box, 6));
      const nCovered = near.filter((dot) => overlap(dot, box)).length;
      const isAlong = (other) => Math.cos(Math.atan2(other.y - y, other.x - x) - Math.atan2(down / 2, across)) > 0.85;
      return { ...box, nCovered, cost: 5 * nCovered + near.length + neighbours.filter(isAlong).length };
    });
    const [box] = boxes.filter((each) => this.isFree(each) && (insistent || !each.nCovered)).sort((a, b) => a.cost - b.cost);
    if (!box) return null;
    this.taken.push(box);
    const backing = { x: box.left, y: box.top + 1, width, height: height - 2, rx: 3, fill: "white", "fill-opacity": 0.7 };
    const type = { fill: colour, "font-size": size, "font-weight": bold ? "bold" : null, "text-anchor": "middle" };
    const at = { x: box.left + width / 2, y: box.top + height / 2 + 0.35 * size };
    return svg("g", { class: "label" }, svg("rect", backing), svg("text", { ...at, ...type }, text));
  }

  isFree(box) {
    const { left, top, right, bottom } = this.bounds;
    const isInside = box.left >= left && box.right <= right && box.top >= top && box.bottom <= bottom;
    return isInside && !this.taken.some((other) => overlap(other, box));
  }
}

const LEGEND_LINE = 17;

// Entries have a label, a colour and perhaps a `stroke`, which shows them as a line and not a dot.
function legendOf(entries, left, top, right) {
  let [x, y] = [left, top + LEGEND_LINE / 2];
  const marks = entries.flatMap(({ label, colour, stroke }) => {
    const key = stroke ? 22 : 13;
    const text = shortened(label, Math.min(right - left - key, 260));
    const width = key + textWidth(text);
    if (x > left && x + width > right) [x, y] = [left, y + LEGEND_LINE];
    const start = x;
    x += width + 14;
    return [
      stroke
        ? svg("path", { d: `M${start} ${y}h18`, stroke: colour, ...stroke })
        : svg("circle", { cx: start + 4.5, cy: y, r: 4.5, fill: colour }),
      svg("text", { x: start + key, y: y + 4 }, text),
    ];
  });
  return { element: svg("g", { class: "legend" }, marks), height: entries.length ? y + LEGEND_LINE / 2 - top : 0 };
}
