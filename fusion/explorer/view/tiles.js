// The figures at the top, each with the field for its limit.

class Tiles {
  constructor(parts, requests) {
    Object.assign(this, { place: parts.tiles, requests, tiles: new Map() });
  }

  tile(key, title) {
    const isTime = key === "seconds";
    const name = { far: "FAR", frr: "FRR", seconds: "Time" }[key] ?? title;
    const attributes = {
      "aria-label": `${name} limit`,
      placeholder: "any",
      "data-hint": "The most that you allow. Press Enter to go to the best setting within all limits.",
    };
    const field = textField(attributes, (text) => this.requests.send("limit", { key, text }));
    const [output, detail] = [html("output", { "aria-live": "off" }), html("span")];
    const node = html(
      "div",
      { class: "fx-tile", "data-key": key },
      html("span", { title }, title),
      output,
      html("div", {}, html("label", { class: "fx-field" }, "≤", field, isTime ? "s" : "%"), detail),
    );
    return { node, field, output, detail };
  }

  // The tiles stay while their figures change, so that a limit's field keeps the focus.
  show({ limits }, { tiles }) {
    const keys = tiles.map(({ key }) => key);
    if (String(keys) !== String([...this.tiles.keys()])) {
      this.tiles = new Map(tiles.map(({ key, title }) => [key, this.tile(key, title)]));
      this.place.replaceChildren(...[...this.tiles.values()].map(({ node }) => node));
    }
    for (const { key, text, detail, hint, broken } of tiles) {
      const tile = this.tiles.get(key);
      const [value, bound] = text.split(/(?= \()/);
      tile.output.replaceChildren(value, html("small", {}, bound ?? ""));
      tile.detail.textContent = tile.detail.title = detail;
      tile.node.dataset.hint = hint;
      tile.node.classList.toggle("fx-broken", broken);
      tile.field.setAttribute("aria-invalid", broken);
      if (this.requests.settled) showValue(tile.field, limits[key] ?? "");
    }
  }
}
