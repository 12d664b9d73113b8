// Fills in each section that the page has.
const panel = DATA.network && new NetworkPanel(DATA.network, DATA.values);
if (DATA.differences?.chart) new ChartFigure(byId("intervals")).show(DATA.differences.chart);
if (DATA.regulators) showRegulators(DATA.regulators, panel);
if (DATA.check) showDataCheck(DATA.check);
DATA.diagnostics.forEach((chart, k) => new ChartFigure(byId(`diagnostic-${k}`)).show(chart));
DATA.memberships.forEach((chart, k) => new ChartFigure(byId(`membership-${k}`)).show(chart));
DATA.tables.forEach(({ columns, n_rows }, k) => new TableView(byId(`table-${k}`), columns, panel).show(columns[0].cells.keys(), n_rows));
document.querySelectorAll("figure").forEach(addSaveButtons);
byId("contents").append(
  ...[...document.querySelectorAll("main > section[data-name]")].map(({ id, dataset }) => html("a", { href: `#${id}` }, dataset.name)),
);
