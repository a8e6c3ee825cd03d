"use strict";
// The figures of rmra.check, for the sensors that are left. Sensors and lags are numbers, as in
// _core/lattice.py: a line's are its own, and a plane's count up each column in turn.
const { positions, failedAtFirst, groups, section, plane, verdicts, couplingPower, beam } =
  JSON.parse(document.getElementById("data").textContent);
const HEIGHT = plane ? plane.extent[1] : 0, STRIDE = 2 * HEIGHT + 1;

// The x and y of a sensor from the origin, or the dx and dy of a lag.
function steps(number) {
  const x = Math.floor((number + HEIGHT) / STRIDE);
  return [x, number - STRIDE * x];
}
const lagName = (lag) => (plane ? `(${steps(lag)})` : String(lag));
const sensorName = (sensor) =>
  (plane ? `(${steps(sensor).map((each, axis) => each + plane.origin[axis])})` : String(sensor));

// Of ascending holes, those that limit the unbroken rectangles around lag 0.
function firstHoles(holes, lowest = Infinity) {
  return holes.filter((lag) => lowest > (lowest = Math.min(lowest, Math.abs(steps(lag)[1]))));
}

// How many lags the largest such rectangle has. On a line, that is the run from lag 1.
function unbroken(holes, [width, height]) {
  const lagsWithin = (w, h) => (Math.min(w, h) < 0 ? 0 : w * (2 * h + 1) + h);
  let most = 0;
  for (const [dx, dy] of firstHoles(holes).map(steps)) {
    most = Math.max(most, lagsWithin(dx - 1, height));
    height = Math.abs(dy) - 1;
  }
  return Math.max(most, lagsWithin(width, height));
}

// What each group that still has a sensor would lose.
function lostByGroups(sensors, weights) {
  return groups.map(([, members]) => members.filter((s) => sensors.includes(s))).filter((gone) => gone.length).map((gone) => {
    const broken = new Map(), isGone = new Set(gone);
    for (const a of gone) {
      for (const b of sensors.filter((other) => other > a || !isGone.has(other))) {
        broken.set(Math.abs(a - b), (broken.get(Math.abs(a - b)) ?? 0) + 1);
      }
    }
    return [...broken.keys()].filter((lag) => broken.get(lag) === weights[lag]);
  });
}

// The guaranteed lags of filled sections, as in _judge/check_groups.py.
function leftIfFilled(sensors, [width, height]) {
  const x = steps(sensors[0])[0] + (plane ? plane.origin[0] : 0);
  let run = width;
  for (let start = Math.floor(x / section) * section - x; start <= width; start += section) {
    const sides = [start, width + 1 - start - section], within = Math.max(...sides, 0) - 1;
    if (Math.min(...sides) <= 0 || within < section) run = Math.min(run, within);
  }
  return run * (2 * height + 1) + height;
}

function analyse(sensors) {
  const range = (values) => Math.max(...values) - Math.min(...values);
  const extent = [0, 1].map((axis) => range(sensors.map((sensor) => steps(sensor)[axis])));
  const longest = STRIDE * extent[0] + extent[1], diagonals = [longest, Math.abs(longest - 2 * extent[1])];
  const present = new Set(sensors);
  const weights = new Array(longest + 1).fill(0);
  sensors.forEach((a, i) => sensors.slice(i).forEach((b) => weights[b - a]++));
  const holes = weights.flatMap((weight, lag) => (weight || Math.abs(steps(lag)[1]) > extent[1] ? [] : [lag]));
  const hidden = sensors.filter((s) =>
    sensors.some((t) => t > s && weights[t - s] === 2 && present.has(2 * s - t)));
  const first = firstHoles(holes);
  let guaranteed = Infinity;
  const essential = sensors.filter((s) => {
    const lost = sensors.map((t) => Math.abs(t - s)).filter((lag) =>
      lag && weights[lag] <= 2 && weights[lag] === present.has(s - lag) + present.has(s + lag));
    guaranteed = Math.min(guaranteed, unbroken([...first, ...lost].sort((a, b) => a - b), extent));
    return lost.length;
  });
  const coupled = couplingPower.reduce((sum, p, lag) => sum + (lag ? 2 * p * (weights[lag] ?? 0) : 0), 0);
  let verdict = holes.length ? "holes"
    : weights.some((weight, lag) => weight === 1 && !diagonals.includes(lag)) ? "not-two-fold"
    : hidden.length ? "hidden-essential" : "robust";
  if (groups.length) {
    const lost = lostByGroups(sensors, weights);
    guaranteed = Math.min(...lost.map((lags) => unbroken([...first, ...lags].sort((a, b) => a - b), extent)));
    const isMet = section ? guaranteed >= leftIfFilled(sensors, extent) : lost.flat().every((lag) => diagonals.includes(lag));
    if (verdict === "robust" || (section && !holes.length)) verdict = isMet && guaranteed ? "robust" : "essential-group";
  }
  return { sensors, extent, weights, holes, hidden, essential, verdict, guaranteed,
    unbroken: unbroken(first, extent), leakage: Math.sqrt(coupled / (sensors.length + coupled)) };
}
