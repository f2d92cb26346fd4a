// Building blocks. Text always goes in as text, never as markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function table(kind, headings, rows) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const body = html("tbody", {}, ...rows.map((cells) => row("td", cells)));
  return html("table", { class: kind }, html("thead", {}, row("th", headings)), body);
}

function note(...children) {
  return html("div", { class: "fx-note" }, ...children);
}

// Show a value in a text field, unless the user is in the middle of typing another.
function showValue(input, value) {
  if (!input.dataset.editing) input.value = value;
}

function textField(attributes, commit) {
  const input = html("input", { ...attributes, spellcheck: "false" });
  const finish = () => {
    if (!input.dataset.editing) return;
    delete input.dataset.editing;
    commit(input.value);
  };
  input.addEventListener("input", () => (input.dataset.editing = "yes"));
  input.addEventListener("keydown", (event) => event.key === "Enter" && finish());
  input.addEventListener("blur", finish);
  return input;
}

// A system has the colour that it has in figures. Black follows the theme's ink.
function coloured(node, colour) {
  node.classList.add("fx-coloured");
  node.style.setProperty("--own", colour === "#000000" ? "var(--ink)" : colour);
  return node;
}

// The key of a curve: its dashes and width come from the class.
function lineKey(kind, colour) {
  const line = svg("path", { class: `fx-line ${kind}`, d: "M0 5H20" });
  const attributes = { class: "fx-linekey", viewBox: "0 0 20 10" };
  return svg("svg", attributes, colour ? coloured(line, colour) : line);
}
