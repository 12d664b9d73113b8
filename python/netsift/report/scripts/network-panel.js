// Joins the network to its controls, to the account of what is picked, and to the scatter plot.
class NetworkPanel {
  constructor(network, values) {
    this.network = network;
    this.plot = values && new EdgePlot(byId("edge-plot"), values);
    this.view = new NetworkView(byId("network"), network, (picked) => this.pick(picked));
    byId("search").addEventListener("input", ({ target }) => this.search(target.value));
    for (const id of ["evidence", "condition"]) byId(id)?.addEventListener("input", () => this.filter());
    byId("zoom-in").addEventListener("click", () => this.view.zoom(ZOOM_KEYS["+"]));
    byId("zoom-out").addEventListener("click", () => this.view.zoom(ZOOM_KEYS["-"]));
    byId("zoom-fit").addEventListener("click", () => this.search((byId("search").value = "")));
    byId("groups")?.append(...network.groups.filter((group) => group.title).map((group) => this.groupButton(group)));
    this.filter();
    this.describeEdge(this.view.edges[0]);
  }

  groupButton({ genes, colour, title }) {
    const click = () => {
      this.pick({});
      this.view.fit(genes);
    };
    return html("button", { class: "link", click }, html("i", { style: `background: ${colour}` }), title);
  }

  filter() {
    const own = this.network.conditions[byId("condition")?.selectedIndex - 1]?.edges;
    this.view.edges = this.view.allEdges.slice(0, byId("evidence").value).filter(({ row }) => !own || own.includes(row));
    byId("shown").textContent = this.view.edges.length.toLocaleString("en");
    this.pick({});
  }

  search(typed) {
    const text = typed.trim().toLowerCase();
    const names = this.network.genes.map((name) => name.toLowerCase());
    const gene = names.includes(text) ? names.indexOf(text) : names.findIndex((name) => name.includes(text));
    if (text && gene >= 0) {
      this.pick({ gene });
      return this.view.fit([...this.view.focus.genes]);
    }
    this.pick({});
    this.view.fit();
    if (text) byId("status").textContent = `No gene like ${typed} is in this picture.`;
  }

  pick({ gene, edge }) {
    byId("status").replaceChildren();
    if (gene !== undefined) return this.pickGene(gene);
    this.view.light(edge ? [edge] : []);
    if (edge) this.describeEdge(edge);
  }

  pickGene(gene) {
    const { genes } = this.network;
    const edges = this.view.edges.filter(({ source, target }) => source === gene || target === gene);
    const buttons = edges.map((edge) => {
      const isOutward = edge.source === gene;
      const role = this.network.directed ? (isOutward ? " (target)" : " (regulator)") : "";
      return linkButton(genes[isOutward ? edge.target : edge.source] + role, () => this.describeEdge(edge));
    });
    const others = buttons.length ? buttons.flatMap((button) => [", ", button]).slice(1) : ["no gene"];
    const proviso = this.view.edges.length < this.network.n_edges ? " by the edges shown" : "";
    byId("status").replaceChildren(`${genes[gene]} is joined to `, ...others, `${proviso}.`);
    this.view.light(edges, [gene]);
    if (edges.length) this.describeEdge(edges[0]);
  }

  describeEdge({ source, target, row }) {
    const facts = this.network.evidence.filter(([, values]) => values[row] !== null);
    const text = facts.map(([name, values]) => `${name} = ${formatNumber(values[row])}`).join(", ");
    this.describePair(this.network.genes[source], this.network.genes[target], text);
  }

  describePair(source, target, facts) {
    const canPlot = Boolean(this.plot?.has(source, target));
    const lack = this.plot && !canPlot ? " Only the strongest edges have a scatter plot, which keeps this file small." : "";
    byId("edge-facts").textContent = canPlot ? facts : `${edgeName(source, target)}${facts && `: ${facts}`}.${lack}`;
    if (this.plot) byId("edge-plot").hidden = !canPlot;
    if (canPlot) this.plot.show(source, target);
  }

  // For the tables, whose rows need not be among the edges that are drawn.
  reveal(source, target) {
    const { genes } = this.network;
    const edge = this.view.allEdges.find((each) => genes[each.source] === source && genes[each.target] === target);
    this.pick({ edge });
    this.view.fit();
    if (!edge) this.describePair(source, target, "");
    byId("edge-plot").focus();
  }
}
