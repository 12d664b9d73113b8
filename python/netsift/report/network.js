"use strict";
// Draws genes at the positions that they were given, and lets the reader pan, zoom and pick one.
class NetworkView {
  constructor(holder, { genes, edges, directed }, onPick) {
    this.genes = genes.map(([name, x, y, degree]) => ({ name, x, y, radius: 4 + 2.5 * Math.sqrt(degree) }));
    Object.assign(this, { edges, directed, shown: edges.length, picked: -1 });
    this.canvas = holder.appendChild(document.createElement("canvas"));
    this.listen(onPick);
    new ResizeObserver(() => this.fit()).observe(holder);
    this.fit();
  }

  listen(onPick) {
    const canvas = this.canvas;
    let dragged = 0;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    });
    canvas.addEventListener("pointerdown", () => (dragged = 0));
    canvas.addEventListener("pointermove", (event) => {
      if (!event.buttons) return;
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      this.show(this.scale, this.left + event.movementX, this.top + event.movementY);
    });
    canvas.addEventListener("click", (event) => {
      if (dragged > 4) return;
      const gaps = this.genes.map((gene) => {
        const [x, y, radius] = this.place(gene);
        return Math.hypot(x - event.offsetX, y - event.offsetY) - radius;
      });
      const nearest = Math.min(...gaps);
      this.picked = nearest < 6 ? gaps.indexOf(nearest) : -1;
      this.draw();
      if (this.picked >= 0) onPick(this.picked);
    });
  }

  neighbours(id) {
    const others = this.edges.slice(0, this.shown).map(([a, b]) => (a === id ? b : b === id ? a : -1));
    return [...new Set(others.filter((other) => other >= 0))];
  }

  place({ x, y, radius }) {
    return [this.left + x * this.scale, this.top + y * this.scale, Math.max(1.5, radius * Math.min(this.scale, 1.3))];
  }

  centre(scale, x, y) {
    this.show(scale, this.canvas.clientWidth / 2 - x * scale, this.canvas.clientHeight / 2 - y * scale);
  }

  fit() {
    const span = (values) => [Math.min(...values), Math.max(...values)];
    const [x0, x1] = span(this.genes.map(({ x }) => x));
    const [y0, y1] = span(this.genes.map(({ y }) => y));
    const scale = Math.min(this.canvas.clientWidth / (x1 - x0 + 160), this.canvas.clientHeight / (y1 - y0 + 100), 1.2);
    this.centre(scale, (x0 + x1) / 2, (y0 + y1) / 2);
  }

  focus(id) {
    this.picked = id;
    this.centre(1.2, this.genes[id].x, this.genes[id].y);
  }

  zoom(factor, x, y) {
    this.show(this.scale * factor, x - (x - this.left) * factor, y - (y - this.top) * factor);
  }

  show(scale, left, top) {
    Object.assign(this, { scale, left, top });
    this.draw();
  }

  draw() {
    const { canvas } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const places = this.genes.map((gene) => this.place(gene));
    for (const [a, b, colour, dashed] of this.edges.slice(0, this.shown)) {
      pen.strokeStyle = pen.fillStyle = colour;
      pen.lineWidth = a === this.picked || b === this.picked ? 3.5 : Math.min(2, 0.7 + 1.5 * this.scale);
      pen.setLineDash(dashed ? [4, 4] : []);
      this.drawEdge(pen, places[a], places[b]);
    }
    pen.setLineDash([]);
    Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center", strokeStyle: "white", lineWidth: 3 });
    places.forEach(([x, y, radius], id) => {
      pen.fillStyle = id === this.picked ? "#e69f00" : "#22303c";
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
      if (this.scale < 0.55) return;
      pen.fillStyle = "#22303c";
      pen.strokeText(this.genes[id].name, x, y + radius + 13);
      pen.fillText(this.genes[id].name, x, y + radius + 13);
    });
  }

  drawEdge(pen, [x0, y0], [x1, y1, radius]) {
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
    pen.stroke();
    if (!this.directed) return;
    const angle = Math.atan2(y0 - y1, x0 - x1);
    const back = (length, turn) => [x1 + length * Math.cos(angle + turn), y1 + length * Math.sin(angle + turn)];
    const head = radius + 4 + 6 * Math.min(this.scale, 1);
    pen.beginPath();
    for (const corner of [back(radius, 0), back(head, 3.5 / head), back(head, -3.5 / head)]) pen.lineTo(...corner);
    pen.fill();
  }
}
