
// Heat maps of tensors: a column a lead, and a row for each feature and epsilon.

// Viridis, and Brewer's purple to orange: both suit colour-blind readers.
const SEQUENTIAL = ["440154", "482878", "3e4989", "31688e", "26828e", "1f9e89", "35b779", "6ece58", "b5de2b", "fde725"];
const DIVERGING = ["2d004b", "542788", "8073ac", "b2abd2", "d8daeb", "f7f7f7", "fee0b6", "fdb863", "e08214", "b35806", "7f3b08"];
const DECADES = 5;

function blend(stops, fraction) {
  const place = clamp(fraction, 0, 1) * (stops.length - 1), i = Math.min(Math.floor(place), stops.length - 2);
  const channel = (stop, k) => parseInt(stops[stop].slice(k, k + 2), 16);
  return `rgb(${[0, 2, 4].map((k) => Math.round(channel(i, k) + (channel(i + 1, k) - channel(i, k)) * (place - i)))})`;
}

// scalesFor returns colours for values and for errors, both over the decades below the tensors' largest value.
function scalesFor(tensors) {
  const largest = Math.max(1e-30, ...tensors.map((values) => values.reduce((best, v) => Math.max(best, Math.abs(v)), 0)));
  const top = 10 ** Math.ceil(Math.log10(largest)), depth = (v) => Math.max(0, 1 + Math.log10(Math.abs(v) / top) / DECADES);
  const label = (v) => Math.abs(v) < 0.001 ? v.toExponential(0).replaceAll("-", "−") : brief(v);
  return {
    values: {
      stops: SEQUENTIAL, color: (v) => v > 0 ? blend(SEQUENTIAL, depth(v)) : "#c9ced6",
      marks: [0, 2, DECADES].map((k) => [k / DECADES, (k ? "" : "≤ ") + label(top / 10 ** (DECADES - k))]),
    },
    errors: {
      stops: DIVERGING, color: (v) => blend(DIVERGING, 0.5 + Math.sign(v) * depth(v) / 2),
      marks: [[0, label(-top)], [0.5, `within ±${label(top / 10 ** DECADES)}`], [1, `+${label(top)}`]],
    },
  };
}

// sliceOf returns a tensor's values for one window; the whole layout has one.
function sliceOf(tensor, windowIndex) {
  const windows = data.layouts[tensor.layout].shape[3] ?? 1, bytes = new DataView(bytesOf(tensor.values).buffer);
  return Float64Array.from({ length: bytes.byteLength / 4 / windows }, (_, i) => bytes.getFloat32(4 * (i * windows + windowIndex), true));
}

const featureNames = data.layouts[data.tensors?.[0].layout]?.axes[1].labels;

function drawMap(svg, values, scale, rowHeight) {
  const { leads, epsilons } = data, left = rowHeight >= 9 ? 32 : 0, width = 260, cell = (width - left) / leads.length;
  const block = 14 + rowHeight * epsilons.length, bottom = 12 + block * featureNames.length;
  blank(svg, width, bottom + 32);
  leads.forEach((lead, i) => add(svg, "text", { class: "axis", x: left + cell * (i + 0.5), y: 9, "text-anchor": "middle" }, lead));
  featureNames.forEach((feature, f) => {
    add(svg, "text", { class: "axis", x: left, y: 23 + block * f, "font-weight": 700 }, feature);
    epsilons.forEach((epsilon, e) => {
      const y = 26 + block * f + rowHeight * e;
      if (rowHeight >= 9) add(svg, "text", { class: "axis", x: left - 3, y: y + rowHeight - 2, "text-anchor": "end" }, epsilon);
      leads.forEach((_, lead) => {
        const index = (e * featureNames.length + f) * leads.length + lead;
        add(svg, "rect", { x: left + cell * lead, y, width: cell, height: rowHeight, fill: scale.color(values[index]), "data-index": index });
      });
    });
  });
  const steps = 40, bar = width - left;
  for (let i = 0; i < steps; i++) {
    add(svg, "rect", { x: left + bar * i / steps, y: bottom + 10, width: bar / steps, height: 7, fill: blend(scale.stops, (i + 0.5) / steps) });
  }
  for (const [at, label] of scale.marks) {
    add(svg, "text", { class: "axis", x: left + bar * at, y: bottom + 28, "text-anchor": at === 0 ? "start" : at === 1 ? "end" : "middle" }, label);
  }
}

// chosenMaps returns the as-recorded, noisy and denoised tensors and the error of the last, as far as the run has them.
function chosenMaps() {
  const [layout, windowIndex] = choice.slice.split(" "), level = Number(choice.noise ?? 0), maps = [];
  const include = (title, method, at) => {
    const tensor = data.tensors.find((t) => t.layout === layout && t.method === method && t.level === at);
    const detail = tensor.score === null ? "" : `${tensor.score.toFixed(1).replace("-", "−")} dB`;
    maps.push({ title, detail, values: sliceOf(tensor, Number(windowIndex)) });
  };
  include("As recorded", "none", 0);
  if (level > 0) include("Noisy", "none", level);
  if (choice.method) include("Denoised", choice.method, level);
  if (maps.length > 1) {
    const last = maps.at(-1);
    maps.push({ title: "Error", detail: `${last.title.toLowerCase()} − as recorded`, values: last.values.map((v, i) => v - maps[0].values[i]) });
  }
  return maps;
}

function drawMaps() {
  const maps = chosenMaps(), scales = scalesFor(maps.map((map) => map.values)), holder = byId("maps");
  holder.replaceChildren();
  byId("readout").textContent = "Point at a cell for its values.";
  for (const { title, detail, values } of maps) {
    const box = holder.appendChild(document.createElement("div"));
    box.appendChild(document.createElement("h3")).append(`${title} `, Object.assign(document.createElement("span"), { textContent: detail }));
    const svg = add(box, "svg", { class: "map", role: "img", "aria-label": `${title} tensor` });
    drawMap(svg, values, title === "Error" ? scales.errors : scales.values, 10);
  }
  holder.onpointerover = ({ target }) => {
    const index = target.dataset.index, leads = data.leads.length;
    if (index === undefined) return;
    const row = Math.floor(index / leads), epsilon = data.epsilons[Math.floor(row / featureNames.length)];
    byId("readout").textContent = `${data.leads[index % leads]}, ε ${epsilon} mV, ${featureNames[row % featureNames.length]}: ` +
      maps.map((map) => `${map.title.toLowerCase()} ${brief(map.values[index], 4)}`).join(" · ");
  };
}

function startMaps() {
  const select = document.querySelector('[data-choice="noise"]');
  if (select) {
    data.snrs.forEach((snr, i) => select.add(new Option(`${brief(snr, 7)} dB`, i + 1)));
    choose("noise", "1");
  }
  follow(["slice", "noise", "method"], drawMaps);
}

// startVisits draws each record's as-recorded tensor, as the mean of its windows where the run has only those.
function startVisits() {
  const tensors = data.visits.map(({ tensor }) => {
    const slices = Array.from({ length: data.layouts[tensor.layout].shape[3] ?? 1 }, (_, w) => sliceOf(tensor, w));
    return slices[0].map((_, i) => slices.reduce((sum, slice) => sum + slice[i], 0) / slices.length);
  });
  const scale = scalesFor(tensors).values;
  for (const holder of all("[data-visit]")) {
    if (data.visits[holder.dataset.visit].strip) add(holder, "svg", { class: "strip", role: "img", "aria-label": "The record's first seconds" });
    if (data.tensors) drawMap(add(holder, "svg", { class: "map", role: "img", "aria-label": "The record's tensor, as recorded" }), tensors[holder.dataset.visit], scale, 4);
  }
}
