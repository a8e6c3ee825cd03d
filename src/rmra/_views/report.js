"use strict";
const { positions, couplingPower, beam } = JSON.parse(document.getElementById("data").textContent);
const span = positions.at(-1) - positions[0];
const failed = new Set();
const BLUE = "#0072b2", RED = "#d55e00", LEFT = 56, RIGHT = 930;
const CROWDED = span > 300; // Along one line the sensors would merge, and so would the lags.

// The same figures as rmra.check gives for the sensors that are left.
function analyse(sensors) {
  const aperture = sensors.at(-1) - sensors[0];
  const present = new Set(sensors);
  const weights = new Array(aperture + 1).fill(0);
  sensors.forEach((a, i) => sensors.slice(i).forEach((b) => weights[b - a]++));
  const holes = weights.flatMap((weight, lag) => (weight ? [] : [lag]));
  const hidden = sensors.filter((s) =>
    sensors.some((t) => t > s && weights[t - s] === 2 && present.has(2 * s - t)));
  let firstLost = holes[0] ?? aperture;
  const essential = sensors.filter((s) => {
    const lost = sensors.map((t) => Math.abs(t - s)).filter((lag) =>
      lag && weights[lag] <= 2 && weights[lag] === present.has(s - lag) + present.has(s + lag));
    firstLost = Math.min(firstLost, ...lost);
    return lost.length;
  });
  const coupled = couplingPower.reduce((sum, p, lag) => sum + (lag ? 2 * p * (weights[lag] ?? 0) : 0), 0);
  const verdict = holes.length ? "holes"
    : weights.slice(0, -1).includes(1) ? "not-two-fold"
    : hidden.length ? "hidden-essential" : "robust";
  return { sensors, aperture, weights, holes, hidden, essential, verdict, guaranteed: firstLost - 1,
    leakage: Math.sqrt(coupled / (sensors.length + coupled)) };
}

function list(values) {
  const more = values.length > 40 ? ` … (${values.length} in all)` : "";
  return values.length ? values.slice(0, 40).join(" ") + more : "none";
}

const FIGURES = {
  verdict: ["Verdict", (a) => a.verdict],
  sensors: ["Sensors", (a) => a.sensors.length],
  aperture: ["Aperture", (a) => a.aperture],
  dof: ["Degrees of freedom", (a) => 2 * (a.weights.length - a.holes.length) - 1],
  uniform_dof: ["Uniform degrees of freedom", (a) => 2 * (a.holes[0] ?? a.weights.length) - 1],
  guaranteed_lags: ["Guaranteed lags", (a) => a.guaranteed],
  holes: ["Holes", (a) => list(a.holes)],
  essential: ["Essential sensors", (a) => list(a.essential)],
  hidden_essential: ["Hidden essential sensors", (a) => list(a.hidden)],
  fragility: ["Fragility", (a) => (a.essential.length / a.sensors.length).toFixed(4)],
  weights: ["Weights from lag 0", (a) => list(a.weights)],
  leakage: ["Coupling leakage", (a) => a.leakage.toFixed(4)],
};

function shape(parent, tag, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.textContent = text;
  return parent.appendChild(node);
}

const xOf = (offset) => LEFT + ((RIGHT - LEFT) * offset) / span;
const cross = (x, y, r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;

const label = (svg, x, y, text) => shape(svg, "text", { x, y: y + 4, "text-anchor": "end" }, text);

function drawAxis(svg, y, origin) {
  shape(svg, "path", { d: `M${LEFT} ${y}H${RIGHT}`, stroke: "#999" });
  const most = Math.min(16, 70 / String(Math.abs(origin) + span).length);
  const power = 10 ** Math.floor(Math.log10(Math.max(span / most, 1)));
  const step = [1, 2, 5, 10].map((k) => k * power).find((size) => span / size <= most);
  for (let value = Math.ceil(origin / step) * step; value <= origin + span; value += step) {
    shape(svg, "text", { x: xOf(value - origin), y: y + 26, "text-anchor": "middle" }, value);
  }
}

function drawLayout(now) {
  const svg = document.getElementById("layout");
  svg.replaceChildren();
  const rise = CROWDED ? 150 : 0, essential = new Set(now.essential);
  const yOf = (index) => 20 + rise * (1 - index / (positions.length - 1));
  svg.setAttribute("viewBox", `0 0 960 ${56 + rise}`);
  drawAxis(svg, 20 + rise, positions[0]);
  if (CROWDED) {
    for (const index of [0, positions.length - 1]) label(svg, LEFT - 14, yOf(index), index + 1);
    shape(svg, "text", { transform: "translate(24 100) rotate(-90)", "text-anchor": "middle" }, "sensor number");
  }
  // The plain sensors first, so that they hide no other.
  const rank = ([, sensor]) => 2 * failed.has(sensor) + essential.has(sensor);
  for (const [index, sensor] of [...positions.entries()].sort((a, b) => rank(a) - rank(b))) {
    const x = xOf(sensor - positions[0]), y = yOf(index);
    const r = Math.min(9, Math.max(essential.has(sensor) && essential.size < 20 ? 5 : 2.5, 400 / span));
    const mark = shape(svg, "g", { class: "mark", "data-position": sensor });
    const box = { x: x - r, y: y - r, width: 2 * r, height: 2 * r };
    shape(mark, "title", {}, `Sensor ${sensor}`);
    if (failed.has(sensor)) {
      shape(mark, "rect", { ...box, fill: "#fff" });
      shape(mark, "path", { d: cross(x, y, Math.max(r, 6)), stroke: "#000", "stroke-width": 2.5 });
    } else if (essential.has(sensor)) {
      shape(mark, "rect", { ...box, fill: RED });
    } else {
      shape(mark, "circle", { cx: x, cy: y, r, fill: BLUE });
    }
    mark.addEventListener("click", () => toggle(sensor));
  }
}

function drawWeights(now) {
  const svg = document.getElementById("weights");
  svg.replaceChildren();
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
  for (const [angle, text] of ticks) shape(svg, "text", { x: x(angle), y: 218, "text-anchor": "middle" }, `${text}°`);
  shape(svg, "text", { x: (left + right) / 2, y: 240, "text-anchor": "middle" }, caption);
  const [angle, level] = beam.peak;
  if (level !== null && low <= angle && angle <= high) {
    shape(svg, "circle", { cx: x(angle), cy: y(level), r: 5, fill: "none", stroke: RED, "stroke-width": 2 });
  }
}

function render() {
  document.body.classList.toggle("healthy", !failed.size);
  const now = analyse(positions.filter((sensor) => !failed.has(sensor)));
  buttons.forEach((button, index) => {
    button.setAttribute("aria-pressed", failed.has(positions[index]));
    button.classList.toggle("essential", now.essential.includes(positions[index]));
  });
  for (const [key, [, value]] of Object.entries(FIGURES)) {
    document.getElementById(`now-${key}`).textContent = value(now);
  }
  const lost = healthy.weights.flatMap((weight, lag) => (weight && !now.weights[lag] ? [lag] : []));
  const effect = lost.length ? `Lags lost: ${list(lost)}.` : "No lag is lost.";
  const down = list([...failed].sort((a, b) => a - b));
  say(failed.size ? `Failed: ${down}. ${effect}` : "All sensors work.");
  drawLayout(now);
  drawWeights(now);
}

function say(sentence) {
  document.getElementById("state").textContent = sentence;
}

function toggle(sensor) {
  if (!failed.delete(sensor)) {
    if (positions.length - failed.size <= 2) return say("Two sensors must remain to make a lag.");
    failed.add(sensor);
  }
  render();
}

const healthy = analyse(positions);
document.getElementById("merged").hidden = !CROWDED;
const compass = [-90, -60, -30, 0, 30, 60, 90].map((angle) => [angle, angle]);
drawBeam(LEFT, beam.closeUp ? 670 : RIGHT, -90, 90, compass, "from broadside");
if (beam.closeUp) {
  const offset = Number((0.6 * beam.closeUp).toPrecision(1));
  const ticks = [-offset, 0, offset].map((each) => [beam.steer + each, each]);
  drawBeam(710, RIGHT, beam.steer - beam.closeUp, beam.steer + beam.closeUp, ticks, "close-up, from the beam");
}
const buttons = positions.map((sensor, index) => {
  const attributes = { type: "button", "data-position": sensor, "aria-label": `Fail sensor ${sensor}` };
  const button = shape(document.getElementById("sensors"), "button", attributes, sensor);
  button.addEventListener("click", () => toggle(sensor));
  button.addEventListener("keydown", (event) => {
    buttons[index + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0)]?.focus();
  });
  return button;
});
for (const [key, [name, value]] of Object.entries(FIGURES)) {
  const row = shape(document.getElementById("figures"), "tr", {});
  shape(row, "th", { scope: "row" }, name);
  shape(row, "td", { id: `healthy-${key}` }, value(healthy));
  shape(row, "td", { id: `now-${key}` });
}
document.getElementById("reset").addEventListener("click", () => {
  failed.clear();
  render();
});
render();
