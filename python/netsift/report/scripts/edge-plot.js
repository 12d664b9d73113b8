// The scatter plot of an edge's two genes, from the bytes of _edge_values.py.
function fitLine(x, y) {
  const known = x.map((at, k) => [at, y[k]]).filter(([a, b]) => a !== null && b !== null);
  const mean = (term) => known.reduce((sum, point) => sum + term(point), 0) / known.length;
  const [meanX, meanY] = [mean(([a]) => a), mean(([, b]) => b)];
  const [xx, yy, xy] = [([a]) => (a - meanX) ** 2, ([, b]) => (b - meanY) ** 2, ([a, b]) => (a - meanX) * (b - meanY)].map(mean);
  const ends = extent(known.map(([a]) => a));
  if (!(ends[1] > ends[0] && yy > 0)) return null;
  return { r: xy / Math.sqrt(xx * yy), x: ends, y: ends.map((at) => meanY + (xy / xx) * (at - meanX)) };
}

class EdgePlot {
  constructor(figure, values) {
    this.values = values;
    this.figure = new ChartFigure(figure);
    this.places = new Map(values.genes.map((gene, k) => [gene, k]));
    this.bytes = atob(values.bytes);
  }

  has(source, target) {
    return this.places.has(source) && this.places.has(target);
  }

  levels(gene, rows) {
    const { genes, low, step, missing } = this.values;
    const k = this.places.get(gene);
    const start = k * (this.bytes.length / genes.length);
    const codes = rows.map((row) => this.bytes.charCodeAt(start + row));
    return codes.map((code) => (code === missing ? null : Number(low[k]) + code * step[k]));
  }

  show(source, target) {
    const { x_rows, y_rows, is_lagged, is_by_condition, colouring } = this.values;
    const [x, y] = [this.levels(source, x_rows), this.levels(target, y_rows)];
    const points = colouredPoints(x, y, colouring);
    const fitted = is_by_condition ? points : [{ x, y, colour: COLOURS.ink, label: "all" }];
    const lines = fitted.flatMap((each) => {
      const line = fitLine(each.x, each.y);
      if (!line) return [];
      const r = `r = ${line.r.toFixed(2)}`;
      if (is_by_condition) each.label = `${shortened(each.label, 150)} (${r})`;
      return { kind: "line", x: line.x, y: line.y, colour: each.colour, label: is_by_condition ? null : r };
    });
    const coloured = colouring ? `, coloured by ${colouring.title}` : "";
    this.figure.show({
      title: edgeName(source, target),
      x_label: source,
      y_label: is_lagged ? `${target}, one step later` : target,
      series: [...points, ...lines],
      caption: `${counted(x.length, is_lagged ? "time step" : "sample")}${coloured}. r is the plain correlation of these values, which allows for no other gene, factor or noise.`,
    });
  }
}

const edgeName = (source, target) => `${source} ${DATA.network.directed ? "→" : "–"} ${target}`;
