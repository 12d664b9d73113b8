"use strict";
const byId = (id) => document.getElementById(id);

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = header.closest("table").tBodies[0];
  const compare = header.classList.contains("number")
    ? (a, b) => a.dataset.value - b.dataset.value
    : (a, b) => a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
  const cell = (row) => row.cells[header.cellIndex];
  body.append(...[...body.rows].sort((a, b) => sign * compare(cell(a), cell(b))));
}

function drawNetwork({ genes, edges, directed }) {
  const links = new vis.DataSet(
    edges.map(([from, to, color, dashes], id) => ({ id, from, to, dashes, color: { color, highlight: color } })),
  );
  const nodes = genes.map(([label, x, y, degree], id) => ({ id, label, x, y, size: 4 + 2.5 * Math.sqrt(degree) }));
  const network = new vis.Network(byId("network"), { nodes, edges: links }, {
    physics: false,
    nodes: {
      shape: "dot",
      borderWidth: 0,
      color: { background: "#22303c", highlight: { background: "#e69f00", border: "#e69f00" } },
      font: { size: 13, color: "#22303c", strokeWidth: 3 },
      scaling: { label: { drawThreshold: 7 } },
    },
    edges: { smooth: false, width: 2, selectionWidth: 3, arrows: { to: { enabled: directed, scaleFactor: 0.6 } } },
  });

  const describe = (id) => {
    const neighbours = network.getConnectedNodes(id).map((other) => genes[other][0]);
    byId("status").textContent = `${genes[id][0]} is joined to ${neighbours.join(", ")}.`;
  };
  network.on("selectNode", (event) => describe(event.nodes[0]));
  byId("evidence").addEventListener("input", ({ target }) => {
    byId("shown").textContent = target.value;
    links.update(edges.map((_, id) => ({ id, hidden: id >= Number(target.value) })));
  });
  byId("search").addEventListener("input", ({ target }) => {
    const text = target.value.trim().toLowerCase();
    network.unselectAll();
    if (!text) return network.fit();
    const names = genes.map(([name]) => name.toLowerCase());
    const id = names.includes(text) ? names.indexOf(text) : names.findIndex((name) => name.includes(text));
    if (id < 0) {
      byId("status").textContent = `No gene like ${target.value} has an edge in this picture.`;
      return;
    }
    network.selectNodes([id]);
    network.focus(id, { scale: 1.2 });
    describe(id);
  });
}

for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => sortBy(header));
  header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(header));
}
if (byId("network")) drawNetwork(JSON.parse(byId("drawing").textContent));
