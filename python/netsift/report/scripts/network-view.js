// What part of the network is in view, and moving it by pointer or keyboard.
const LARGEST_FIT = 60; // pixels between neighbours
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 };

function distanceToSegment(x, y, a, b) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const along = clamp(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - a.x - along * dx, y - a.y - along * dy);
}

function nearest(items, distance, limit) {
  const distances = items.map(distance);
  const least = Math.min(...distances);
  return least <= limit ? items[distances.indexOf(least)] : undefined;
}

class NetworkView {
  // `onPick` gets a gene's number or an edge, or neither for a click on the background.
  constructor(holder, network, onPick) {
    Object.assign(this, { holder, network, onPick, focus: null, groupOf: [] });
    this.allEdges = network.edges.map(([source, target, kind], row) => ({ source, target, kind, row }));
    this.edges = this.allEdges;
    this.neighbours = network.genes.map(() => []);
    for (const { source, target } of this.edges) {
      this.neighbours[source].push(target);
      this.neighbours[target].push(source);
    }
    for (const group of network.groups) for (const id of group.genes) this.groupOf[id] = group;
    this.listenToPointer();
    this.listenToKeys();
    whenWidthChanges(holder, (width) => {
      this.width = width;
      this.height = Math.round(clamp(width / 1.42, 340, 280 + 7 * network.genes.length));
      this.fit();
    });
  }

  listenToPointer() {
    const { holder } = this;
    const place = ({ clientX, clientY }) => {
      const { left, top } = holder.getBoundingClientRect();
      return [clientX - left - holder.clientLeft, clientY - top - holder.clientTop];
    };
    let last, dragged;
    holder.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 150), ...place(event));
    }, { passive: false });
    holder.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      holder.setPointerCapture(event.pointerId);
      [last, dragged] = [place(event), 0];
    });
    holder.addEventListener("pointermove", (event) => {
      const [x, y] = place(event);
      if (!last) return holder.classList.toggle("over-mark", Object.keys(this.markAt(x, y)).length > 0);
      dragged += Math.hypot(x - last[0], y - last[1]);
      if (dragged > 4) this.show(this.scale, this.left + x - last[0], this.top + y - last[1]);
      last = [x, y];
    });
    holder.addEventListener("pointerup", (event) => {
      if (last && dragged <= 4) this.onPick(this.markAt(...place(event)));
      last = null;
    });
    holder.addEventListener("pointercancel", () => (last = null));
  }

  listenToKeys() {
    this.holder.addEventListener("keydown", (event) => {
      const { key } = event;
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (key in PAN_KEYS) this.show(this.scale, this.left + 60 * PAN_KEYS[key][0], this.top + 60 * PAN_KEYS[key][1]);
      else if (key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[key]);
      else if (key === "0") this.fit();
      else if (key === "Escape") this.onPick({});
      else return;
      event.preventDefault();
    });
  }

  markAt(x, y) {
    const { dots } = this;
    const gene = nearest([...dots.keys()], (id) => Math.hypot(dots[id].x - x, dots[id].y - y) - dots[id].radius, 1.5);
    if (gene !== undefined) return { gene };
    const edge = nearest(this.edges, ({ source, target }) => distanceToSegment(x, y, dots[source], dots[target]), 7);
    return edge ? { edge } : {};
  }

  // Fills the view with these genes, or with all.
  fit(genes) {
    const points = genes?.map((id) => this.network.positions[id]) ?? this.network.positions;
    const [[x0, x1], [y0, y1]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
    const margin = (genes ? 0.25 : 0.05) * this.width;
    const scale = Math.min((this.width - margin) / (x1 - x0 + 1.2), (this.height - margin / 2) / (y1 - y0 + 1.2), LARGEST_FIT);
    if (!genes) this.wholeScale = scale;
    this.show(scale, (this.width - (x0 + x1) * scale) / 2, (this.height - (y0 + y1) * scale) / 2);
  }

  zoom(wanted, x = this.width / 2, y = this.height / 2) {
    const factor = clamp(this.scale * wanted, this.wholeScale / 2, 4 * LARGEST_FIT) / this.scale;
    this.show(this.scale * factor, x - (x - this.left) * factor, y - (y - this.top) * factor);
  }

  show(scale, left, top) {
    Object.assign(this, { scale, left, top });
    const unit = Math.min(scale, 14 + scale / 4);
    const usualDegree = Math.max((2 * this.allEdges.length) / this.neighbours.length, 1.5);
    this.dots = this.network.positions.map(([x, y], id) => {
      const degree = this.neighbours[id].length || 1;
      const radius = Math.max(1.6, unit * Math.min(0.12 + 0.11 * Math.sqrt(degree / usualDegree), 0.5));
      return { x: left + x * scale, y: top + y * scale, radius };
    });
    this.holder.classList.toggle("zoomed", scale > this.wholeScale);
    this.draw();
  }

  draw() {
    this.holder.replaceChildren(networkSheet(this));
  }

  // Fades all but these edges and genes. Without any, nothing is faded.
  light(edges, genes = []) {
    const lit = new Set([...genes, ...edges.flatMap(({ source, target }) => [source, target])]);
    this.focus = lit.size ? { edges: new Set(edges), genes: lit } : null;
    this.draw();
  }
}
