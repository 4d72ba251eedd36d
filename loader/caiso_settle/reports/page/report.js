"use strict";
// Drill-down and the list of CRRs. Amounts arrive as text and stay text; numbers serve only to sort and to draw.
const PAGE = 25;
const { days, crrs } = JSON.parse(document.getElementById("crr-data").textContent);
const [CRR, BA, SOURCE, SINK, TIME_OF_USE, HEDGE, TYPE, MW, AUCTION_CHARGE, NOTIONAL, DAYS] = Array(11).keys();
const drawer = document.querySelector("dialog");
const trail = [];

const grouped = (amount) => amount.replace(/\B(?=(\d{3})+\.)/g, ",");
const copyOf = (id) => document.getElementById(id).content.cloneNode(true);

function crrPanel(crr) {
  const panel = copyOf("crr");
  const path = crr[SOURCE] && `${crr[MW]} MW from ${crr[SOURCE]} to ${crr[SINK]}, ${crr[TIME_OF_USE]}`;
  panel.querySelector("h2").textContent = `CRR ${crr[CRR]}: ${grouped(crr[NOTIONAL])} notional`;
  panel.querySelector("p").textContent = [`BA ${crr[BA]}`, path, crr[HEDGE], crr[TYPE]].filter(Boolean).join(", ");
  const values = crr[DAYS].split(" ").map((pair) => pair.split(":"));
  const largest = Math.max(...values.map(([, value]) => Math.abs(value))) || 1;
  for (const [offset, value] of values) {
    const row = copyOf("crr-day").firstElementChild;
    row.dataset.open = `day-${days[offset]}`;
    row.cells[0].textContent = days[offset];
    row.cells[2].textContent = grouped(value);
    row.querySelector("rect").setAttribute("width", (100 * Math.abs(value)) / largest);
    row.querySelector("rect").setAttribute("class", value < 0 ? "lost" : "paid");
    panel.querySelector("tbody").append(row);
  }
  return panel;
}

function showLast() {
  const { open, crr } = trail.at(-1);
  drawer.querySelector("article").replaceChildren(open ? copyOf(open) : crrPanel(crrs[crr]));
  document.getElementById("back").hidden = trail.length < 2;
  if (!drawer.open) drawer.showModal();
  drawer.scrollTop = 0;
}

function follow(event) {
  const link = event.target.closest("[data-open], [data-crr]");
  if (!link) return;
  event.preventDefault();
  if (!drawer.open) trail.length = 0;
  trail.push({ ...link.dataset });
  showLast();
}

function listCrrs(section) {
  const search = section.querySelector("input");
  const more = document.getElementById("more-crrs");
  const texts = crrs.map((crr) => crr.slice(CRR, MW).join(" ").toLowerCase());
  const collator = new Intl.Collator("en", { numeric: true });
  const order = [...crrs.keys()];
  let shown = PAGE;

  function draw() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = order.filter((place) => words.every((word) => texts[place].includes(word)));
    section.querySelector("tbody").replaceChildren(...found.slice(0, shown).map(crrRow));
    const counts = [Math.min(shown, found.length), found.length].map((count) => count.toLocaleString("en"));
    document.getElementById("crr-count").textContent = counts.join(" of ");
    more.hidden = found.length <= shown;
  }

  function sortBy(header) {
    const column = header.cellIndex;
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    const compare = column >= MW ? (a, b) => a - b : collator.compare;
    order.sort((a, b) => sign * compare(crrs[a][column], crrs[b][column]));
    for (const cell of header.parentElement.cells) cell.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    draw();
  }

  for (const header of section.querySelectorAll("th")) header.addEventListener("click", () => sortBy(header));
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

function crrRow(place) {
  const row = Object.assign(document.createElement("tr"), { tabIndex: 0 });
  row.dataset.crr = place;
  crrs[place].slice(CRR, DAYS).forEach((text, column) => {
    const textContent = column >= AUCTION_CHARGE ? grouped(text) : text;
    Object.assign(row.insertCell(), { textContent, className: column >= MW ? "number" : "" });
  });
  return row;
}

document.addEventListener("click", follow);
document.addEventListener("keydown", (event) => event.key === "Enter" && follow(event));
document.getElementById("close").addEventListener("click", () => drawer.close());
document.getElementById("back").addEventListener("click", () => {
  trail.pop();
  showLast();
});
drawer.addEventListener("click", (event) => event.target === drawer && drawer.close());
if (crrs.length) listCrrs(document.getElementById("crrs"));
