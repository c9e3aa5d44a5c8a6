
// One lead with its tube and taut string. Places count samples from the span's start.

const PLOT = { left: 46, right: 8, top: 20, bottom: 24, height: 320 };
const view = { first: 0, count: 0 };
let shown; // the chosen level and trace, with its string

const secondsAt = (place) => data.start + place / data.levels[0].rate;
const plotWidth = () => Math.max(280, byId("tube").querySelector(".bar").clientWidth);

function ticks(low, high, most) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find((times) => (high - low) / (unit * times) <= most + 1e-9);
  const found = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) found.push(k * step);
  return found;
}

// look moves the view, within what the page holds of the chosen level.
function look(first, count) {
  const { level } = shown;
  view.count = clamp(Math.round(count), Math.min(12, level.count), level.count);
  view.first = clamp(Math.round(first), level.first, level.first + level.count - view.count);
  drawPlot();
  drawOverview();
}

// zoom keeps in place the point that lies at a fraction of the plot's width.
function zoom(factor, at = 0.5) {
  const count = clamp(view.count * factor, 12, shown.level.count);
  look(view.first + at * (view.count - count), count);
}

function drawPlot() {
  const svg = byId("plot"), width = plotWidth(), inner = width - PLOT.left - PLOT.right, floor = PLOT.height - PLOT.bottom;
  const visible = (values, level) => values.subarray(view.first - level.first, view.first - level.first + view.count);
  const signal = visible(shown.trace.samples, shown.level), epsilon = data.epsilons[choice.epsilon];
  const clean = visible(data.levels[0].traces[choice.lead].samples, data.levels[0]);
  const margin = 1.1 * epsilon;
  const low = Math.min(...[signal, clean].map((x) => x.reduce((a, b) => Math.min(a, b)))) - margin;
  const high = Math.max(...[signal, clean].map((x) => x.reduce((a, b) => Math.max(a, b)))) + margin;
  const toX = (i) => PLOT.left + inner * i / (view.count - 1);
  const toY = (v) => floor - (floor - PLOT.top) * (v - low) / (high - low);

  blank(svg, width, PLOT.height);
  for (const v of ticks(low, high, 7)) {
    add(svg, "path", { class: "rule", d: `M${PLOT.left},${toY(v)}h${inner}` });
    add(svg, "text", { class: "axis", x: PLOT.left - 6, y: toY(v) + 4, "text-anchor": "end" }, brief(v, 6));
  }
  add(svg, "text", { class: "axis", x: PLOT.left - 6, y: 10, "text-anchor": "end" }, "mV");
  for (const t of ticks(secondsAt(view.first), secondsAt(view.first + view.count - 1), Math.ceil(inner / 80))) {
    const x = toX((t - data.start) * shown.level.rate - view.first);
    add(svg, "path", { class: "rule", d: `M${x},${PLOT.top}V${floor + 4}` });
    add(svg, "text", { class: "axis", x, y: floor + 16, "text-anchor": x > width - 30 ? "end" : "middle" }, `${brief(t, 9)} s`);
  }
  const bins = 2 * inner, walls = extremes(signal, bins);
  const upper = walls.map(([, i]) => [toX(i), toY(signal[i] + epsilon)]);
  const lower = walls.map(([i]) => [toX(i), toY(signal[i] - epsilon)]);
  add(svg, "path", { class: "wall", d: pathOf([...upper, ...lower.reverse()]) + "Z" });
  add(svg, "path", { class: "signal", d: curve(signal, bins, toX, toY) });
  add(svg, "path", { class: "string", d: curve(visible(shown.string, shown.level), bins, toX, toY) });
  if (choice.signal > 0) add(svg, "path", { class: "clean", d: curve(clean, bins, toX, toY) });
}

// drawOverview shows the recording, the stretch that is held at this SNR, and the view.
function drawOverview() {
  const svg = byId("overview"), width = plotWidth(), inner = width - PLOT.left - PLOT.right, height = 44;
  const whole = data.levels[0], { samples } = whole.traces[choice.lead];
  const [[low, high]] = extremes(samples, 1), range = samples[high] - samples[low] || 1;
  const toX = (i) => PLOT.left + inner * i / whole.count;
  const box = (kind, { first, count }) =>
    add(svg, "rect", { class: kind, x: toX(first - whole.first), y: 1, width: Math.max(1, inner * count / whole.count), height: height - 2 });
  blank(svg, width, height);
  box("held", shown.level);
  add(svg, "path", { class: "signal", d: curve(samples, inner, toX, (v) => height - 4 - (height - 8) * (v - samples[low]) / range) });
  box("viewed", view);
}

function showChoice() {
  const level = data.levels[choice.signal], trace = level.traces[choice.lead], noisy = choice.signal > 0;
  shown = { level, trace, string: stringOf(trace, Number(choice.epsilon)) };
  const [from, to] = [level.first, level.first + level.count].map((place) => brief(secondsAt(place), 7));
  const whole = `${brief(data.samples / level.rate, 7)} s`;
  byId("plot-note").textContent = (noisy ? "This is the noise that the run used: it gives the stored tensor. " : "") +
    (level.count < data.samples
      ? `The string is fitted to all ${whole}; the page holds ${from} to ${to} s${noisy ? " with noise" : ""}, and --from picks another stretch.`
      : `The string is fitted to all ${whole}.`) + ` Samples are drawn to the nearest ${brief(1000 * trace.step)} µV.`;
  byId("clean-key").classList.toggle("unchosen", !noisy);
  look(view.first, view.count);
}

// onDrag reports the pointer's place, now and when it went down, as fractions of the plot's width.
function onDrag(svg, move) {
  svg.addEventListener("pointerdown", (down) => {
    const firstThen = view.first, report = (event) => move(fractionOf(event), fractionOf(down), firstThen);
    svg.setPointerCapture(down.pointerId);
    svg.onpointermove = report;
    svg.onlostpointercapture = () => { svg.onpointermove = null; };
    report(down);
  });
}

const fractionOf = (event) => (event.clientX - byId("plot").getBoundingClientRect().left - PLOT.left) / (plotWidth() - PLOT.left - PLOT.right);

function startTube() {
  const whole = data.levels[0], plot = byId("plot");
  const select = document.querySelector('[data-choice="signal"]');
  data.levels.slice(1).forEach((_, i) => select.add(new Option(`${brief(data.snrs[i], 7)} dB`, i + 1)));
  choose("signal", data.levels.length > 1 ? "1" : "0");
  Object.assign(view, { first: data.from * whole.rate, count: whole.rate * (plotWidth() < 600 ? 1.2 : 2.5) });
  follow(["lead", "epsilon", "signal"], showChoice);

  byId("zoom-in").addEventListener("click", () => zoom(0.5));
  byId("zoom-out").addEventListener("click", () => zoom(2));
  byId("zoom-all").addEventListener("click", () => zoom(Infinity));
  plot.addEventListener("dblclick", (event) => zoom(0.5, fractionOf(event)));
  plot.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, fractionOf(event));
  }, { passive: false });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key], factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step) look(view.first + step * view.count / 4, view.count);
    if (factor) zoom(factor);
  });
  onDrag(plot, (now, then, firstThen) => look(firstThen - (now - then) * view.count, view.count));
  onDrag(byId("overview"), (now) => look(whole.first + now * whole.count - view.count / 2, view.count));
  addEventListener("resize", () => zoom(1));
}
