// The drawings of a line array.
const span = positions.at(-1) - positions[0];
const CROWDED = span > 300; // Along one line the sensors would merge, and so would the lags.
const xOf = (offset) => LEFT + ((RIGHT - LEFT) * offset) / span;

function drawAxis(svg, y, origin) {
  shape(svg, "path", { d: `M${LEFT} ${y}H${RIGHT}`, stroke: "#999" });
  const most = Math.min(16, 70 / String(Math.abs(origin) + span).length);
  for (const value of ticksBetween(origin, origin + span, most)) tick(svg, xOf(value - origin), y + 26, value);
}

function drawLayout(svg, now) {
  const rise = CROWDED ? 150 : 0;
  const yOf = (index) => 20 + rise * (1 - index / (positions.length - 1));
  svg.setAttribute("viewBox", `0 0 960 ${56 + rise}`);
  drawAxis(svg, 20 + rise, positions[0]);
  if (CROWDED) {
    for (const index of [0, positions.length - 1]) label(svg, LEFT - 14, yOf(index), index + 1);
    shape(svg, "text", { transform: "translate(24 100) rotate(-90)", "text-anchor": "middle" }, "sensor number");
  }
  drawSensors(svg, now, (sensor, index) => [xOf(sensor - positions[0]), yOf(index), Math.min(9, 400 / span)]);
}

function drawWeights(svg, now) {
  // Logarithmic past two pairs, which keeps one and two apart beside the N pairs of lag 0.
  const yOf = (weight) => 186 - (weight <= 2 ? 25 * weight
    : 50 + (124 * Math.log(weight / 2)) / Math.log(Math.max(positions.length, 6) / 2));
  const size = Math.ceil(span / 300), width = Math.min(14, ((CROWDED ? 880 : 600) * size) / span);
  const bars = (weights, pick) => Array.from({ length: Math.floor(span / size) + 1 }, (_, bar) =>
    pick(...healthy.weights.slice(bar * size, (bar + 1) * size).map((_, i) => weights[bar * size + i] ?? 0)));
  const least = bars(now.weights, Math.min);
  const layers = [[bars(healthy.weights, Math.max), "#bbb"], [bars(now.weights, Math.max), "#a6cde6"], [least, BLUE]];
  for (const [heights, stroke] of layers) {
    const d = heights.map((weight, bar) => `M${xOf(bar * size).toFixed(2)} 186V${yOf(weight).toFixed(1)}`);
    shape(svg, "path", { d: d.join(""), stroke, "stroke-width": width });
  }
  drawAxis(svg, 186, 0);
  shape(svg, "path", { d: `M${LEFT} ${yOf(2)}H${RIGHT}`, stroke: "#333", "stroke-dasharray": 5 });
  const ticks = [1, 2, 10, 100].filter((weight) => weight <= 2 || 2 * weight <= positions.length);
  for (const weight of new Set([...ticks, positions.length])) label(svg, LEFT - 14, yOf(weight), weight);
  const gone = least.flatMap((weight, bar) => (weight ? [] : [cross(xOf(bar * size), 186, 6)]));
  shape(svg, "path", { d: gone.join(""), stroke: RED, "stroke-width": 3 });
}

function drawBeam(left, right, low, high, ticks, caption) {
  const svg = document.getElementById("beam"), floor = -40;
  const x = (angle) => left + ((right - left) * (angle - low)) / (high - low);
  const y = (level) => 12 + (184 * Math.max(level, floor)) / floor;
  for (let level = 0; level >= floor; level -= 10) {
    shape(svg, "path", { d: `M${left} ${y(level)}H${right}`, stroke: "#ddd" });
    if (left === LEFT) label(svg, LEFT - 14, y(level), level);
  }
  const points = beam.angles.flatMap((angle, i) =>
    (low <= angle && angle <= high ? [`${x(angle).toFixed(2)},${y(beam.levels[i]).toFixed(1)}`] : []));
  shape(svg, "polyline", { points: points.join(" "), fill: "none", stroke: BLUE, "stroke-linejoin": "round" });
  for (const [angle, text] of ticks) tick(svg, x(angle), 218, `${text}°`);
  tick(svg, (left + right) / 2, 240, caption);
  const [angle, level] = beam.peak;
  if (level !== null && low <= angle && angle <= high) {
    shape(svg, "circle", { cx: x(angle), cy: y(level), r: 5, fill: "none", stroke: RED, "stroke-width": 2 });
  }
}

document.getElementById("merged").hidden = !CROWDED;
const compass = [-90, -60, -30, 0, 30, 60, 90].map((angle) => [angle, angle]);
if (beam) drawBeam(LEFT, beam.closeUp ? 670 : RIGHT, -90, 90, compass, "from broadside");
if (beam?.closeUp) {
  const offset = Number((0.6 * beam.closeUp).toPrecision(1));
  const ticks = [-offset, 0, offset].map((each) => [beam.steer + each, each]);
  drawBeam(710, RIGHT, beam.steer - beam.closeUp, beam.steer + beam.closeUp, ticks, "close-up, from the beam");
}
