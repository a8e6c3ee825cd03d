"use strict";
const { positions, couplingPower } = JSON.parse(document.getElementById("data").textContent);
const span = positions.at(-1) - positions[0];
const failed = new Set();
const BLUE = "#0072b2", RED = "#d55e00", LEFT = 40, RIGHT = 940;

// The same figures as rmra.check gives for the sensors that are left.
function analyse(sensors) {
  const aperture = sensors.at(-1) - sensors[0];
  const present = new Set(sensors);
  const weights = new Array(aperture + 1).fill(0);
  sensors.forEach((a, i) => sensors.slice(i).forEach((b) => weights[b - a]++));
  const holes = weights.flatMap((weight, lag) => (weight ? [] : [lag]));
  const hidden = sensors.filter((s) =>
    sensors.some((t) => t > s && weights[t - s] === 2 && present.has(2 * s - t)));
  const essential = sensors.filter((s) =>
    hidden.includes(s) || sensors.some((t) => t !== s && weights[Math.abs(t - s)] === 1));
  const coupled = couplingPower.reduce((sum, p, lag) => sum + (lag ? 2 * p * (weights[lag] ?? 0) : 0), 0);
  const verdict = holes.length ? "holes"
    : weights.slice(0, -1).includes(1) ? "not-two-fold"
    : hidden.length ? "hidden-essential" : "robust";
  return { sensors, aperture, weights, holes, hidden, essential, verdict,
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

function drawAxis(svg, y, origin) {
  shape(svg, "path", { d: `M${LEFT} ${y}H${RIGHT}`, stroke: "#999" });
  const power = 10 ** Math.floor(Math.log10(Math.max(span / 16, 1)));
  const step = [1, 2, 5, 10].map((k) => k * power).find((size) => span / size <= 16);
  for (let value = Math.ceil(origin / step) * step; value <= origin + span; value += step) {
    shape(svg, "text", { x: xOf(value - origin), y: y + 26, "text-anchor": "middle" }, value);
  }
}

function drawLayout(now) {
  const svg = document.getElementById("layout");
  svg.replaceChildren();
  drawAxis(svg, 20, positions[0]);
  const r = Math.min(9, Math.max(3, 400 / span));
  for (const sensor of positions) {
    const x = xOf(sensor - positions[0]);
    const mark = shape(svg, "g", { class: "mark", "data-position": sensor });
    const box = { x: x - r, y: 20 - r, width: 2 * r, height: 2 * r };
    shape(mark, "title", {}, `Sensor ${sensor}`);
    if (failed.has(sensor)) {
      shape(mark, "rect", { ...box, fill: "#fff" });
      shape(mark, "path", { d: cross(x, 20, Math.max(r, 5)), stroke: "#000", "stroke-width": 2.5 });
    } else if (now.essential.includes(sensor)) {
      shape(mark, "rect", { ...box, fill: RED });
    } else {
      shape(mark, "circle", { cx: x, cy: 20, r, fill: BLUE });
    }
    mark.addEventListener("click", () => toggle(sensor));
  }
}

function drawWeights(now) {
  const svg = document.getElementById("weights");
  svg.replaceChildren();
  // A square-root scale keeps one pair and two apart beside the N pairs of lag 0.
  const yOf = (weight) => 186 - 174 * Math.sqrt(weight / positions.length);
  const width = Math.min(14, Math.max(0.6, 600 / span));
  for (const [weights, stroke] of [[healthy.weights, "#cfd8dc"], [now.weights, BLUE]]) {
    const d = weights.map((weight, lag) => `M${xOf(lag).toFixed(2)} 186V${yOf(weight).toFixed(1)}`);
    shape(svg, "path", { d: d.join(""), stroke, "stroke-width": width });
  }
  drawAxis(svg, 186, 0);
  shape(svg, "path", { d: `M${LEFT} ${yOf(2)}H${RIGHT}`, stroke: "#333", "stroke-dasharray": 5 });
  for (const weight of new Set([1, 2, positions.length])) {
    shape(svg, "text", { x: LEFT - 14, y: yOf(weight) + 4, "text-anchor": "end" }, weight);
  }
  const gone = healthy.weights.flatMap((_, lag) => (now.weights[lag] ? [] : [cross(xOf(lag), 186, 6)]));
  shape(svg, "path", { d: gone.join(""), stroke: RED, "stroke-width": 3 });
}

function render() {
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
const buttons = positions.map((sensor, index) => {
  const attributes = { type: "button", "data-position": sensor, "aria-label": `Fail sensor ${sensor}` };
  const button = shape(document.getElementById("sensors"), "button", attributes, sensor);
  button.addEventListener("click", () => toggle(sensor));
  button.addEventListener("keydown", (event) => {
    buttons[index + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0)]?.focus();
  });
  return button;
});
for (const [key, [label, value]] of Object.entries(FIGURES)) {
  const row = shape(document.getElementById("figures"), "tr", {});
  shape(row, "th", { scope: "row" }, label);
  shape(row, "td", { id: `healthy-${key}` }, value(healthy));
  shape(row, "td", { id: `now-${key}` });
}
document.getElementById("reset").addEventListener("click", () => {
  failed.clear();
  render();
});
render();
