// The tabs below the charts.

const USERS = { genuine: ["Genuine", "rejected"], impostor: ["Impostors", "accepted"] };
const RECIPES = { python: "Python", command: "Command", yaml: "Parameters" };

class Panels {
  constructor(parts, requests, say) {
    Object.assign(this, { parts, requests, say, tab: "flow", recipe: "python" });
    for (const button of parts.tabs.children) button.onclick = () => this.open(button.value);
    parts.saveFigure.onclick = () => requests.send("save_figure");
    parts.saveSetting.onclick = () => requests.send("save_setting");
    parts.pin.onclick = () => {
      requests.send("pin");
      this.open("compare");
    };
  }

  open(tab) {
    const lists = tab === "mistakes";
    if (lists || this.tab === "mistakes") this.requests.send("list_mistakes", { on: lists });
    if (tab === "uncertainty") this.requests.send("assess");
    this.tab = tab;
    this.show(this.system, this.setting);
    this.parts.panel.scrollTo(0, 0);
  }

  show(system, setting) {
    Object.assign(this, { system, setting });
    const { parts } = this;
    for (const button of parts.tabs.children) {
      button.setAttribute("aria-selected", button.value === this.tab);
    }
    parts.pinCount.textContent = system.pins.length || "";
    parts.panel.replaceChildren(...this[this.tab]());
  }

  flow() {
    const { totals, stages, switched_off } = this.setting.flow;
    const matchers = this.system.stages;
    const exitsOf = ({ user, matcher, accepted, passed_on, rejected }) => {
      const exits = { accepted, "passed on": passed_on, rejected };
      if (matcher === matchers.at(-1)) delete exits["passed on"];
      const bars = [];
      const counts = [];
      for (const [exit, { share, text }] of Object.entries(exits)) {
        const kind = exit === USERS[user][1] ? "fx-wrong" : `fx-${exit.split(" ")[0]}`;
        if (share) bars.push(html("i", { class: kind, style: `width: ${100 * share}%` }));
        counts.push(html("span", { class: share ? kind : "" }, `${text} ${exit}`));
      }
      const hint = "Each figure is of all the users in its column. Mistakes are red.";
      return html(
        "div",
        { class: "fx-stage", "data-hint": hint },
        html("div", { class: "fx-bar" }, ...bars),
        html("div", { class: "fx-counts" }, ...counts),
      );
    };
    const headings = Object.entries(USERS).map(([user, [name]]) =>
      html("div", {}, html("b", { class: `fx-${user}` }, name), ` ${totals[user]}`),
    );
    const rows = matchers.flatMap((matcher, index) => {
      const when = switched_off.includes(matcher) ? "skip " : index ? "then " : "first ";
      return [
        html("div", { class: "fx-step", title: matcher }, when, html("b", {}, matcher)),
        ...stages.filter((each) => each.matcher === matcher).map(exitsOf),
      ];
    });
    const attributes = { class: "fx-flow", "data-stages": matchers.length };
    return [html("div", attributes, html("div"), ...headings, ...rows)];
  }

  compare() {
    const { det } = this.system;
    const named = (key, label, { thresholds }) =>
      html("span", { class: "fx-named", title: `At ${thresholds}` }, key, label);
    const button = (action, index, name, hint, content) => {
      const onclick = () => this.requests.send(action, { index });
      return html(
        "button",
        { "aria-label": `${name} ${index + 1}`, "data-hint": hint, onclick },
        content,
      );
    };
    const cells = ({ figures, eer, reach }) => [
      ...figures.map(({ text, broken }) => html("span", { class: broken ? "fx-wrong" : "" }, text)),
      eer,
      ...(reach ? [reach] : []),
    ];
    const pins = this.system.pins.map((pin, index) => {
      const key = lineKey("fx-pinned", det.pins[index].colour);
      const name = named(key, `${index + 1} ${pin.label}`, pin);
      return [
        button("recall", index, "Go to pin", "Go back to this setting.", name),
        ...cells(pin),
        button("unpin", index, "Remove pin", "Remove this pin.", "×"),
      ];
    });
    const current = this.setting.comparison;
    const name = named(lineKey("fx-current", det.curve.colour), current.label, current);
    const rows = [[name, ...cells(current), ""], ...pins];
    const compared = table("fx-compare", [...this.system.headings, ""], rows);
    compared.dataset.hint =
      "Red figures break a limit. The columns after the spoofs give the best that each system " +
      "reaches within the limits.";
    const advice = "Pin this setting, then change the system to compare the two.";
    return [compared, note(pins.length ? "" : advice)];
  }

  uncertainty() {
    const link = (action, words) =>
      html("button", { class: "fx-link", onclick: () => this.requests.send(action) }, words);
    if (!this.setting.uncertainty) {
      const what = "Intervals and held-out errors take a few seconds. ";
      return [this.requests.settled ? note(what, link("assess", "Work them out")) : note("Working…")];
    }
    const { headings, rows, note: words, has_safe } = this.setting.uncertainty;
    const stacked = ([above, below], attributes = {}) =>
      html("div", attributes, html("b", {}, above), html("small", {}, below));
    const lines = rows.map(({ title, meaning, hint, cells }) => [
      stacked([title, meaning], { "data-hint": hint }),
      ...cells.map((cell) => stacked(cell, { "data-hint": hint })),
    ]);
    return [
      table("fx-uncertainty", ["95% intervals", ...headings], lines),
      has_safe ? note(`${words} `, link("safe", "Go to that setting")) : note(words),
    ];
  }

  mistakes() {
    if (!this.setting.mistakes) return [];
    const { headings, rows, note: words } = this.setting.mistakes;
    if (!rows.length) return [note("This setting gets none of these trials wrong.")];
    return [table("fx-mistakes", headings, rows), note(words)];
  }

  reproduce() {
    const text = this.setting.recipes[this.recipe];
    const code = html("pre", { tabindex: 0 }, text);
    const choices = Object.entries(RECIPES).map(([recipe, name]) => {
      const onclick = () => {
        this.recipe = recipe;
        this.open("reproduce");
        this.parts.panel.querySelector("[aria-pressed=true]").focus();
      };
      return html("button", { "aria-pressed": recipe === this.recipe, onclick }, name);
    });
    const copy = async () => {
      try {
        await navigator.clipboard.writeText(text);
        this.say("Copied.");
      } catch {
        getSelection().selectAllChildren(code);
        this.say("The browser keeps its clipboard to itself. The text is selected, ready to copy.");
      }
    };
    const list = html("div", { class: "fx-choices" }, ...choices);
    return [
      html("div", { class: "fx-recipe" }, list, code, html("button", { onclick: copy }, "Copy")),
    ];
  }
}
