// What the trees draw for each key: a node can be on several sheets. It is found when first wanted.
let drawn;
function drawingsOf(keys) {
  if (!drawn) {
    drawn = new Map();
    for (const element of all("[data-key]")) {
      if (!drawn.has(element.dataset.key)) drawn.set(element.dataset.key, []);
      drawn.get(element.dataset.key).push(element);
    }
  }
  return keys.flatMap(key => drawn.get(key) ?? []);
}

// A view is the settings of some paths: what they force, and the values that follow.
const views = JSON.parse(document.querySelector("#views")?.dataset.views ?? "[]");
const viewChooser = make("select", { id: "view" }, new Option("all paths", ""));
const viewNote = make("p", { id: "view-note", role: "status" });
const ownValues = new Map();

function showView(number) {
  viewChooser.value = number;
  const view = views[number];
  clearClass("forced");
  clearClass("excluded");
  for (const [text, own] of ownValues) text.textContent = own;
  viewNote.textContent = view ? "The fault trees are shown " + view.description : "";
  if (!view) return;
  for (const element of drawingsOf(words(view.forced))) element.classList.add("forced");
  for (const element of drawingsOf(words(view.excluded))) element.classList.add("excluded");
  for (const [key, value] of Object.entries({ ...views[0].values, ...view.values })) {
    for (const text of drawingsOf([key]).flatMap(element => all(".value", element))) {
      if (!ownValues.has(text)) ownValues.set(text, text.textContent);
      text.textContent = value;
    }
  }
}

if (views.length > 0) {
  viewChooser.append(...views.map((view, number) => new Option(view.name, number)));
  document.body.classList.add("with-views");
  document.addEventListener("click", event => {
    const key = event.target.closest("g[data-key]")?.dataset.key;
    const number = key ? views.findIndex(view => words(view.ends).includes(key)) : -1;
    if (number >= 0) showView(number);
  });
  viewChooser.addEventListener("input", () => showView(viewChooser.value));
  toolbar.append(make("label", {}, "Fault trees under ", viewChooser), viewNote);
}

const tracePanel = make("aside", { id: "trace", "aria-label": "The cut set shown", tabindex: "-1", hidden: "" });
document.body.append(tracePanel);
let closeTrace = () => {};

function showCutSet(row, opener) {
  closeTrace();
  const lit = drawingsOf(words(row.dataset.lit));
  for (const element of [row, ...lit]) element.classList.add("lit");
  const viewBefore = viewChooser.value;
  if (row.dataset.view) showView(row.dataset.view);
  closeTrace = () => {
    clearClass("lit");
    clearClass("found");
    if (row.dataset.view) showView(viewBefore);
    tracePanel.hidden = true;
    closeTrace = () => {};
  };

  // A sheet earns a link if it has the path's end, or develops a gate that fails.
  const named = lit.filter(element => titleOf(element) && !element.querySelector("a"));
  const figures = all("figure[id]").filter(figure => named.some(element => figure.contains(element)));
  const stops = figures.map(figure => all(".lit", figure).findLast(element => named.includes(element)));
  const links = figures.map((figure, i) => button(titleOf(figure), () => reveal(stops[i])));
  const close = () => {
    closeTrace();
    reveal(opener);
  };
  const name = make("strong", {}, `${row.closest(".table").dataset.result}, ${opener.dataset.number}. `);
  tracePanel.replaceChildren(
    button("Clear and go back (Esc)", close, { class: "close" }),
    make("p", {}, name, row.querySelector(".sentence").textContent),
    make("div", {}, ...links));
  tracePanel.hidden = false;
  if (stops.length > 0) reveal(stops[0]);
  (links[0] ?? tracePanel).focus({ preventScroll: true });
}

for (const row of all("tr[data-lit]")) {
  const number = row.cells[0].textContent;
  const opener = button(number, () => showCutSet(row, opener),
    { class: "show", "data-number": "cut set " + number, "aria-label": `Show cut set ${number} in the trees` });
  row.cells[0].replaceChildren(opener);
}

document.addEventListener("keydown", event => {
  if (tracePanel.hidden || event.ctrlKey || event.metaKey || event.target.closest("input, select")) return;
  if (event.key === "Escape") tracePanel.querySelector(".close").click();
});

// The keyboard stays in the panel while its links move the page.
tracePanel.addEventListener("click", event => {
  if (!tracePanel.hidden) event.target.closest("button")?.focus({ preventScroll: true });
});

