// Draws a chart in the form of _chart.py. Here points may also have `names`, and be `ringed`.
const ROW_HEIGHT = 22;
const MOST_NAMED_POINTS = 12;

// Maps values from `low` to `high`, or their logarithms, to pixels.
class Axis {
  constructor(low, high, isLog = false) {
    Object.assign(this, { low, high, isLog });
  }

  static around(values, margin) {
    const [low, high] = values.length ? extent(values) : [0, 1];
    const room = margin * (high - low) || Math.max(Math.abs(low), 1) / 10;
    return new Axis(low - room, high + room);
  }

  spanning(start, end) {
    return Object.assign(this, { start, end });
  }

  at(value) {
    const number = this.isLog ? Math.max(Math.log10(value), this.low) : value;
    return +(this.start + ((number - this.low) / (this.high - this.low)) * (this.end - this.start)).toFixed(1);
  }

  ticks(most) {
    const rough = (this.high - this.low) / Math.max(most, 3);
    const steps = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough)));
    const step = Math.max(steps.find((each) => each >= rough), this.isLog ? 1 : 0);
    const first = Math.ceil(this.low / step);
    return Array.from({ length: Math.floor(this.high / step) - first + 1 }, (_, k) => {
      const value = this.isLog ? 10 ** ((first + k) * step) : (first + k) * step;
      return { value, text: value.toLocaleString("en", { maximumSignificantDigits: 7 }).replace("-", "−") };
    });
  }
}

const MARKS = {
  bars: ({ x, y, colour }, across, up) => {
    const tops = y.map((height, k) => `V${up.at(height)}H${across.at(x[k + 1])}`).join("");
    return svg("path", { fill: colour, d: `M${across.at(x[0])} ${up.start}${tops}V${up.start}Z` });
  },
  line: ({ x, y, colour }, across, up) => {
    const points = x.flatMap((at, k) => (y[k] === null ? [] : `${across.at(at)},${up.at(y[k])}`)).join(" ");
    return svg("polyline", { points, fill: "none", stroke: colour, "stroke-width": 2 });
  },
  rule: ({ x, colour }, across, up) =>
    svg("path", { d: `M${across.at(x[0])} ${up.start}V${up.end}`, stroke: colour, "stroke-width": 1.5, "stroke-dasharray": "5 3" }),
  squares: ({ x, y, colour }, across, up) =>
    x.map((at, k) => svg("rect", { x: across.at(at) - 12, y: up.at(y[k]) - 12, width: 24, height: 24, fill: colour[k] })),
  points: ({ x, y, colour, low = [], high = [], names, ringed, radius = 3.5, opacity }, across, up) => {
    const paint = ringed ? { fill: "none", stroke: colour, "stroke-width": 1.3 } : { fill: colour, "fill-opacity": opacity };
    const interval = (k) =>
      low[k] != null && high[k] != null &&
      svg("path", { class: "interval", d: `M${across.at(low[k])} ${up.at(y[k])}H${across.at(high[k])}`, stroke: colour, "stroke-width": 2 });
    const point = (k) => svg("circle", { cx: across.at(x[k]), cy: up.at(y[k]), r: radius }, names && svg("title", {}, names[k]));
    return svg("g", { class: ringed ? "rings" : "points", ...paint }, x.flatMap((at, k) => (at === null || y[k] === null ? [] : [interval(k), point(k)])));
  },
};

function axesOf({ series, rows = [], log_floor: floor }) {
  const has = (kind) => series.some((each) => each.kind === kind);
  const all = (...keys) => series.flatMap((each) => keys.flatMap((key) => each[key] ?? [])).filter((value) => value !== null);
  const margin = has("squares") ? 0.12 : 0.04;
  const across = Axis.around(all("x", "low", "high"), margin);
  if (rows.length) return [across, new Axis(rows.length - 0.5, -0.5)];
  if (floor != null) return [across, new Axis(Math.log10(floor), Math.log10(2 * Math.max(1, ...all("y"))), true)];
  const up = Axis.around(has("bars") ? [0, ...all("y")] : all("y"), margin);
  return [across, has("bars") ? new Axis(0, up.high) : up];
}

function frameOf(chart, across, up, upTicks) {
  const [left, right, bottom, top] = [across.start, across.end, up.start, up.end];
  const stroke = { stroke: COLOURS.ink, fill: "none" };
  const title = { "text-anchor": "middle", "font-size": 13 };
  return [
    svg("path", { d: `M${left} ${top}V${bottom}H${right}`, ...stroke }),
    ...across.ticks((right - left) / 50).flatMap(({ value, text }) => [
      svg("path", { d: `M${across.at(value)} ${bottom}v4`, ...stroke }),
      svg("text", { x: across.at(value), y: bottom + 17, "text-anchor": "middle" }, text),
    ]),
    ...upTicks.flatMap(({ value, text }) => [
      svg("path", { d: `M${left} ${up.at(value)}h-4`, ...stroke }),
      svg("text", { class: "tick", x: left - 7, y: up.at(value) + 4, "text-anchor": "end" }, text),
    ]),
    svg("text", { x: (left + right) / 2, y: bottom + 36, ...title }, shortened(chart.x_label, right - left + 20, 13)),
    svg("text", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)`, ...title }, shortened(chart.y_label, bottom - top, 13)),
  ];
}

function rowBands(rows, across, up) {
  const band = { x: across.start, width: across.end - across.start, height: up.at(1) - up.at(0), fill: "#f3f5f7" };
  return rows.flatMap((_, k) => (k % 2 ? [] : svg("rect", { y: up.at(k - 0.5), ...band })));
}

function ringLabels(series, across, up) {
  const rings = series.filter((each) => each.ringed).flatMap(({ x, y, names, radius }) =>
    names.map((name, k) => ({ name, x: across.at(x[k]), y: up.at(y[k]), radius })),
  );
  const placer = new LabelPlacer({ left: across.start, right: across.end, top: up.end, bottom: up.start }, rings);
  return rings.slice(0, MOST_NAMED_POINTS).map((ring) => placer.place(ring.name, ring, { insistent: true }));
}

function chartSheet(chart, width) {
  const { rows = [] } = chart;
  const series = chart.series.map((each) => ({ ...each, x: [each.x].flat() }));
  const [across, up] = axesOf({ ...chart, series });
  const nPerRow = series.filter((each) => each.kind === "points").length;
  const plotHeight = rows.length ? rows.length * Math.max(ROW_HEIGHT, 12 + 9 * nPerRow) : Math.round(clamp(0.6 * width, 230, 320));
  const upTicks = rows.length
    ? rows.map((name, value) => ({ value, text: shortened(name, 0.45 * width) }))
    : up.ticks(plotHeight / 40);
  const left = Math.ceil(Math.max(0, ...upTicks.map(({ text }) => textWidth(text)))) + (chart.y_label ? 30 : 10);
  const keys = series.filter((each) => each.label != null).map(({ kind, label, colour }) => ({
    label, colour, stroke: ["line", "rule"].includes(kind) && { "stroke-width": 2 },
  }));
  const legend = legendOf(keys, left, 2, width - 2);
  const top = legend.height + 10;
  across.spanning(left, width - 16);
  up.spanning(top + plotHeight, top);
  const marks = series.flatMap((each) => MARKS[each.kind](each, across, up));
  const parts = [rowBands(rows, across, up), marks, frameOf(chart, across, up, upTicks), ringLabels(series, across, up)];
  return sheet(width, top + plotHeight + 44, chart.title, ...parts, legend.element);
}

// A figure of the page that holds one chart at a time.
class ChartFigure {
  constructor(figure) {
    this.figure = figure;
    this.holder = figure.querySelector(".drawing");
    whenWidthChanges(this.holder, () => this.chart && this.show(this.chart));
  }

  show(chart) {
    this.chart = chart;
    this.figure.querySelector("h3").textContent = chart.title;
    this.figure.querySelector("figcaption").textContent = chart.caption;
    this.holder.replaceChildren(chartSheet(chart, this.holder.clientWidth));
  }
}

// A series of points for each level of a colouring from _colouring.py, or one without it.
function colouredPoints(x, y, colouring, names) {
  const look = { kind: "points", radius: x.length > 300 ? 2.4 : 3.2, opacity: 0.78 };
  if (!colouring) return [{ ...look, x, y, names, colour: COLOURS.blue }];
  return colouring.levels.map(([label, colour], level) => {
    const own = (values) => values?.filter((_, k) => colouring.codes[k] === level);
    return { ...look, x: own(x), y: own(y), names: own(names), colour, label };
  }).filter((each) => each.x.length);
}
