// The table of figures, and the buttons that fail a sensor.
function list(values, name = String) {
  const more = values.length > 40 ? ` … (${values.length} in all)` : "";
  return values.length ? values.slice(0, 40).map(name).join(" ") + more : "none";
}

const FIGURES = {
  verdict: ["Verdict", (a) => verdicts[a.verdict]],
  sensors: ["Sensors", (a) => a.sensors.length],
  aperture: ["Aperture", (a) => (plane ? a.extent.join(" by ") : a.extent[0])],
  dof: ["Degrees of freedom", (a) => 2 * a.weights.filter(Boolean).length - 1],
  uniform_dof: ["Uniform degrees of freedom", (a) => 2 * a.unbroken + 1],
  guaranteed_lags: ["Guaranteed lags", (a) => a.guaranteed],
  holes: ["Holes", (a) => list(a.holes, lagName)],
  essential: ["Essential sensors", (a) => list(a.essential, sensorName)],
  hidden_essential: ["Hidden essential sensors", (a) => list(a.hidden, sensorName)],
  fragility: ["Fragility", (a) => (a.essential.length / a.sensors.length).toFixed(4)],
  ...(plane ? {} : { weights: ["Weights from lag 0", (a) => list(a.weights)] }),
  leakage: ["Coupling leakage", (a) => a.leakage.toFixed(4)],
};

function render() {
  document.body.classList.toggle("healthy", !failed.size);
  const now = analyse(positions.filter((sensor) => !failed.has(sensor)));
  buttons.forEach((button, index) => {
    button.setAttribute("aria-pressed", failed.has(positions[index]));
    button.classList.toggle("essential", now.essential.includes(positions[index]));
  });
  groupButtons.forEach((button, index) =>
    button.setAttribute("aria-pressed", groups[index][1].every((sensor) => failed.has(sensor))));
  for (const [key, [, value]] of Object.entries(FIGURES)) {
    document.getElementById(`now-${key}`).textContent = value(now);
  }
  const lost = healthy.weights.flatMap((weight, lag) => (weight && !now.weights[lag] ? [lag] : []));
  const effect = lost.length ? `Lags lost: ${list(lost, lagName)}.` : "No lag is lost.";
  const down = list([...failed].sort((a, b) => a - b), sensorName);
  say(failed.size ? `Failed: ${down}. ${effect}` : "All sensors work.");
  for (const [id, draw] of [["layout", drawLayout], ["weights", drawWeights]]) {
    const svg = document.getElementById(id);
    svg.replaceChildren();
    draw(svg, now);
  }
}

function say(sentence) {
  document.getElementById("state").textContent = sentence;
}

// Fails those of the sensors that work, or restores them if none does.
function toggle(...sensors) {
  const working = sensors.filter((sensor) => !failed.has(sensor));
  if (positions.length - failed.size - working.length < 2) return say("Two sensors must remain to make a lag.");
  for (const sensor of sensors) failed[working.length ? "add" : "delete"](sensor);
  render();
}

const healthy = analyse(positions);
const buttons = positions.map((sensor, index) => {
  const name = sensorName(sensor);
  const attributes = { type: "button", "data-position": name, "aria-label": `Fail sensor ${name}` };
  const button = shape(document.getElementById("sensors"), "button", attributes, name);
  button.addEventListener("click", () => toggle(sensor));
  button.addEventListener("keydown", (event) => {
    buttons[index + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0)]?.focus();
  });
  return button;
});
const groupButtons = groups.map(([name, members]) => {
  const attributes = { type: "button", "data-group": name, "aria-label": `Fail group ${name}`, title: list(members, sensorName) };
  const button = shape(document.getElementById("groups"), "button", attributes, `Group ${name}`);
  button.addEventListener("click", () => toggle(...members));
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
