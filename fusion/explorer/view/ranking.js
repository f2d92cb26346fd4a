// The ranking. While it is on screen it asks for one short step after another, between the user's
// own requests, so nothing ever waits for the whole of it.

const AFTER_A_SLIDE_MS = 600;

class Ranking {
  constructor(parts, study, requests) {
    Object.assign(this, { parts, requests, rows: new Map() });
    const restart = (by) => {
      const matchers = this.ticks.filter(({ checked }) => checked).map(({ value }) => value);
      requests.send("rank", { matchers, by });
    };
    for (const button of parts.orders.children) {
      button.disabled = button.value === "adcf" && !study.has_attacks;
      button.onclick = () => restart(button.value);
    }
    this.ticks = study.matchers.map(({ name }) =>
      html("input", { type: "checkbox", value: name, onchange: () => restart(this.ranking.by) }),
    );
    const hint = `Tick up to ${study.most_matchers} matchers to rank.`;
    parts.ranked.append(
      ...this.ticks.map((tick) => html("label", { "data-hint": hint }, tick, tick.value)),
    );
    parts.everyOrder.onchange = () => this.showRows();
  }

  show(text, label) {
    this.label = label;
    if (text !== this.text) [this.text, this.ranking] = [text, JSON.parse(text)];
    if (this.parts.ranking.hidden) return;
    const { parts } = this;
    const { matchers, by, caption, total, rows } = this.ranking;
    if (this.requests.settled) {
      for (const tick of this.ticks) tick.checked = matchers.includes(tick.value);
    }
    for (const button of parts.orders.children) {
      button.setAttribute("aria-pressed", button.value === by);
    }
    parts.rankingCaption.textContent = parts.rankingCaption.dataset.hint = caption;
    parts.everyOrder.hidden = matchers.length < 3;
    parts.progress.textContent =
      rows.length < total ? `${rows.length} of ${total}…` : `${total} systems`;
    this.showRows();
    this.askForMore();
  }

  askForMore() {
    clearTimeout(this.timer);
    const { rows, total } = this.ranking;
    if (this.parts.ranking.hidden || this.halted || rows.length === total) return;
    if (!this.requests.idle) return;
    const wait = this.requests.slidAt + AFTER_A_SLIDE_MS - performance.now();
    if (wait > 0) this.timer = setTimeout(() => this.askForMore(), wait);
    else this.requests.send(BACKGROUND);
  }

  // Rows stay in the page as others arrive, so that a click or the focus is never lost.
  showRows() {
    const { headings, rows, caption } = this.ranking;
    if (String([caption, headings]) !== this.basis) {
      this.basis = String([caption, headings]);
      this.parts.list.replaceChildren(table("fx-ranked", headings, []));
      this.rows.clear();
    }
    const body = this.parts.list.querySelector("tbody");
    const everyOrder = this.parts.everyOrder.firstChild.checked;
    const nodes = rows
      .filter((row) => everyOrder || !row.is_reordering)
      .map((row) => {
        const key = JSON.stringify(row);
        if (!this.rows.has(key)) this.rows.set(key, this.row(row, headings.length));
        const node = this.rows.get(key);
        node.setAttribute("aria-current", row.label === this.label);
        return node;
      });
    for (const node of [...body.children]) if (!nodes.includes(node)) node.remove();
    nodes.forEach((node, index) => {
      if (body.children[index] !== node) body.insertBefore(node, body.children[index] ?? null);
    });
  }

  row({ number, label, remark, exact, cells }, width) {
    const name = html("button", { title: label }, label + remark + (exact ? "" : " *"));
    const figures = cells?.map((cell) => html("td", {}, cell)) ?? [
      html("td", { colspan: width - 1, class: "fx-note" }, "no setting found within the limits"),
    ];
    const hint = exact ? "" : " * Not every setting was tried, so a better one may exist.";
    const onclick = () => this.requests.send("load", { number, label });
    const attributes = { onclick, "data-hint": `Click to load it.${hint}` };
    return html("tr", attributes, html("td", {}, name), ...figures);
  }
}
