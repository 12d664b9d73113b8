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

function drawNetwork(drawing) {
  const names = drawing.genes.map(([name]) => name);
  const describe = (id) => {
    const neighbours = view.neighbours(id).map((other) => names[other]);
    byId("status").textContent = `${names[id]} is joined to ${neighbours.join(", ") || "no gene by the edges shown"}.`;
  };
  const view = new NetworkView(byId("network"), drawing, describe);
  byId("evidence").addEventListener("input", ({ target }) => {
    byId("shown").textContent = target.value;
    view.shown = Number(target.value);
    view.draw();
  });
  byId("search").addEventListener("input", ({ target }) => {
    const text = target.value.trim().toLowerCase();
    view.picked = -1;
    if (!text) return view.fit();
    const lower = names.map((name) => name.toLowerCase());
    const id = lower.includes(text) ? lower.indexOf(text) : lower.findIndex((name) => name.includes(text));
    if (id < 0) {
      byId("status").textContent = `No gene like ${target.value} has an edge in this picture.`;
      return view.draw();
    }
    view.focus(id);
    describe(id);
  });
}

for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => sortBy(header));
  header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(header));
}
if (byId("network")) drawNetwork(JSON.parse(byId("drawing").textContent));
