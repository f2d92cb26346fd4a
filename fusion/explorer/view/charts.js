// The two charts. Each has a backdrop, drawn once a system, and an overlay that follows the setting.

const LETTER_PIXELS = 6;

class Frame {
  constructor(box, left) {
    Object.assign(this, { box, left, top: 7 });
    this.width = Math.max(box.clientWidth - left - 12, 1);
    this.height = Math.max(box.clientHeight - this.top - 35, 1);
  }

  x(place) {
    return this.left + place * this.width;
  }

  y(place) {
    return this.top + (1 - place) * this.height;
  }

  // The places under the pointer, along each axis.
  placesOf(event) {
    const { left, top } = this.box.getBoundingClientRect();
    const x = (event.clientX - left - this.left) / this.width;
    const y = 1 - (event.clientY - top - this.top) / this.height;
    return [x, y].map((place) => Math.min(Math.max(place, 0), 1));
  }

  path(places, kind) {
    const steps = places.map(([x, y]) => `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`);
    return svg("path", { class: kind, d: `M${steps.join("L")}` });
  }

  rectangle([x0, x1], [y0, y1], kind) {
    const size = { width: (x1 - x0) * this.width, height: (y1 - y0) * this.height };
    return svg("rect", { class: kind, x: this.x(x0), y: this.y(y1), ...size });
  }

  circle([x, y], r, kind) {
    return svg("circle", { class: kind, cx: this.x(x), cy: this.y(y), r });
  }

  // One path draws faster than many circles.
  rings(places, r, kind) {
    const halves = `a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
    const ring = ([x, y]) => `M${(this.x(x) - r).toFixed(1)} ${this.y(y).toFixed(1)}${halves}`;
    return svg("path", { class: kind, d: places.map(ring).join("") });
  }

  // Along the bottom, leave out each label that would touch the one before it.
  withRoom(ticks) {
    let taken = -Infinity;
    return ticks.filter(([at, words]) => {
      const half = (LETTER_PIXELS * words.length) / 2;
      if (this.x(at) - half < taken + 3) return false;
      taken = this.x(at) + half;
      return true;
    });
  }

  axes(xTicks, yTicks, xTitle, yTitle) {
    const text = (x, y, kind, words) => svg("text", { x, y, class: kind }, words);
    const turned = text(-this.y(0.5), 11, "fx-title", yTitle);
    turned.setAttribute("transform", "rotate(-90)");
    return [
      ...this.withRoom(xTicks).map(([at, words]) =>
        text(this.x(at), this.y(0) + 16, "fx-tick", words),
      ),
      ...yTicks.map(([at, words]) =>
        text(this.left - 7, this.y(at) + 3.5, "fx-tick fx-end", words),
      ),
      this.rectangle([0, 1], [0, 1], "fx-border"),
      text(this.x(0.5), this.y(0) + 30, "fx-title", xTitle),
      turned,
    ];
  }
}

const across = (axis, at) =>
  axis === 0
    ? [
        [at, 0],
        [at, 1],
      ]
    : [
        [0, at],
        [1, at],
      ];
const roomFor = (ticks) =>
  24 + LETTER_PIXELS * Math.max(...ticks.map(([, words]) => words.length), 3);

class DetChart {
  constructor(parts, requests) {
    this.parts = parts;
    this.canvas = parts.det.querySelector("svg");
    this.overlay = svg("g");
    this.canvas.onclick = (event) => requests.send("far", { place: this.frame.placesOf(event)[0] });
  }

  showSystem({ det, label, eer, alone, pins, is_limited, unlimited_eer }) {
    const frame = (this.frame = new Frame(this.parts.det, roomFor(det.ticks)));
    const [far, frr] = det.allowed;
    const curve = ({ line, colour }, kind) => coloured(frame.path(line, `fx-line ${kind}`), colour);
    const pinned = ({ at, colour }, index) => [
      coloured(frame.circle(at, 6.5, "fx-mark"), colour),
      svg("text", { class: "fx-number", x: frame.x(at[0]), y: frame.y(at[1]) + 3 }, index + 1),
    ];
    this.colour = det.curve.colour;
    this.canvas.replaceChildren(
      frame.rectangle([far, 1], [0, 1], "fx-beyond"),
      frame.rectangle([0, far], [frr, 1], "fx-beyond"),
      ...det.ticks.flatMap(([at]) => [0, 1].map((axis) => frame.path(across(axis, at), "fx-grid"))),
      frame.path(
        [
          [0, 0],
          [1, 1],
        ],
        "fx-diagonal",
      ),
      ...frame.axes(det.ticks, det.ticks, "False accept rate (%)", "False reject rate (%)"),
      ...(is_limited ? [frame.path(det.unlimited, "fx-line fx-unlimited")] : []),
      ...det.alone.map((each, index) => curve(each, `fx-alone-${index}`)),
      ...det.pins.map((each) => curve(each, "fx-pinned")),
      curve(det.curve, "fx-current"),
      coloured(frame.circle([det.eer, det.eer], 3, "fx-eer"), this.colour),
      ...det.pins.flatMap(pinned),
      this.overlay,
    );
    const entry = (key, name, rate) =>
      html("div", {}, key, html("span", { title: name }, name), html("b", {}, rate));
    const figure = html("b", { "data-part": "hullEer" }, eer);
    const words = is_limited ? "within the limits" : "tuned on these trials";
    this.parts.eerCaption.replaceChildren("hull EER ", figure, `, ${words}`);
    // Limits can lift the curves into the key's usual corner.
    this.parts.detKey.classList.toggle("fx-low", is_limited && det.eer > 0.5);
    this.parts.detKey.style.setProperty("--left", `${frame.left + 4}px`);
    this.parts.detKey.replaceChildren(
      ...(is_limited ? [entry(lineKey("fx-unlimited"), "without limits", unlimited_eer)] : []),
      ...alone.map((each, at) =>
        entry(lineKey(`fx-alone-${at}`, det.alone[at].colour), each.label, each.eer),
      ),
      ...pins.map((pin, at) =>
        entry(lineKey("fx-pinned", det.pins[at].colour), `${at + 1} ${pin.label}`, pin.eer),
      ),
    );
    this.canvas.setAttribute("aria-label", `DET curve of ${label}`);
  }

  showSetting({ det: [x, y] }) {
    const { frame } = this;
    this.overlay.replaceChildren(
      frame.path(
        [
          [x, 0],
          [x, y],
          [0, y],
        ],
        "fx-guide",
      ),
      frame.circle([x, y], 8, "fx-halo"),
      coloured(frame.circle([x, y], 4.5, "fx-mark fx-current"), this.colour),
    );
  }
}

const GRIP_PIXELS = 12;

class ScoreChart {
  constructor(parts, requests) {
    this.parts = parts;
    this.box = parts.scatter;
    this.requests = requests;
    this.dots = this.box.querySelector("canvas");
    const canvas = (this.canvas = this.box.querySelector("svg"));
    this.overlay = svg("g");
    this.held = null;
    canvas.onpointerdown = (event) => {
      this.held = this.lineNear(event);
      if (!this.held) return;
      event.preventDefault();
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onlostpointercapture = () => (this.held = null);
    canvas.onpointermove = (event) => {
      const line = this.held ?? this.lineNear(event);
      canvas.style.cursor = line ? ["ew-resize", "ns-resize"][line.axis] : "";
      if (this.held) this.drag(event);
    };
  }

  lineNear(event) {
    const places = this.frame.placesOf(event);
    const pixels = [this.frame.width, this.frame.height];
    const gaps = this.lines.map(({ axis, place, rejects }) => {
      const offset = (places[axis] - place) * pixels[axis];
      // Of two lines in one place, take the one that is free to move towards the pointer.
      return Math.abs(offset + (rejects ? 0.01 : 0));
    });
    const nearest = Math.min(...gaps);
    return nearest <= GRIP_PIXELS ? this.lines[gaps.indexOf(nearest)] : null;
  }

  drag(event) {
    const { name, axis, stage } = this.held;
    const place = this.frame.placesOf(event)[axis];
    const gaps = this.trials.axes[stage].stops.map((stop) => Math.abs(stop - place));
    const stop = gaps.indexOf(Math.min(...gaps));
    this.requests.send("slide", { label: this.system.label, name, stop });
  }

  showSystem(system, trials) {
    Object.assign(this, { system, trials });
    const bands = {
      title: "",
      ticks: [
        [0.25, "impostor"],
        [0.75, "genuine"],
      ],
    };
    const [x, y = bands] = trials.drawn.map((stage) => trials.axes[stage]);
    this.frame = new Frame(this.box, roomFor(y.ticks) - (y === bands ? 12 : 0));
    this.canvas.replaceChildren(
      ...this.frame.axes(x.ticks, y.ticks, x.title, y.title),
      this.overlay,
    );
    this.showCaption(system, trials);
    this.drawTrials();
  }

  showCaption(system, { is_sample, attack }) {
    const { parts } = this;
    const key = (kind, word) => [html("i", { class: kind }), word];
    const kinds = ["genuine", "impostor", ...(attack.length ? ["attack"] : [])];
    parts.scatterTitle.textContent = is_sample ? "Sample of pairings" : "Scores";
    parts.scatterKey.replaceChildren(
      ...kinds.flatMap((kind) => key(`fx-dot fx-${kind}`, kind)),
      ...(is_sample ? [] : key("fx-swatch", "accepted")),
    );
    parts.scoreChart.dataset.hint = [
      is_sample ? "A seeded sample is drawn; every figure counts all pairings." : "Each dot is a trial.",
      system.stages.length > 2
        ? "Green is accepted, and yellow is left to the other matchers."
        : "Green is accepted, and rings mark mistakes while they are few.",
      "Drag a line to move it.",
    ].join(" ");
  }

  placesOfCell(cell) {
    const { cells } = this.trials;
    return [Math.floor(cell / cells) / (cells - 1), (cell % cells) / (cells - 1)];
  }

  drawTrials() {
    const { dots, box, frame } = this;
    const sharpness = window.devicePixelRatio;
    dots.width = box.clientWidth * sharpness;
    dots.height = box.clientHeight * sharpness;
    const pen = dots.getContext("2d");
    pen.scale(sharpness, sharpness);
    for (const kind of ["attack", "impostor", "genuine"]) {
      const cells = this.trials[kind];
      const radius = cells.length > 2000 ? 1.2 : cells.length > 100 ? 1.7 : 2.6;
      pen.fillStyle = getComputedStyle(box).getPropertyValue(`--${kind}`);
      pen.globalAlpha = cells.length > 2000 ? 0.4 : 0.7;
      for (const cell of cells) {
        const [x, y] = this.placesOfCell(cell);
        pen.beginPath();
        pen.arc(frame.x(x), frame.y(y), radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }

  showSetting({ scatter }) {
    const { frame } = this;
    const all = this.system.thresholds.map((threshold, index) => ({
      ...threshold,
      place: scatter.thresholds[index].place,
      axis: this.trials.drawn.indexOf(threshold.stage),
    }));
    this.lines = all.filter(({ axis }) => axis >= 0);
    const lines = this.lines.flatMap(({ axis, place, rejects }) => {
      const ends = across(axis, place);
      const kind = rejects ? "fx-rejecting" : "fx-accepting";
      return [frame.path(ends, `fx-cut ${kind}`), frame.circle(ends[1], 4, `fx-grip ${kind}`)];
    });
    const rings = Object.entries(scatter.ringed).map(([kind, cells]) => {
      const places = cells.map((cell) => this.placesOfCell(cell));
      return frame.rings(places, 3.5, `fx-ring fx-${kind}`);
    });
    this.overlay.replaceChildren(
      ...scatter.regions.map(({ x, y, kind }) => frame.rectangle(x, y, `fx-region fx-${kind}`)),
      ...rings,
      ...lines,
    );
  }
}
