// A table that can be searched and sorted, and is shown a page at a time. Amounts arrive as text and stay text:
// numbers serve only to sort, and what a search finds is added up in whole cents.
const grouped = (amount) => amount.replace(/\B(?=(\d{3})+\.)/g, ",");
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
// "CRR 1047" is looked for as one word, so it does not find a node or a BA with that number.
const searchable = (text) => text.toLowerCase().replace(/\b(crr|ba|cc|no)\.?\s+(?=\S)/g, "$1:");

function added(amounts) {
  const cents = amounts.filter((text) => /\d/.test(text)).reduce((sum, text) => sum + BigInt(text.replace(".", "")), 0n);
  const digits = String(cents < 0n ? -cents : cents).padStart(3, "0");
  return `${cents < 0n ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

// Each item has the `text` to search, its `values` by column, and a function that gives its `row`.
function list(section, items, pageSize) {
  const [search, table] = ["input", "table"].map((part) => section.querySelector(part));
  const headers = [...table.querySelectorAll("thead th")];
  const amounts = headers.filter((header) => header.className === "number");
  const [ownFoot, foot] = [table.tFoot, make("tfoot")];
  const more = make("button", { className: "link more", textContent: "Show more" });
  const collator = new Intl.Collator("en", { numeric: true });
  let shown = pageSize;
  for (const item of items) item.text = searchable(item.text);

  function totalRow(found, name) {
    const row = make("tr", { className: "total" });
    row.append(make("td", { colSpan: headers.length - amounts.length, textContent: name }));
    for (const { dataset } of amounts) {
      const sum = added(found.map((item) => item.values[dataset.column]));
      row.append(make("td", { className: "number", textContent: grouped(sum) }));
    }
    return row;
  }

  function draw() {
    const sought = search.value.trim();
    const words = searchable(sought).split(/[\s,]+/);
    const found = items.filter((item) => words.every((word) => item.text.includes(word)));
    const [listed, count] = [Math.min(shown, found.length), found.length].map((n) => n.toLocaleString("en"));
    table.tBodies[0].replaceChildren(...found.slice(0, shown).map((item) => item.row()));
    foot.replaceChildren(totalRow(found, sought ? `The ${count} found` : `All ${count}, net`));
    table.tFoot = sought || !ownFoot ? foot : ownFoot;
    section.querySelector(".count").textContent = `Showing ${listed} of ${count}${sought && ` that match "${sought}"`}`;
    more.hidden = found.length <= shown;
  }

  function sortBy(header) {
    const { column } = header.dataset;
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    const compare = header.className ? (a, b) => (Number(a) || 0) - (Number(b) || 0) : collator.compare;
    items.sort((a, b) => sign * compare(a.values[column], b.values[column]));
    for (const other of headers) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    draw();
  }

  for (const header of headers) header.addEventListener("click", () => sortBy(header));
  search.addEventListener("input", () => {
    shown = pageSize;
    draw();
  });
  more.addEventListener("click", () => {
    shown += 100;
    draw();
  });
  table.after(more);
  draw();
  section.hidden = section.querySelector(".controls").hidden = false;
}

// The disputes and the questions are in the page as rows, so that they show with scripts off.
for (const section of document.querySelectorAll("section.list")) {
  const columns = [...section.querySelectorAll("thead th")].map((header) => header.dataset.column);
  const valueOf = (cell) => cell.dataset.key ?? cell.textContent.trim().replace(/,(?=\d)/g, "");
  const items = [...section.querySelectorAll("tbody tr")].map((row) => ({
    text: [...row.querySelectorAll("td:not(.number)")].map((cell) => cell.textContent).join(" "),
    values: Object.fromEntries(columns.map((column, place) => [column, valueOf(row.cells[place])])),
    row: () => row,
  }));
  list(section, items, 10);
}
