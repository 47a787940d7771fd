// The page's building blocks. Text is only ever added as text nodes, never as markup, so a name
// from a user's file cannot become part of the page.

// element("p.note", "text", child). A child that is false, null or undefined is left out.
function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  node.append(...children.flat().filter(Boolean));
  return node;
}

function showHeading(title, subtitle) {
  document.title = `${title} · sunflock`;
  document.querySelector("h1").textContent = title;
  document.querySelector(".subtitle").textContent = subtitle;
}

function addSection(name, { title, lead } = {}) {
  const section = element(
    "section",
    title && element("h2", title),
    lead && element("p.lead", lead),
  );
  section.id = name.toLowerCase();
  const link = element("a", name);
  link.href = `#${section.id}`;
  link.addEventListener("click", (event) => {
    event.preventDefault(); // In a notebook's frame, the link would lead to the notebook itself.
    section.scrollIntoView();
  });
  document.querySelector("nav").append(link);
  return document.querySelector("main").appendChild(section);
}

function destroyCharts(parent) {
  for (const canvas of parent.querySelectorAll("canvas")) Chart.getChart(canvas).destroy();
}

function removeSectionsAfter(section) {
  while (section.nextElementSibling) {
    destroyCharts(section.nextElementSibling);
    section.nextElementSibling.remove();
    document.querySelector("nav").lastElementChild.remove();
  }
}

function addCard(parent, { title, note, half, kind = "" }, ...children) {
  const heading = element("div", element("h3", title), note && element("p.note", note));
  return parent.appendChild(
    element(`div.card.${half ? "half" : ""}.${kind}`, heading, ...children),
  );
}

function addVerdict(parent, isGood, headline, ...paragraphs) {
  const text = paragraphs.filter(Boolean).map((paragraph) => element("p", paragraph));
  parent.append(
    element(`div.card.verdict.${isGood ? "" : "failed"}`, element("h2", headline), text),
  );
}

// Each tile is [label, figure, note].
function addTiles(parent, tiles) {
  const tile = ([label, figure, note]) =>
    element("div", element("dt", label), element("dd.figure", figure), element("dd.note", note));
  parent.append(element("dl.tiles", tiles.filter(Boolean).map(tile)));
}

// `total` counts the items that were left out of the data too.
function bullets(items, total = items.length) {
  const rest = total > items.length ? [`And ${fixed(total - items.length, 0)} more.`] : [];
  return element("ul", [...items, ...rest].map((item) => element("li", item)));
}

function addWarnings(parent, { warnings, warningCount }) {
  if (warningCount === 0) return;
  const list = bullets(warnings.map(sentence), warningCount);
  addCard(parent, { title: counted(warningCount, "warning"), kind: "warnings" }, list);
}

// A study's failures are among its warnings, but they have a card of their own.
function addStudyWarnings(parent, { warnings, warningCount }) {
  const others = warnings.filter((warning) => !/ failed \(\w+\): /.test(warning));
  const failures = warnings.length - others.length;
  addWarnings(parent, { warnings: others, warningCount: warningCount - failures });
}

// A row is a list of cells, or one wrapped by strong().
function table(headings, rows) {
  const row = (cells) =>
    element(
      `tr.${cells.isStrong ? "strong" : ""}`,
      cells.map((cell, column) => element(column === 0 ? "th" : "td", cell)),
    );
  const head = element("thead", element("tr", headings.map((heading) => element("th", heading))));
  return element(
    "div.scrolls.long",
    element("table", head, element("tbody", rows.filter(Boolean).map(row))),
  );
}

const strong = (cells) => Object.assign(cells, { isStrong: true });

// Each choice is { text, value, group }. It calls onPick(value) at once, and at each change.
// It gives the <select>.
function addPicker(parent, label, choices, onPick, first = 0) {
  const select = element("select");
  const groups = new Map();
  for (const [index, { text, group }] of choices.entries()) {
    if (group && !groups.has(group)) {
      groups.set(group, select.appendChild(Object.assign(element("optgroup"), { label: group })));
    }
    (groups.get(group) ?? select).append(new Option(text, index, false, index === first));
  }
  select.addEventListener("change", () => onPick(choices[select.value].value));
  parent.append(element("label", element("span", label), select));
  onPick(choices[first].value);
  return select;
}

// A picker above cards that show(cards, value) makes afresh for each choice.
function addPickedCards(parent, label, choices, show, first) {
  const controls = parent.appendChild(element("div.controls"));
  const cards = parent.appendChild(element("div.cards"));
  const replace = (value) => {
    cards.style.minHeight = `${cards.offsetHeight}px`; // The page must not jump meanwhile.
    destroyCharts(cards);
    cards.replaceChildren();
    show(cards, value);
    cards.style.minHeight = "";
  };
  return addPicker(controls, label, choices, replace, first);
}
