"use strict";
// The panel that a row or a day opens. Each one opened is a step in the browser's history, so Back undoes it.
const drawer = document.querySelector("dialog");
const copyOf = (id) => document.getElementById(id).content.cloneNode(true);
const trail = () => history.state?.trail ?? [];
let isLeaving = false;
let openedAt = 0;

function show() {
  isLeaving = false;
  const last = trail().at(-1);
  if (!last) return drawer.close();
  const article = drawer.querySelector("article");
  article.replaceChildren(last.open ? copyOf(last.open) : crrPanel(crrs[last.crr]));
  document.getElementById("back").hidden = trail().length < 2;
  if (!drawer.open) drawer.showModal();
  article.focus({ preventScroll: true });
  drawer.scrollTop = 0;
}

function follow(event) {
  const link = event.target.closest("[data-open], [data-crr]");
  if (!link) return;
  event.preventDefault();
  openedAt = event.timeStamp;
  history.pushState({ trail: [...trail(), { ...link.dataset }] }, "");
  show();
}

function leave(event) {
  event.preventDefault();
  if (!trail().length || isLeaving) return;
  isLeaving = true;
  history.go(-trail().length);
}

// The second half of a double click lands on whatever the first has opened, or beside it.
const isSecondClick = (event) => event.detail > 1;

// An amount is there to be copied, so neither a click on one nor the end of a selection opens anything.
let pressed;
document.addEventListener("mousedown", (event) => (pressed = event));
document.addEventListener("click", (event) => {
  const isDrag = pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) > 3;
  const isSelecting = event.detail > 0 && isDrag && !getSelection().isCollapsed;
  if (!isSelecting && !isSecondClick(event) && !event.target.closest("td.number")) follow(event);
});
document.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && follow(event));
document.getElementById("back").addEventListener("click", () => history.back());
document.getElementById("close").addEventListener("click", (event) => isSecondClick(event) || leave(event));
drawer.addEventListener("cancel", leave);
drawer.addEventListener("close", (event) => drawer.open || leave(event));
drawer.addEventListener("mousedown", (event) => {
  if (isSecondClick(event) && event.timeStamp - openedAt < 600) event.preventDefault();
  else if (event.clientX < drawer.getBoundingClientRect().left) leave(event);
});
addEventListener("popstate", show);
addEventListener("pageshow", () => history.replaceState(null, ""), { once: true });
