// Supports and loads. A cone holds a translation and a plate behind it a rotation; an arrow is a
// force, and one with two heads a moment. Each is a body of revolution, sized in pixels.

const SUPPORT = [0.91, 0.54, 0.17];
const LOAD = [0.82, 0.16, 0.31];

/** An outline as distances back from the tip and radii. */
const arrowOutline = (length, heads) => {
  const head = (start) => [[start, start ? 1 : 0], [start + 10, 3.8], [start + 10, 1]];
  return [...head(0), ...(heads > 1 ? head(10) : []), [Math.max(length, 10 * heads), 1]];
};

/** For each kind of symbol, its outline for a share of the largest of its kind. */
const OUTLINES = {
  heldTranslation: () => [[0, 0], [13, 5], [13, 0]],
  heldRotation: () => [[15, 0], [15, 5.5], [18, 5.5], [18, 0]],
  force: (share) => arrowOutline(24 + 40 * share, 1),
  moment: (share) => arrowOutline(30 + 34 * share, 2),
  traction: (share) => arrowOutline(14 + 22 * share, 1),
  spread: (share) => arrowOutline(10 + 30 * share, 1),
  spreadMoment: (share) => arrowOutline(20 + 16 * share, 2),
};

/**
 * The triangles of some symbols: for each corner its anchor, its offset in pixels, and its colour.
 * A symbol lies on the side of its anchor that `outward` gives, so that no body swallows it.
 */
function buildGlyphs(symbols, positions, isShown, outward) {
  const corners = [];
  for (const { kind, vertices, weights, vectors } of symbols) {
    const isSupport = kind.startsWith("held");
    const count = vectors.length / 3;
    const vectorAt = (k) => vectors.subarray(3 * k, 3 * k + 3);
    const sizes = Array.from({ length: count }, (_, k) => Math.hypot(...vectorAt(k)));
    const [largest, shrink] = [Math.max(...sizes), count > 200 ? 0.55 : count > 40 ? 0.75 : 1];
    for (let k = 0; k < count; k++) {
      if (!isShown[vertices[3 * k]]) continue;
      const blend = (value) => [0, 1, 2].reduce((sum, n) => add(sum, value(vertices[3 * k + n]), weights[3 * k + n]), [0, 0, 0]);
      const anchor = blend((vertex) => pointAt(positions, vertex));
      const outline = OUTLINES[kind](sizes[k] / largest);
      let axis = unit([...vectorAt(k)]);
      // A row of arrows along a member stays on one side of it.
      const pulls = !kind.startsWith("spread") && dot(axis, blend(outward)) > 0.3;
      if (pulls && isSupport) axis = times(axis, -1);
      const tip = pulls && !isSupport ? outline.at(-1)[0] : 0;
      const across = unit(cross(axis, Math.abs(axis[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
      const around = (turn) => add(times(across, Math.cos(turn * Math.PI / 3)), cross(axis, across), Math.sin(turn * Math.PI / 3));
      const spokes = [0, 1, 2, 3, 4, 5, 0].map(around);
      for (let ring = 1; ring < outline.length; ring++) {
        for (let side = 0; side < 6; side++) {
          for (const [back, on] of [[1, 0], [0, 0], [0, 1], [1, 0], [0, 1], [1, 1]]) {
            const [distance, radius] = outline[ring - back];
            const offset = times(add(times(axis, tip - distance), spokes[side + on], radius), shrink);
            corners.push(...anchor, ...offset, ...(isSupport ? SUPPORT : LOAD));
          }
        }
      }
    }
  }
  return Float32Array.from(corners);
}

/** A function that gives, for a vertex, the direction in which it is most free of the mesh. */
function outwardDirections(data, mesh, positions) {
  const sums = new Float32Array(positions.length);
  const push = (vertex, direction) => direction.forEach((part, k) => (sums[4 * vertex + k] += part));
  const chord = (from, to) => add(pointAt(positions, to), pointAt(positions, from), -1);
  const { triangles, outline, wires } = mesh;
  const isSolid = (element) => data.kinds[data.elements.kind[element]].dimension === 3;
  const isOnRim = new Uint8Array(positions.length / 4);
  for (let at = 0; at < outline.length; at += 2) isOnRim[outline[at]] = 1;
  for (let at = 0; at < triangles.length; at += 6) {
    const [a, b, c] = [triangles[at], triangles[at + 2], triangles[at + 4]];
    const normal = isSolid(triangles[at + 1]) && unit(cross(chord(a, b), chord(a, c)));
    for (const [own, left, right] of [[a, b, c], [b, c, a], [c, a, b]]) {
      if (normal) push(own, normal);
      else if (isOnRim[own]) push(own, unit(add(chord(left, own), chord(right, own))));
    }
  }
  for (let at = 0; at < wires.length; at += 4) {
    push(wires[at], unit(chord(wires[at + 2], wires[at])));
    push(wires[at + 2], unit(chord(wires[at], wires[at + 2])));
  }
  // A solved member has vertices of its own, and a link from its node to each end.
  for (let at = 0; at < data.links.length; at += 2) {
    if (data.links[at + 1] >= data.nodes.instance.length) push(data.links[at], pointAt(sums, data.links[at + 1]));
  }
  return (vertex) => (Math.hypot(...pointAt(sums, vertex)) > 0.5 ? unit(pointAt(sums, vertex)) : [0, 0, 0]);
}
