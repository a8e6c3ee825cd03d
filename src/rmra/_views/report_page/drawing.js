// What the drawings of a line and of a plane share.
const BLUE = "#0072b2", RED = "#d55e00", LEFT = 56, RIGHT = 930;
const failed = new Set(failedAtFirst);

function shape(parent, tag, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.textContent = text;
  return parent.appendChild(node);
}

const cross = (x, y, r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;

const label = (svg, x, y, text) => shape(svg, "text", { x, y: y + 4, "text-anchor": "end" }, text);

const tick = (svg, x, y, text) => shape(svg, "text", { x, y, "text-anchor": "middle" }, text);

// Round numbers from `first` to `last`, `most` of them at most.
function ticksBetween(first, last, most) {
  const power = 10 ** Math.floor(Math.log10(Math.max((last - first) / most, 1)));
  const step = [1, 2, 5, 10].map((k) => k * power).find((size) => (last - first) / size <= most);
  const start = Math.ceil(first / step);
  return Array.from({ length: Math.floor(last / step) - start + 1 }, (_, i) => (start + i) * step);
}

// A mark that can be clicked for each sensor. `placeOf` gives its x, its y and its radius.
function drawSensors(svg, now, placeOf) {
  const essential = new Set(now.essential);
  // The plain sensors first, so that they hide no other.
  const rank = ([, sensor]) => 2 * failed.has(sensor) + essential.has(sensor);
  for (const [index, sensor] of [...positions.entries()].sort((a, b) => rank(a) - rank(b))) {
    const [x, y, radius] = placeOf(sensor, index);
    const r = Math.max(essential.has(sensor) && essential.size < 20 ? 5 : 2.5, radius);
    const mark = shape(svg, "g", { class: "mark", "data-position": sensorName(sensor) });
    const box = { x: x - r, y: y - r, width: 2 * r, height: 2 * r };
    shape(mark, "title", {}, `Sensor ${sensorName(sensor)}`);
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
