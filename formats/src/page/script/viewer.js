// The state of the view, and the controls that change it.

const PART_COLOURS = ["#6f9fd8", "#7fbf8a", "#d8b862", "#b08cd0", "#62bcc0", "#d89a8a", "#a3b55e", "#8f9bb0", "#d694bd", "#b89a72"];
/** The colour of what a field does not reach. */
const PLAIN = [0.78, 0.8, 0.83];
/** The pixels that the legend takes. */
const LEGEND_WIDTH = 130;

class Viewer {
  camera = new Camera();
  picked = {};
  extremes = [];
  selection = [];
  #isDue = false;
  #resting;
  /** Whether the view is still the fitted one, which then follows the window's size. */
  #isFitted = true;

  constructor(data) {
    this.data = data;
    this.nodeCount = data.nodes.instance.length;
    this.rest = new Float32Array(4 * (this.nodeCount + data.stations));
    this.isPartShown = data.parts.map(() => true);
    this.#placeVertices(data.cases[0]);
    this.radius = 0;
    for (let vertex = 0; vertex < this.nodeCount; vertex++) this.radius = Math.max(this.radius, Math.hypot(...pointAt(this.rest, vertex)));
    this.radius ||= 1;
    this.mesh = buildMesh(data, this.rest);
    this.outward = outwardDirections(data, this.mesh, this.rest);
    this.renderer = new Renderer(byId("picture"), this.mesh);
    this.#connect();
    this.setCase(0);
    this.camera.look(this.#firstView());
    new ResizeObserver(() => this.#resize()).observe(byId("overlay"));
  }

  isShown = (element) => this.isPartShown[this.data.elements.part[element]];

  #placeVertices({ results }) {
    for (let k = 0; k < 3; k++) {
      this.data.nodes.xyz[k].forEach((value, node) => (this.rest[4 * node + k] = value));
      results?.stations[k].forEach((value, station) => (this.rest[4 * (this.nodeCount + station) + k] = value));
    }
  }

  /** Square on to a model that lies, moves and is loaded in a global plane; otherwise from a corner. */
  #firstView() {
    const forces = this.case.symbols.filter(({ kind }) => ["force", "traction", "spread"].includes(kind));
    const isFlat = (k) =>
      this.data.nodes.xyz[k].every((value) => Math.abs(value) < 1e-5 * this.radius) &&
      !this.motion[k] &&
      forces.every(({ vectors }) => vectors.every((value, at) => at % 3 !== k || value === 0));
    return ["xy", "xz", "yz"].find((_, k) => isFlat(2 - k)) ?? "iso";
  }

  #connect() {
    const boxes = this.data.parts.map((name, part) => {
      const box = make("input", { type: "checkbox", checked: true });
      const swatch = make("i", { className: "swatch" });
      swatch.style.background = PART_COLOURS[part % PART_COLOURS.length];
      byId("parts").append(make("label", { title: name }, box, swatch, name));
      return box;
    });
    const showParts = (all) => {
      this.isPartShown = boxes.map((box) => (box.checked = all ?? box.checked));
      this.#paint();
    };
    byId("parts").onchange = () => showParts();
    byId("all-parts").onclick = () => showParts(true);
    byId("no-parts").onclick = () => showParts(false);
    byId("field").onchange = () => this.#paint();
    byId("slider").oninput = ({ target }) => this.#setScale(Number((target.value * this.fairScale).toPrecision(3)));
    byId("scale").onchange = ({ target }) => this.#setScale(Math.max(Number(target.value), 0));
    for (const id of ["supports", "loads", "ids"]) byId(`show-${id}`).onchange = () => this.#move();
    for (const id of ["edges", "rest", "extremes"]) byId(`show-${id}`).onchange = () => this.#redraw();
    for (const button of byId("views").children) {
      button.onclick = () => {
        if (button.dataset.view !== "fit") this.camera.look(button.dataset.view, true);
        this.#fit();
      };
    }
    this.camera.listen(byId("overlay"), {
      moved: () => ((this.#isFitted = false), this.#redraw()),
      clicked: (at) => {
        this.picked = pick(this.data, this.mesh, this.camera, this.moved, this.isShown, this.isVertexShown, at);
        this.#showPicked();
      },
    });
  }

  setCase(row) {
    this.case = this.data.cases[row];
    this.fields = this.case.results?.fields ?? [];
    this.#placeVertices(this.case);
    this.renderer.setTable("rest", this.rest);
    byId("results").hidden = !this.case.results;
    byId("case-notes").textContent = this.case.notes.length ? `Also: ${this.case.notes.join("; ")}` : "";

    const [choice, groups] = [byId("field"), new Map()];
    const before = choice.value;
    for (const { group, name } of this.fields.filter((field) => field.on !== "nodes")) {
      if (!groups.has(group)) groups.set(group, make("optgroup", { label: group }));
      groups.get(group).append(new Option(`${group}: ${name}`, `${group}: ${name}`));
    }
    choice.replaceChildren(...groups.values(), new Option("No field: colour by part", "parts"));
    if ([...choice.options].some((option) => option.value === before)) choice.value = before;

    const displacement = (name) => this.fields.find((field) => field.group === "Displacement" && field.name === name)?.values;
    this.motion = ["ux", "uy", "uz"].map(displacement);
    this.farthest = displacement("magnitude")?.reduce((a, b) => Math.max(a, b)) ?? 0;
    this.fairScale = this.farthest ? Number(((0.12 * this.radius) / this.farthest).toPrecision(1)) : 1;
    this.scale = this.fairScale;
    this.#paint();
    this.#showPicked();
  }

  #setScale(scale) {
    this.scale = scale;
    this.#move();
  }

  /** Works out the colours and the legend for the chosen field over the parts that are shown. */
  #paint() {
    const { data } = this;
    const field = (this.field = this.fields.find(({ group, name }) => `${group}: ${name}` === byId("field").value));
    const isByElement = field?.on === "elements";
    this.isVertexShown = new Uint8Array(this.rest.length / 4).fill(1);
    let [least, most] = [{ value: Infinity }, { value: -Infinity }];
    forEachCell(data, (element, _, vertices) => this.isShown(element) || vertices.forEach((vertex) => (this.isVertexShown[vertex] = 0)));
    forEachCell(data, (element, _, vertices) => {
      if (!this.isShown(element)) return;
      for (const vertex of vertices) {
        this.isVertexShown[vertex] = 1;
        const value = field?.values[isByElement ? element : vertex];
        if (value < least.value) least = { value, vertices: isByElement ? vertices : [vertex] };
        if (value > most.value) most = { value, vertices: isByElement ? vertices : [vertex] };
      }
    });
    const [low, high] = [least.value, most.value];
    this.share = (value) => (Number.isNaN(value) ? ABSENT : high > low ? Math.max((value - low) / (high - low), 0) : 0.5);
    this.extremes = low < high ? [{ name: "max", ...most }, { name: "min", ...least }] : [];
    showLegend(low <= high ? field : null, [low, high]);

    const colours = PART_COLOURS.map(channels);
    const table = new Float32Array(4 * data.elements.part.length);
    data.elements.part.forEach((part, element) => {
      table.set(!this.isPartShown[part] ? [ABSENT, 0, 0] : field ? PLAIN : colours[part % colours.length], 4 * element);
      table[4 * element + 3] = isByElement ? this.share(field.values[element]) : ABSENT;
    });
    this.renderer.setTable("elements", table);
    this.#move();
  }

  /** Works out the deformed positions, and what stands on them. */
  #move() {
    const moved = (this.moved = this.rest.slice());
    this.motion.forEach((values, k) => values?.forEach((value, vertex) => (moved[4 * vertex + k] += this.scale * value)));
    const values = this.field?.on === "vertices" && this.field.values;
    for (let vertex = 0; 4 * vertex < moved.length; vertex++) moved[4 * vertex + 3] = values ? this.share(values[vertex]) : ABSENT;
    this.renderer.setTable("moved", moved);
    const symbols = this.case.symbols.filter(({ kind }) => byId(kind.startsWith("held") ? "show-supports" : "show-loads").checked);
    this.renderer.setGlyphs(buildGlyphs(symbols, moved, this.isVertexShown, this.outward));
    this.numbers = [];
    for (let node = 0; byId("show-ids").checked && node < this.nodeCount; node++) {
      if (this.isVertexShown[node]) this.numbers.push({ point: pointAt(moved, node), name: () => nameOf(this.data, this.data.nodes, node) });
    }
    byId("scale").value = this.scale;
    byId("slider").value = this.scale / this.fairScale;
    this.#redraw();
  }

  #showPicked() {
    this.selection = outlineOf(this.data, this.picked);
    showPicked(this.data, this.radius, this.fields, this.picked);
    this.#redraw();
  }

  #fit() {
    const { rest, moved, isVertexShown } = this;
    function* points() {
      for (let vertex = 0; vertex < isVertexShown.length; vertex++) {
        if (isVertexShown[vertex]) yield* [pointAt(rest, vertex), pointAt(moved, vertex)];
      }
    }
    this.camera.fit(points(), this.case.results ? LEGEND_WIDTH : 0);
    this.#isFitted = true;
    this.#redraw();
  }

  #resize() {
    const { clientWidth, clientHeight } = byId("overlay");
    if (!clientWidth || !clientHeight) return;
    this.camera.size = [clientWidth, clientHeight];
    for (const id of ["picture", "overlay"]) {
      Object.assign(byId(id), { width: clientWidth * devicePixelRatio, height: clientHeight * devicePixelRatio });
    }
    if (this.#isFitted) this.#fit();
    else this.#redraw();
  }

  /** Draws once before the next frame, however many changes ask for it. */
  #redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      const { camera, moved } = this;
      const depth = 1.5 * (this.radius + this.scale * this.farthest) + Math.hypot(...camera.target);
      const rest = byId("show-rest").checked && this.scale * this.farthest > 0;
      this.renderer.draw(camera, depth, { edges: byId("show-edges").checked, rest, contours: Boolean(this.field) });
      const tag = ({ name, value, vertices, isBehind }) => ({ point: this.#middle(vertices), text: `${name} ${rounded(value)}${isBehind ? ", behind" : ""}` });
      drawOverlay(byId("overlay"), camera, {
        numbers: this.numbers,
        extremes: byId("show-extremes").checked ? this.extremes.map(tag) : [],
        selection: this.selection.map((path) => path.map((vertex) => pointAt(moved, vertex))),
      });
      document.body.dataset.drawn = "";
      clearTimeout(this.#resting);
      this.#resting = setTimeout(() => this.#findCovered(), 150);
    });
  }

  #middle(vertices) {
    return [...vertices].reduce((sum, vertex) => add(sum, pointAt(this.moved, vertex), 1 / vertices.length), [0, 0, 0]);
  }

  /** Notes the extremes that something covers. That takes too long for every frame of a turn. */
  #findCovered() {
    for (const extreme of this.extremes) {
      const at = this.camera.project(this.#middle(extreme.vertices));
      const { depth } = pick(this.data, this.mesh, this.camera, this.moved, this.isShown, this.isVertexShown, at);
      const isBehind = depth > at[2] + 3 * NEAR;
      if (isBehind !== Boolean(extreme.isBehind)) this.#redraw();
      extreme.isBehind = isBehind;
    }
  }
}

function showTab(id) {
  for (const section of document.querySelectorAll("section")) section.hidden = section.id !== id;
  for (const button of document.querySelectorAll("nav button")) button.classList.toggle("current", button.dataset.tab === id);
}

function showCase(row) {
  for (const block of document.querySelectorAll("[data-case]")) block.hidden = Number(block.dataset.case) !== row;
}

async function start() {
  for (const button of document.querySelectorAll("nav button")) button.onclick = () => showTab(button.dataset.tab);
  showTab("model");
  showCase(0);
  const data = await readData();
  const choice = byId("case");
  choice.append(...data.cases.map(({ name }) => new Option(name)));
  byId("case-choice").hidden = data.cases.length < 2;
  // The tables and diagrams follow the case even where there is no WebGL.
  choice.addEventListener("change", () => showCase(choice.selectedIndex));
  const viewer = new Viewer(data);
  choice.addEventListener("change", () => viewer.setCase(choice.selectedIndex));
}

start().catch((error) => {
  Object.assign(byId("failure"), { hidden: false, textContent: `The model cannot be drawn: ${error.message}` });
  console.error(error);
});
