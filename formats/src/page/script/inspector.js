// What lies under a click, and the card that tells of it.

/** How many pixels from a line or a node a click may be. */
const NEAR = 7;

/** The nearest element under a point of the screen, with its nearest vertex, and a node close by. */
function pick(data, mesh, camera, positions, isShown, isVertexShown, [x, y]) {
  const screen = Array.from({ length: positions.length / 4 }, (_, vertex) => camera.project(pointAt(positions, vertex)));
  const gap = (vertex) => Math.hypot(screen[vertex][0] - x, screen[vertex][1] - y);
  let hit = { depth: -Infinity, vertices: [] };
  const offer = (depth, element, vertices) => {
    if (depth > hit.depth && isShown(element)) hit = { depth, element, vertices };
  };
  const { triangles, bars, dots } = mesh;
  for (let at = 0; at < triangles.length; at += 6) {
    const vertices = [triangles[at], triangles[at + 2], triangles[at + 4]];
    const [a, b, c] = vertices.map((vertex) => screen[vertex]);
    const area = (p, q) => (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x);
    const shares = [area(b, c), area(c, a), area(a, b)];
    const whole = shares[0] + shares[1] + shares[2];
    if (whole && shares.every((share) => share / whole >= 0)) offer(dot(shares, [a[2], b[2], c[2]]) / whole, triangles[at + 1], vertices);
  }
  for (const list of [bars, dots]) {
    for (let at = 0; at < list.length; at += 3) {
      const start = screen[list[at]];
      const chord = add(screen[list[at + 1]], start, -1);
      const share = ((x - start[0]) * chord[0] + (y - start[1]) * chord[1]) / (chord[0] ** 2 + chord[1] ** 2 || 1);
      const nearest = add(start, chord, Math.min(Math.max(share, 0), 1));
      const miss = Math.hypot(nearest[0] - x, nearest[1] - y);
      if (miss < NEAR) offer(nearest[2] + NEAR - miss, list[at + 2], [list[at], list[at + 1]]);
    }
  }
  let node;
  for (let vertex = 0; vertex < data.nodes.instance.length; vertex++) {
    const isInFront = hit.vertices.includes(vertex) || screen[vertex][2] > hit.depth - 3 * NEAR;
    if (isVertexShown[vertex] && isInFront && gap(vertex) < (node === undefined ? NEAR : gap(node))) node = vertex;
  }
  return { element: hit.element, vertex: hit.vertices.sort((a, b) => gap(a) - gap(b))[0], node, depth: hit.depth };
}

/** The paths of vertices that outline what was picked. */
function outlineOf(data, { element, node }) {
  const paths = node === undefined ? [] : [[node]];
  forEachCell(data, (owner, kind, vertices) => {
    if (owner === element) paths.push(kind.dimension < 2 ? [...vertices] : [...FACES[vertices.length].rim, 0].map((k) => vertices[k]));
  });
  return paths;
}

/** Fills the card with the ids, the places in the file and the values of what was picked. */
function showPicked(data, radius, fields, { element, vertex, node }) {
  const origin = ({ origin: { files, file, line } }, row) => (line[row] ? [["defined at", `${files[file[row]]}:${line[row]}`]] : []);
  const values = (isWanted, row) => {
    const groups = new Map();
    for (const { group, name, values } of fields.filter((field) => isWanted(field.on) && !Number.isNaN(field.values[row]))) {
      groups.set(group, [...(groups.get(group) ?? []), `${name} ${rounded(values[row])}`]);
    }
    return [...groups].filter(([group, all]) => group !== "Reaction" || all.some((text) => !text.endsWith(" 0")))
      .map(([group, all]) => [group, all.map((text) => text.replaceAll(" ", "\u00a0")).join(",  ")]);
  };
  const card = (title, rows) => [
    make("h3", {}, title),
    make("table", {}, ...rows.map((cells) => make("tr", {}, ...cells.map((cell) => make("td", {}, cell))))),
  ];
  const { nodes, elements } = data;
  const parts = [];
  if (node !== undefined) {
    // Positions are in single precision about the centre, so digits beyond the grain are rounding.
    const grain = 10 ** Math.ceil(Math.log10(radius) - 6.5);
    const position = nodes.xyz.map((column, k) => rounded(Math.round((column[node] + data.centre[k]) / grain) * grain, 12));
    const name = nodes.names[node] === undefined ? "" : ` (${nodes.names[node]})`;
    const rows = [...origin(nodes, node), ["position", position.join(", ")], ...values((on) => on !== "elements", node)];
    parts.push(...card(`Node ${nameOf(data, nodes, node)}${name}`, rows));
  }
  if (element !== undefined) {
    const rows = [...origin(elements, element), ["kind", data.kinds[elements.kind[element]].name], ["part", data.parts[elements.part[element]]]];
    rows.push(...values((on) => on === "elements", element));
    parts.push(...card(`Element ${nameOf(data, elements, element)}`, rows));
    const isStation = vertex >= nodes.instance.length;
    const nearby = isStation || node === undefined ? values((on) => on === "vertices", vertex) : [];
    if (nearby.length) parts.push(...card(isStation ? "At this section" : `At its node ${nameOf(data, nodes, vertex)}`, nearby));
  }
  byId("picked").replaceChildren(...parts);
  byId("picked").hidden = !parts.length;
}
