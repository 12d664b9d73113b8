// A list of regulators to choose from, and the chosen one's targets as a star and a table.
const MOST_RAYS = 24;

// Targets stand in two arcs, a line of text apart, so their names cannot overlap.
function starSheet(regulator, targets, width) {
  const perSide = Math.ceil(targets.length / 2);
  const height = Math.max(200, 24 * perSide + 30);
  const centre = { x: width / 2, y: height / 2, radius: 9 };
  const reach = Math.min(0.26 * width, 130);
  const heaviest = Math.max(...targets.map(({ weight }) => Math.abs(weight))) || 1;
  const signs = [{ label: "positive", colour: COLOURS.blue }, { label: "negative", colour: COLOURS.red }];
  const rays = targets.map(({ name, weight }, k) => {
    const [side, place, count] = k < perSide ? [1, k, perSide] : [-1, k - perSide, targets.length - perSide];
    const down = (2 * place + 1) / count - 1;
    const end = { x: centre.x + side * reach * Math.sqrt(1 - 0.75 * down ** 2), y: centre.y + down * (height / 2 - 15), radius: 5 };
    const { colour } = signs[+(weight < 0)];
    const label = shortened(name, width / 2 - Math.abs(end.x - centre.x) - 12);
    return svg("g", { class: "ray", fill: colour },
      svg("line", { x1: centre.x, y1: centre.y, x2: end.x, y2: end.y, stroke: colour, "stroke-width": 0.8 + (2 * Math.abs(weight)) / heaviest }),
      svg("path", { d: arrowHead(centre, end, 10) }),
      svg("circle", { cx: end.x, cy: end.y, r: end.radius }),
      svg("g", { class: "label" }, svg("text", { x: end.x + 9 * side, y: end.y + 4, fill: COLOURS.ink, "text-anchor": side > 0 ? "start" : "end" }, label)),
    );
  });
  const name = shortened(regulator, reach, 13, true);
  const boxWidth = textWidth(name, 13, true) + 18;
  const hub = [
    svg("rect", { x: centre.x - boxWidth / 2, y: centre.y - 12, width: boxWidth, height: 24, rx: 12 }),
    svg("text", { x: centre.x, y: centre.y + 4.5, fill: "white", "font-size": 13, "font-weight": "bold", "text-anchor": "middle" }, name),
  ];
  const legend = legendOf(signs.map((sign) => ({ ...sign, stroke: { "stroke-width": 2 } })), 8, height, width);
  return sheet(width, height + legend.height + 4, `The targets of ${regulator}`, rays, hub, legend.element);
}

function showRegulators({ counts, targets: { columns } }, panel) {
  const [sources, targets, weights] = columns.map(({ cells }) => cells);
  const [list, figure] = [byId("regulator-list"), byId("star")];
  const holder = figure.querySelector(".drawing");
  const table = new TableView(byId("targets"), [{ ...columns[0], is_hidden: true }, ...columns.slice(1)], panel);
  let chosen, rows;
  const drawStar = () => {
    const rays = rows.slice(0, MOST_RAYS).map((row) => ({ name: targets[row], weight: weights[row] }));
    holder.replaceChildren(starSheet(chosen, rays, holder.clientWidth));
  };
  const choose = () => {
    if (list.selectedIndex < 0) return;
    const [name, count] = counts[list.value];
    [chosen, rows] = [name, [...sources.keys()].filter((row) => sources[row] === name)];
    const nDrawn = Math.min(rows.length, MOST_RAYS);
    figure.querySelector("h3").textContent = `Targets of ${name}`;
    figure.querySelector("figcaption").textContent =
      `${nDrawn < count ? `The first ${nDrawn} of ` : ""}${counted(count, "target")}. A thicker arrow has a larger weight.`;
    table.show(rows, count);
    drawStar();
  };
  const search = () => {
    const text = byId("regulator-search").value.trim().toLowerCase();
    const found = [...counts.keys()].filter((k) => counts[k][0].toLowerCase().includes(text));
    list.replaceChildren(...found.map((k) => html("option", { value: k }, `${counts[k][0]} (${counts[k][1]})`)));
    list.selectedIndex = Math.max(found.findIndex((k) => counts[k][0].toLowerCase() === text), 0);
    byId("regulator-count").textContent = found.length ? `${counted(found.length, "regulator")}, by number of targets` : "No such regulator has a target";
    choose();
  };
  list.addEventListener("change", choose);
  byId("regulator-search").addEventListener("input", search);
  search();
  whenWidthChanges(holder, drawStar);
}
