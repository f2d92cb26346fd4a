// The left column: the system, its thresholds and the jumps.

const POSITIONS = ["First", "Second", "Third", "Fourth"];

class Controls {
  constructor(parts, study, requests) {
    Object.assign(this, { parts, study, requests });
    const names = study.matchers.map(({ name }) => name);
    parts.swap.onclick = () => this.choose({ lineup: [...this.chosen.lineup].reverse() });
    parts.swap.disabled = names.length < 2;
    parts.add.onclick = () => {
      const { kind, lineup } = this.chosen;
      const next = names.find((name) => !lineup.includes(name));
      this.choose({ kind: kind === "single" ? "cascade" : kind, lineup: [...lineup, next] });
    };
    parts.remove.onclick = () => {
      const { kind, lineup } = this.chosen;
      const needsAll = Number(kind) === lineup.length - 1;
      this.choose({ kind: needsAll ? "and" : kind, lineup: lineup.slice(0, -1) });
    };
    parts.eer.onclick = () => requests.send("eer");
    parts.within.onclick = () => requests.send("within");
  }

  choose(change) {
    this.chosen = { ...this.chosen, ...change };
    this.requests.send("choose", this.chosen);
  }

  showSystem(system, axes) {
    const { parts, study } = this;
    const size = system.lineup.length;
    // Rebuilding a control that stays would take the focus from it.
    if (size !== this.system?.lineup.length) this.buildLineup(system);
    for (const button of parts.kinds.children) {
      button.setAttribute("aria-pressed", button.value === system.kind);
    }
    this.stages.forEach(({ select }, stage) => (select.disabled = stage >= system.stages.length));
    parts.add.hidden = size >= Math.min(study.most_matchers, study.matchers.length);
    parts.remove.hidden = size <= 2;
    parts.controls.classList.toggle("fx-compact", size > 2);
    parts.inWords.textContent = system.in_words;
    if (system.label !== this.system?.label || size !== this.system.lineup.length) {
      for (const { time } of this.stages) time.replaceChildren();
      this.times = system.captures.map((capture) => this.timeField(capture));
      this.sliders = system.thresholds.map((each) => this.slider(system, each, axes[each.stage]));
      const groups = system.stages.map((matcher, stage) => {
        const own = this.sliders.filter((_, index) => system.thresholds[index].stage === stage);
        const rows = own.map(({ row }) => row);
        return html("div", {}, html("b", { title: matcher }, matcher), ...rows);
      });
      parts.sliders.replaceChildren(...groups);
    }
    this.system = system;
  }

  buildLineup({ kinds, lineup }) {
    const button = ({ kind, title, hint }) => {
      const onclick = () => this.choose({ kind });
      return html("button", { value: kind, "data-hint": hint, onclick }, title);
    };
    this.parts.kinds.replaceChildren(...kinds.map(button));
    this.stages = lineup.map((_, stage) => ({ select: this.select(stage), time: html("span") }));
    this.parts.lineup.replaceChildren(...this.stages.flatMap(({ select, time }) => [select, time]));
  }

  select(stage) {
    const onchange = ({ target: { value } }) => {
      const { lineup } = this.chosen;
      // A matcher that is in use already changes places with this one.
      const exchanged = lineup.map((name) => (name === value ? lineup[stage] : name));
      exchanged[stage] = value;
      this.choose({ lineup: exchanged });
    };
    const hint = stage
      ? "This matcher is asked only if those before it leave the decision open."
      : "The matcher whose capture is taken first.";
    const attributes = { "aria-label": `${POSITIONS[stage]} matcher`, "data-hint": hint, onchange };
    return html("select", attributes, ...matcherOptions(this.study.matchers));
  }

  showSetting(setting) {
    const { system } = this;
    const { settled } = this.requests;
    this.sliders.forEach(({ range, field }, index) => {
      const { short, full } = setting.values[index];
      showValue(field, short);
      field.title = full;
      range.setAttribute("aria-valuetext", short);
      // An answer that is already out of date must not pull the slider from under the hand.
      if (settled) range.value = setting.scatter.thresholds[index].stop;
      showTrack(range);
    });
    if (!settled) return;
    this.chosen = { kind: system.kind, lineup: system.lineup };
    this.stages.forEach(({ select }, at) => (select.value = select.title = system.lineup[at]));
    this.times.forEach((field, index) => showValue(field, system.captures[index].seconds));
  }

  timeField({ trait, stage }) {
    const attributes = {
      "aria-label": `Capture time of ${trait}`,
      "data-hint": `The seconds that one capture of ${trait} takes. Matchers of one trait share it.`,
    };
    const field = textField(attributes, (text) => this.requests.send("time", { trait, text }));
    this.stages[stage].time.append(html("label", { class: "fx-field" }, field, "s"));
    return field;
  }

  slider({ label }, { name, rejects, caption }, axis) {
    const range = html("input", {
      type: "range",
      max: axis.stops.length - 1,
      "aria-label": name,
      "data-hint":
        "Drag, or use the arrow keys. The far left lets every trial through, and the far right none.",
      oninput: () => {
        showTrack(range);
        this.requests.send("slide", { label, name, stop: Number(range.value) });
      },
    });
    const field = textField(
      {
        "aria-label": `${name}, typed`,
        "data-hint": "Type any threshold in the matcher's own units, or -inf or inf, and press Enter.",
      },
      (text) => this.requests.send("type", { name, text }),
    );
    const kind = rejects ? "fx-rejecting" : "fx-accepting";
    const cells = [html("span", {}, caption), html("span", { class: "fx-field" }, field), range];
    return { range, field, row: html("div", { class: `fx-slider ${kind}` }, ...cells) };
  }
}

function showTrack(range) {
  range.style.setProperty("--at", `${(100 * range.value) / range.max}%`);
}

function matcherOptions(matchers) {
  const option = ({ name, closed_set }) =>
    html("option", { value: name }, closed_set ? `${name} (closed-set)` : name);
  const traits = [...new Set(matchers.map(({ trait }) => trait))];
  if (traits.length === matchers.length) return matchers.map(option);
  return traits.map((trait) =>
    html("optgroup", { label: trait }, ...matchers.filter((m) => m.trait === trait).map(option)),
  );
}
