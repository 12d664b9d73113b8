// The samples on two of their components, coloured by the column that the reader picks.
function showDataCheck({ names, scores, shares, outliers, colourings, caption, variance }) {
  const figure = new ChartFigure(byId("samples"));
  const axisLabel = (k) => `Component ${k + 1} (${(100 * shares[k]).toFixed(1)}%)`;
  const draw = () => {
    const [first, second] = byId("components").value.split(" ").map(Number);
    const colouring = colourings[byId("colour-by")?.selectedIndex];
    const [x, y] = [scores[first], scores[second]];
    const far = (values) => outliers.map((k) => values[k]);
    const rings = { kind: "points", ringed: true, radius: 6.5, colour: COLOURS.ink, x: far(x), y: far(y), names: far(names) };
    figure.show({
      title: colouring ? `Samples by ${colouring.title}` : "Samples",
      x_label: axisLabel(first),
      y_label: axisLabel(second),
      series: [...colouredPoints(x, y, colouring, names), rings],
      caption,
    });
  };
  byId("samples").addEventListener("change", draw);
  draw();
  new ChartFigure(byId("variance")).show(variance);
}
