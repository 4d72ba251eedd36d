// The list of CRRs, and the panel of one.
const { days, columns, rows } = JSON.parse(document.getElementById("crr-data").textContent);
const crrs = rows.map((row) => Object.fromEntries(columns.map((column, place) => [column, row[place]])));

const pathOf = (crr) => crr.source && `${crr.source} → ${crr.sink}`;

function crrPanel(crr) {
  const panel = copyOf("crr");
  const facts = [`BA ${crr.ba_id}`, crr.mw && `${crr.mw} MW`, pathOf(crr), crr.time_of_use, crr.hedge_type];
  panel.querySelector("h2").textContent = `CRR ${crr.crr_id}`;
  panel.querySelector("p").textContent = [...facts, crr.book && `book ${crr.book}`, crr.note].filter(Boolean).join(", ");
  for (const cell of panel.querySelectorAll("[data-column]")) cell.textContent = grouped(crr[cell.dataset.column]);
  const values = crr.days.split(" ").map((day) => day.split(":"));
  const largest = Math.max(...values.map(([, , margin]) => Math.abs(margin))) || 1;
  for (const [offset, notional, margin] of values.sort(([a], [b]) => a - b)) {
    const row = copyOf("crr-day").firstElementChild;
    row.dataset.open = `day-${days[offset]}`;
    row.cells[0].textContent = days[offset];
    row.cells[2].textContent = grouped(notional);
    row.cells[3].textContent = grouped(margin);
    row.querySelector("rect").setAttribute("width", (100 * Math.abs(margin)) / largest);
    row.querySelector("rect").setAttribute("class", margin < 0 ? "lost" : "gained");
    panel.querySelector(".days tbody").append(row);
  }
  return panel;
}

function crrRow(place) {
  const row = make("tr", { tabIndex: 0 });
  row.dataset.crr = place;
  for (const { className, dataset } of document.querySelectorAll("#crrs thead th")) {
    const text = crrs[place][dataset.column];
    const cell = make("td", { className: dataset.column.endsWith("_id") ? "id" : className });
    const parts = className === "number" ? [grouped(text)] : text.split(/(?<=_)/);
    cell.append(...parts.flatMap((part) => [make("wbr"), part]).slice(1));
    row.append(cell);
  }
  if (crrs[place].note) row.cells[0].append(make("small", { textContent: crrs[place].note }));
  return row;
}

if (crrs.length) {
  const items = crrs.map((crr, place) => ({
    text: [`CRR ${crr.crr_id} BA ${crr.ba_id}`, pathOf(crr), crr.book, crr.time_of_use, crr.hedge_type].join(" "),
    values: crr,
    row: () => crrRow(place),
  }));
  list(document.getElementById("crrs"), items, 25);
}
