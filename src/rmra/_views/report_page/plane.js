// The drawings of a planar array. Its beam is a picture in the page.

// Axes for the grid points from `low` to `high`. Returns where x and y are drawn, and a cell's sides.
function drawGrid(svg, low, high) {
  const counts = [0, 1].map((axis) => high[axis] - low[axis] + 1);
  const square = Math.min((RIGHT - LEFT) / counts[0], 480 / counts[1], 40);
  // To scale, unless the array is so thin that its rows or its columns would merge.
  const cell = counts.map((count) => Math.max(square, Math.min(60 / count, 12)));
  const bottom = 8 + cell[1] * counts[1];
  const xOf = (x) => LEFT + cell[0] * (x - low[0] + 0.5), yOf = (y) => bottom - cell[1] * (y - low[1] + 0.5);
  svg.setAttribute("viewBox", `0 0 960 ${bottom + 28}`);
  shape(svg, "rect", { x: LEFT, y: 8, width: cell[0] * counts[0], height: bottom - 8, fill: "none", stroke: "#ccc" });
  for (const x of ticksBetween(low[0], high[0], Math.max((cell[0] * counts[0]) / 40, 1))) tick(svg, xOf(x), bottom + 18, x);
  for (const y of ticksBetween(low[1], high[1], Math.max(bottom / 24, 1))) label(svg, LEFT - 8, yOf(y), y);
  return { xOf, yOf, cell };
}

function drawLayout(svg, now) {
  const [x0, y0] = plane.origin;
  const { xOf, yOf, cell } = drawGrid(svg, plane.origin, [x0 + plane.extent[0], y0 + HEIGHT]);
  drawSensors(svg, now, (sensor) => {
    const [x, y] = steps(sensor);
    return [xOf(x0 + x), yOf(y0 + y), Math.min(9, 0.38 * Math.min(...cell))];
  });
}

// The least weight that has each colour.
const SHADES = [[10, "#08306b"], [5, "#2171b5"], [3, "#6baed6"], [2, "#c6dbef"], [1, "#e69f00"]];

function drawWeights(svg, now) {
  const { xOf, yOf, cell } = drawGrid(svg, plane.extent.map((each) => -each), plane.extent);
  const cells = SHADES.map(() => []), lost = [];
  healthy.weights.forEach((before, lag) => {
    const shade = SHADES.findIndex(([least]) => (now.weights[lag] ?? 0) >= least), [dx, dy] = steps(lag);
    for (const sign of before ? [1, -1] : []) {
      const x = xOf(sign * dx), y = yOf(sign * dy);
      if (shade < 0) lost.push(cross(x, y, Math.max(0.3 * Math.min(...cell), 2.5)));
      else cells[shade].push(`M${(x - cell[0] / 2).toFixed(2)} ${y.toFixed(2)}h${cell[0].toFixed(2)}`);
    }
  });
  SHADES.forEach(([, stroke], shade) =>
    shape(svg, "path", { d: cells[shade].join(""), stroke, "stroke-width": cell[1], "shape-rendering": "crispEdges" }));
  shape(svg, "path", { d: lost.join(""), stroke: RED, "stroke-width": 2 });
}
