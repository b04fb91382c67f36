// What is drawn flat, over the picture: the axes, the extremes, the selection and the legend.

/** With more nodes in sight than these, their numbers could not be read. */
const MOST_NUMBERS = 400;

function drawOverlay(canvas, camera, { numbers, extremes, selection }) {
  const pen = canvas.getContext("2d");
  const [width, height] = camera.size;
  const ratio = canvas.width / width;
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  const stroke = (colour, lineWidth, trace) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth }).beginPath();
    trace();
    pen.stroke();
  };
  const write = (text, x, y, colour) => {
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour }).strokeText(text, x, y);
    pen.fillText(text, x, y);
  };

  ["#c2334d", "#1d7a46", "#1f63b4"].forEach((colour, k) => {
    const [dx, dy] = [camera.axes[0][k], -camera.axes[1][k]];
    if (Math.hypot(dx, dy) < 0.1) return;
    stroke(colour, 2, () => (pen.moveTo(52, height - 52), pen.lineTo(52 + 30 * dx, height - 52 + 30 * dy)));
    write("XYZ"[k], 52 + 41 * dx, height - 52 + 41 * dy, colour);
  });

  const isInSight = ([x, y]) => x >= 0 && x <= width && y >= 0 && y <= height;
  const inSight = numbers.map(({ point, name }) => [camera.project(point), name]).filter(([at]) => isInSight(at));
  if (inSight.length > MOST_NUMBERS) write("Zoom in to see the node numbers", width / 2, 22, "#1f63b4");
  else for (const [[x, y], name] of inSight) write(name(), x + 6 + pen.measureText(name()).width / 2, y - 9, "#1f63b4");

  for (const path of selection) {
    const points = path.map((point) => camera.project(point));
    const trace = () => (points.length > 1 ? points.forEach(([x, y]) => pen.lineTo(x, y)) : pen.arc(points[0][0], points[0][1], 6, 0, 7));
    stroke("#fff", 5, trace);
    stroke("#e0189a", 2.5, trace);
  }

  extremes.forEach(({ point, text }, k) => {
    const [x, y] = camera.project(point);
    if (!isInSight([x, y])) return;
    const half = pen.measureText(text).width / 2 + 6;
    const tagX = Math.min(Math.max(x + (x < width / 2 ? -14 - half : 14 + half), half + 4), width - half - 4);
    const tagY = y + (k ? 30 : -30);
    stroke("#22262c", 1, () => (pen.moveTo(x, y), pen.lineTo(tagX, tagY)));
    for (const trace of [() => pen.arc(x, y, 3.5, 0, 7), () => pen.rect(tagX - half, tagY - 10, 2 * half, 20)]) {
      stroke("#22262c", 2, trace);
      pen.fillStyle = "#fff";
      pen.fill();
    }
    write(text, tagX, tagY, "#22262c");
  });
}

/** Shows the bands of a field between its extremes, or hides the legend without one. */
function showLegend(field, [low, high]) {
  const legend = byId("legend");
  legend.hidden = !field;
  if (!field) return;
  const row = (value, colour) => {
    const band = make("div", {}, make("span", {}, rounded(Math.abs(value) < 1e-6 * (high - low) ? 0 : value)));
    band.style.borderColor = colour;
    return band;
  };
  const rows = low === high ? [row(low, BANDS[BANDS.length / 2])] : [row(low, "transparent")];
  if (low < high) BANDS.forEach((colour, k) => rows.unshift(row(low + ((high - low) * (k + 1)) / BANDS.length, colour)));
  legend.replaceChildren(make("h3", {}, make("small", {}, field.group), field.name), ...rows);
}
