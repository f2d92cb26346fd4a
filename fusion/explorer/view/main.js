// The view computes no figure. It sends what the user does to Python, and draws what comes back.

const WELCOME = "Move a threshold, type a limit, or point at anything to learn what it does.";
const WAITING = "Working… If the kernel has been restarted, run this cell again.";
const READING_MS = 4000;

// One line for all that the explorer has to say. A hint takes over once a reply has been read.
function statusLine(root, line) {
  let hint = null;
  let spokenAt = null;
  const show = (text, kind) => {
    if (text !== line.title) line.textContent = line.title = text;
    line.dataset.kind = kind;
  };
  const explain = (event) => {
    const next = event.target.closest("[data-hint]")?.dataset.hint ?? null;
    if (next === hint || root.classList.contains("fx-waiting")) return;
    hint = next;
    if (hint && performance.now() - spokenAt > READING_MS) spokenAt = null;
    if (spokenAt === null) show(hint ?? WELCOME, "hint");
  };
  root.addEventListener("pointermove", explain);
  root.addEventListener("focusin", explain);
  const say = (text, kind = "news") => {
    spokenAt = text ? performance.now() : null;
    show(text || hint || WELCOME, text ? kind : "hint");
  };
  say("");
  return say;
}

function showStudy(parts, study, requests) {
  parts.title.textContent = parts.title.title = study.title;
  parts.facts.append(
    ...study.facts.map(({ text, hint }) => html("span", { "data-hint": hint }, text)),
  );
  parts.facts.classList.toggle("fx-synthetic", study.synthetic);
  const { counting } = parts;
  counting.hidden = !study.countings.pairings;
  for (const option of [...counting.options]) if (!study.countings[option.value]) option.remove();
  counting.onchange = () => requests.send("count", { paired: counting.value === "pairings" });
  counting.classList.toggle("fx-fixed", counting.options.length < 2);
}

function render({ model, el }) {
  el.classList.add("fx-host");
  el.innerHTML = model.get("_layout");
  const root = el.firstElementChild;
  const marked = [...root.querySelectorAll("[data-part]")];
  const parts = Object.fromEntries(marked.map((node) => [node.dataset.part, node]));

  // JupyterLab would take keys for its shortcuts, unless the focused control itself says not to.
  root.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));

  const say = statusLine(root, parts.status);
  const requests = new Requests(model, (waiting) => {
    root.classList.toggle("fx-waiting", waiting);
    if (waiting) say(WAITING);
  });
  const study = model.get("_study");
  const tiles = new Tiles(parts, requests);
  const controls = new Controls(parts, study, requests);
  const det = new DetChart(parts, requests);
  const scatter = new ScoreChart(parts, requests);
  const panels = new Panels(parts, requests, say);
  const ranking = new Ranking(parts, study, requests);
  showStudy(parts, study, requests);

  let drawn = null;
  let system;
  const draw = () => {
    const setting = JSON.parse(model.get("_setting"));
    const backdrop = [model.get("_system"), model.get("_trials")];
    if (backdrop.some((text, index) => text !== drawn?.[index])) {
      drawn = backdrop;
      system = JSON.parse(backdrop[0]);
      const trials = JSON.parse(backdrop[1]);
      parts.warnings.replaceChildren(...system.warnings.map((text) => html("div", {}, text)));
      parts.counting.value = system.paired ? "pairings" : "table";
      controls.showSystem(system, trials.axes);
      det.showSystem(system);
      scatter.showSystem(system, trials);
    }
    tiles.show(system, setting);
    for (const part of [controls, det, scatter]) part.showSetting(setting);
    panels.show(system, setting);
    ranking.show(model.get("_ranking"), system.label);
  };
  const showView = (view) => {
    for (const button of parts.views.children) {
      button.setAttribute("aria-pressed", button.value === view);
      parts[button.value].hidden = button.value !== view;
    }
    drawn = null;
    draw();
  };
  for (const button of parts.views.children) button.onclick = () => showView(button.value);

  model.on("change:_reply", () => {
    const reply = model.get("_reply");
    requests.heard(reply);
    if (reply.quiet) return ranking.show(model.get("_ranking"), system.label);
    // After a failure, the ranking must not go on asking for the step that failed.
    ranking.halted = reply.failed && reply.action === BACKGROUND;
    draw();
    say(reply.text, reply.failed ? "error" : "news");
  });
  const resizing = new ResizeObserver(() => {
    drawn = null;
    draw();
  });
  resizing.observe(parts.det);
  showView("charts");
  return () => {
    resizing.disconnect();
    parts.ranking.hidden = true;
  };
}

export default { render };
