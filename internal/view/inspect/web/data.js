
// The page's data, and what the drawings share. trace.go describes the packing.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const bytesOf = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const brief = (value, digits = 3) => String(Number(value.toPrecision(digits))).replace(/^-/, "−");

// unpack gives each trace of a level its samples, in mV, and its planes of wall digits.
function unpack(level) {
  return Promise.all(level.traces.map(async (trace) => {
    const stream = new Response(bytesOf(trace.packed)).body.pipeThrough(new DecompressionStream("deflate"));
    const planes = new Uint8Array(await new Response(stream).arrayBuffer());
    const n = level.count;
    trace.samples = new Float64Array(n);
    for (let i = 0, sum = 0; i < n; i++) {
      const zigzag = planes[i] | planes[n + i] << 8 | planes[2 * n + i] << 16 | planes[3 * n + i] << 24;
      sum += (zigzag >>> 1) ^ -(zigzag & 1);
      trace.samples[i] = sum * trace.step;
    }
    trace.walls = planes.subarray(4 * n);
  }));
}

// stringOf returns a trace's taut string at the epsilon of index e, a value a sample.
function stringOf(trace, e) {
  const n = trace.samples.length;
  const walls = trace.walls.subarray(Math.floor(e / 5) * n);
  const digit = 3 ** (e % 5);
  const y = new Float64Array(n);
  [y[0], y[n - 1]] = trace.ends[e];
  for (let i = 1, knot = 0; i < n; i++) {
    if (i < n - 1) {
      const wall = Math.floor(walls[i] / digit) % 3;
      if (wall === 0) continue;
      y[i] = trace.samples[i] + (wall === 1 ? 1 : -1) * data.epsilons[e];
    }
    for (let j = knot + 1; j < i; j++) y[j] = y[knot] + (y[i] - y[knot]) * (j - knot) / (i - knot);
    knot = i;
  }
  return y;
}

// add appends an SVG element. Its text is never read as markup.
function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function blank(svg, width, height) {
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
}

// extremes cuts the values into at most so many bins, and returns the places of each bin's lowest and highest.
function extremes(values, bins) {
  const size = Math.ceil(values.length / bins);
  const found = [];
  for (let first = 0; first < values.length; first += size) {
    let low = first, high = first;
    for (let i = first + 1; i < Math.min(first + size, values.length); i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    found.push([low, high]);
  }
  return found;
}

const pathOf = (points) => "M" + points.map(([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" ");

// curve draws values with few points, yet loses no peak.
function curve(values, bins, toX, toY) {
  const places = extremes(values, bins).flatMap(([a, b]) => a === b ? [a] : [Math.min(a, b), Math.max(a, b)]);
  return pathOf(places.map((i) => [toX(i), toY(values[i])]));
}
