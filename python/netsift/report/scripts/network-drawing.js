// Draws one view of the network: shaded groups, edges, genes, and the names that there is room for.
const AREA_PER_LABEL = 5600; // square pixels
const CROWDED_BELOW = 16; // pixels between neighbours
const ROOMY_ABOVE = 30;
const N_BOLD_HUBS = 12;
const FADED = 0.18;

const strokeOf = ({ stands_out, is_dashed }, thin = 1.5) => ({
  "stroke-width": stands_out ? 3.5 : thin,
  "stroke-dasharray": is_dashed ? "4 3" : null,
});

const darker = (colour) => `rgb(${colour.match(/\w\w/g).map((channel) => Math.round(0.55 * parseInt(channel, 16)))})`;

function convexHull(points) {
  const sorted = [...points].sort((a, b) => a.x - b.x || a.y - b.y);
  const turn = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const half = (run) => run.reduce((hull, point) => {
    while (hull.length > 1 && turn(hull.at(-2), hull.at(-1), point) <= 0) hull.pop();
    return [...hull, point];
  }, []);
  return [...half(sorted), ...half(sorted.reverse())];
}

function groupShades({ network, dots, scale }) {
  return network.groups.filter((group) => group.title).map(({ genes, colour }) => {
    const points = convexHull(genes.map((id) => dots[id])).map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
    return svg("polygon", { points, fill: colour, stroke: colour, "stroke-width": 1.1 * scale, "stroke-linejoin": "round", opacity: 0.11 });
  });
}

function edgeMarks({ network, dots, scale, edges, groupOf, focus }) {
  const thin = clamp(scale / 11, 0.9, 1.9);
  const bridgeOpacity = edges.length > 150 ? 0.35 : 0.6;
  // The strongest come last, and so lie on top.
  return [...edges].reverse().map((edge) => {
    const [from, to, kind] = [dots[edge.source], dots[edge.target], network.kinds[edge.kind]];
    const isBridge = groupOf[edge.source] !== groupOf[edge.target] && !kind.stands_out;
    const isLit = focus?.edges.has(edge);
    const opacity = isLit ? 1 : focus ? FADED : isBridge ? bridgeOpacity : 1;
    const ends = { x1: from.x, y1: from.y, x2: to.x, y2: to.y };
    const line = svg("line", { ...ends, stroke: kind.colour, ...strokeOf(kind, isLit ? thin + 1 : isBridge ? 0.75 * thin : thin) });
    const head = network.directed && svg("path", { d: arrowHead(from, to, clamp(scale / 3, 3.5, 10)), fill: kind.colour });
    return svg("g", { class: "edge", opacity: opacity < 1 ? opacity : null }, line, head);
  });
}

function geneMarks({ network, dots, groupOf, focus }, visible) {
  return visible.map((id) => {
    const { x, y, radius } = dots[id];
    const fill = network.rewired.includes(id) ? COLOURS.ink : groupOf[id].colour;
    const look = { fill, stroke: "white", "stroke-width": 0.8, opacity: focus && !focus.genes.has(id) ? 0.3 : null };
    return svg("circle", { class: "gene", cx: x, cy: y, r: radius, ...look }, svg("title", {}, network.genes[id]));
  });
}

// Genes are numbered by how much they deserve a name. The picked ones go first, then each group's hub.
function geneLabels({ network, dots, groupOf, neighbours, focus, width, height, scale }, visible) {
  const placer = new LabelPlacer({ left: 0, top: 0, right: width, bottom: height }, visible.map((id) => dots[id]));
  const leads = (id) => groupOf[id].title && groupOf[id].genes[0] === id;
  const isHub = (id) => leads(id) || network.rewired.includes(id) || (id < N_BOLD_HUBS && neighbours[id].length > 2);
  const rank = (id) => (focus?.genes.has(id) ? 0 : isHub(id) ? 1 : 2);
  const most = (width * height) / AREA_PER_LABEL;
  const labels = [];
  for (const id of [...visible].sort((a, b) => rank(a) - rank(b) || a - b).slice(0, 3 * most)) {
    if (labels.length >= most) break;
    if (scale < CROWDED_BELOW && rank(id) === 2 && neighbours[id].length < 3) continue;
    const name = leads(id) && groupOf[id].number ? `${groupOf[id].number}: ${network.genes[id]}` : network.genes[id];
    const bold = rank(id) < 2;
    const look = { size: bold && width > 500 ? 12 : 11, bold, colour: bold ? darker(groupOf[id].colour) : null, insistent: bold || scale > ROOMY_ABOVE };
    const label = placer.place(name, dots[id], { ...look, neighbours: neighbours[id].map((other) => dots[other]) });
    if (label && focus && rank(id)) label.setAttribute("opacity", 0.35);
    if (label) labels.push(label);
  }
  return labels;
}

function networkSheet(view) {
  const { network, dots, width, height } = view;
  const visible = [...dots.keys()].filter((id) => dots[id].x > 0 && dots[id].x < width && dots[id].y > 0 && dots[id].y < height);
  const keys = network.kinds.map((kind) => ({ ...kind, stroke: strokeOf(kind) }));
  if (network.rewired.length) keys.push({ label: "rewired gene", colour: COLOURS.ink });
  const legend = legendOf(keys, 8, height + 4, width - 8);
  // An inner sheet cuts off what has been moved out of view.
  const picture = svg("svg", { width, height }, groupShades(view), edgeMarks(view), geneMarks(view, visible), geneLabels(view, visible));
  return sheet(width, height + legend.height + 8, "The network. The tables below list its edges.", picture, legend.element);
}
