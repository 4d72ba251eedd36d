// The list of CRRs. Amounts arrive as text and stay text; numbers serve only to sort and to draw.
const PAGE = 25;
const { days, columns, rows } = JSON.parse(document.getElementById("crr-data").textContent);
const crrs = rows.map((row) => Object.fromEntries(columns.map((column, place) => [column, row[place]])));

const grouped = (amount) => amount.replace(/\B(?=(\d{3})+\.)/g, ",");
const pathOf = (crr) => crr.source && `${crr.source} → ${crr.sink}`;
// "CRR 1047" is looked for as one word, so it does not find a node or a BA with that number.
const searchable = (text) => text.toLowerCase().replace(/\b(crr|ba)\s+(?=\S)/g, "$1:");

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

function listCrrs(section) {
  const search = section.querySelector("input");
  const more = document.getElementById("more-crrs");
  const headers = [...section.querySelectorAll("thead th")];
  const texts = crrs.map((crr) =>
    searchable([`CRR ${crr.crr_id} BA ${crr.ba_id}`, pathOf(crr), crr.book, crr.time_of_use, crr.hedge_type].join(" ")),
  );
  const collator = new Intl.Collator("en", { numeric: true });
  const order = [...crrs.keys()];
  let shown = PAGE;

  function crrRow(place) {
    const row = Object.assign(document.createElement("tr"), { tabIndex: 0 });
    row.dataset.crr = place;
    for (const { className, dataset } of headers) {
      const text = crrs[place][dataset.column];
      Object.assign(row.insertCell(), { className, textContent: className === "number" ? grouped(text) : text });
    }
    if (crrs[place].note) {
      row.cells[0].append(Object.assign(document.createElement("small"), { textContent: crrs[place].note }));
    }
    return row;
  }

  function draw() {
    const words = searchable(search.value).split(/[\s,]+/);
    const found = order.filter((place) => words.every((word) => texts[place].includes(word)));
    section.querySelector("tbody").replaceChildren(...found.slice(0, shown).map(crrRow));
    const [listed, count] = [Math.min(shown, found.length), found.length].map((n) => n.toLocaleString("en"));
    const matching = search.value.trim() && ` that match "${search.value.trim()}"`;
    document.getElementById("crr-count").textContent = `Showing ${listed} of ${count}${matching}`;
    more.hidden = found.length <= shown;
  }

  function sortBy(header) {
    const { column } = header.dataset;
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    const compare = header.className ? (a, b) => a - b : collator.compare;
    order.sort((a, b) => sign * compare(crrs[a][column], crrs[b][column]));
    for (const other of headers) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    draw();
  }

  for (const header of headers) header.addEventListener("click", () => sortBy(header));
  search.addEventListener("input", () => {
    shown = PAGE;
    draw();
  });
  more.addEventListener("click", () => {
    shown += 4 * PAGE;
    draw();
  });
  draw();
  section.hidden = false;
}

if (crrs.length) listCrrs(document.getElementById("crrs"));
