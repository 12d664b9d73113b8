// A table from _tables.py that can be filtered and sorted. Its rows are drawn as they are asked for.
const ROWS_AT_ONCE = 100;
const COMPARISONS = { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b };
const collator = new Intl.Collator(undefined, { numeric: true });

const cellText = (column, row) => (column.is_number ? formatNumber(column.cells[row]) : String(column.cells[row] ?? ""));

// Every word must be in the row, and every term such as q_value<0.01 must hold.
function rowTest(typed, columns) {
  const terms = typed.toLowerCase().replace(/\s*([<>]=?)\s*/g, "$1").split(/\s+/).filter(Boolean);
  const tests = terms.map((term) => {
    const [, name, sign, limit] = term.match(/^(.+?)([<>]=?)(.+)$/) ?? [];
    const column = columns.find((each) => each.is_number && each.name.toLowerCase() === name);
    if (column) return (row) => column.cells[row] !== null && COMPARISONS[sign](column.cells[row], Number(limit));
    return (row) => columns.some((each) => cellText(each, row).toLowerCase().includes(term));
  });
  return (row) => tests.every((test) => test(row));
}

class TableView {
  // `panel` is the network's, if there is one. Rows that it can plot get a button.
  constructor(holder, columns, panel) {
    Object.assign(this, { columns, panel, body: html("tbody") });
    this.ends = ["source", "target"].map((end) => columns.find(({ name }) => name === end));
    this.hasPlots = Boolean(panel?.plot) && this.ends.every(Boolean);
    this.filter = holder.querySelector("input");
    this.count = holder.querySelector("output");
    this.more = holder.querySelector(".more");
    this.headers = columns.filter((column) => !column.is_hidden).map((column) => {
      const button = html("button", { click: () => this.sortBy(column, button.parentNode) }, column.name);
      return html("th", { scope: "col", class: column.is_number ? "number" : null }, button);
    });
    const head = html("thead", {}, html("tr", {}, this.headers, this.hasPlots && html("th", { "aria-label": "Scatter plot" })));
    holder.querySelector("table").append(head, this.body);
    this.filter.addEventListener("input", () => this.refill());
    this.more.addEventListener("click", () => this.extend());
  }

  // `nInAll` also counts the rows that the page had no room for.
  show(rows, nInAll) {
    Object.assign(this, { rows: [...rows], nInAll });
    for (const header of this.headers) header.removeAttribute("aria-sort");
    this.refill();
  }

  sortBy({ cells, is_number }, header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of this.headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = is_number ? (a, b) => a - b : collator.compare;
    this.rows.sort((a, b) => (cells[a] === null) - (cells[b] === null) || sign * compare(cells[a], cells[b]));
    this.refill();
  }

  refill() {
    const { rows, nInAll } = this;
    this.matching = rows.filter(rowTest(this.filter.value, this.columns));
    const held = rows.length < nInAll
      ? `the first ${rows.length.toLocaleString("en")} of ${counted(nInAll, "row")}; the files beside this page have all`
      : counted(nInAll, "row");
    this.count.textContent = this.filter.value.trim() ? `${this.matching.length.toLocaleString("en")} of ${held}` : held;
    this.body.replaceChildren();
    this.extend();
  }

  extend() {
    const start = this.body.rows.length;
    this.body.append(...this.matching.slice(start, start + ROWS_AT_ONCE).map((row) => this.rowElement(row)));
    this.more.hidden = this.body.rows.length === this.matching.length;
  }

  rowElement(row) {
    const cells = this.columns.filter((column) => !column.is_hidden).map((column) => {
      const text = cellText(column, row);
      if (text.length > 120) return html("td", {}, html("details", {}, html("summary", {}, `${text.slice(0, 90)}…`), text));
      return html("td", { class: column.is_number ? "number" : null }, text);
    });
    return html("tr", {}, cells, this.hasPlots && html("td", { class: "number" }, this.plotButton(row)));
  }

  plotButton(row) {
    const pair = this.ends.map(({ cells }) => cells[row]);
    return this.panel.plot.has(...pair) && linkButton("plot", () => this.panel.reveal(...pair), `Plot ${pair.join(" and ")}`);
  }
}
