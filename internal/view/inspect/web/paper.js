
// ECG paper. Every length is in millimetres.

const SPEED = 25;
const SHEET_SECONDS = 10;
const PHONE = matchMedia("screen and (max-width: 640px)");
const STANDARD_ROWS = [["I", "aVR", "V1", "V4"], ["II", "aVL", "V2", "V5"], ["III", "aVF", "V3", "V6"]];

function drawGrid(svg, width, height) {
  blank(svg, width, height);
  add(svg, "rect", { class: "paper", width, height });
  for (const [kind, step] of [["minor", 1], ["major", 5]]) {
    let d = "";
    for (let x = 0; x <= width; x += step) d += `M${x},0V${height}`;
    for (let y = 0; y <= height; y += step) d += `M0,${y}H${width}`;
    add(svg, "path", { class: kind, d });
  }
}

// stripOf returns some seconds of a lead, less their median.
function stripOf(level, lead, from, seconds) {
  const samples = level.traces[lead].samples.subarray(Math.round(from * level.rate), Math.round((from + seconds) * level.rate));
  const median = samples.slice().sort()[samples.length >> 1];
  return samples.map((v) => v - median);
}

function drawStrip(svg, samples, rate, left, baseline, gain, name) {
  if (samples.length === 0) return;
  const d = curve(samples, Math.ceil(10 * SPEED * samples.length / rate), (i) => left + SPEED * i / rate, (v) => baseline - gain * v);
  add(svg, "path", { class: "trace", "data-lead": name, d });
}

// room returns the whole large squares that strips need above (sign 1) or below (−1) their baseline.
function room(strips, sign, gain, least, most) {
  const peak = Math.max(...strips.map((strip) => strip.reduce((best, v) => Math.max(best, sign * v), 0)));
  return clamp(5 * Math.ceil(gain * peak / 5), least, most);
}

// foldSheet gives each quarter of a row a row of its own, which fits a phone.
function foldSheet(names, rows, rate, start, inTurn) {
  const quarter = SHEET_SECONDS / 4, quarters = [0, 1, 2, 3];
  const label = (name, k) => `${name} · ${brief(start + k * quarter, 7)} s`;
  const columns = quarters.flatMap((k) => rows.flatMap((row, r) => row.length > 1 ? [[label(names[r][k], inTurn ? k : 0), row[k]]] : []));
  const strips = rows.flatMap((row, r) => row.length > 1 ? [] : quarters.map((k) =>
    [label(names[r][0], k), row[0].subarray(Math.round(k * quarter * rate), Math.round((k + 1) * quarter * rate))]));
  const pieces = [...columns, ...strips].filter(([, samples]) => samples.length > 0);
  return [pieces.map(([name]) => [name]), pieces.map(([, samples]) => [samples])];
}

function drawSheet() {
  const level = data.levels[0], svg = byId("sheet");
  const from = Number(byId("sheet-from").value), gain = Number(choice.gain);
  const standard = STANDARD_ROWS.flat().every((name) => data.leads.includes(name));
  let names = standard ? [...STANDARD_ROWS, [data.leads[choice.lead]]] : data.leads.map((name) => [name]);
  // Columns follow each other in time, as on a printed ECG, unless the record is too short for that.
  const inTurn = level.count >= Math.round(SHEET_SECONDS * level.rate);
  let rows = names.map((row) => row.map((name, column) => {
    const seconds = SHEET_SECONDS / row.length;
    return stripOf(level, data.leads.indexOf(name), from + (inTurn ? column * seconds : 0), seconds);
  }));
  const start = data.start + level.first / level.rate + from;
  if (PHONE.matches) [names, rows] = foldSheet(names, rows, level.rate, start, inTurn);
  // Tall waves may cross into the next row, as on paper, but the sheet grows for those at its edges.
  const pitch = (PHONE.matches ? 2 : 3) * Math.max(10, gain), top = room(rows[0], 1, gain, Math.max(20, gain + 5), 100);
  const height = top + pitch * (rows.length - 1) + room(rows.at(-1), -1, gain, 20, 100);
  drawGrid(svg, 10 + SPEED * SHEET_SECONDS / (PHONE.matches ? 4 : 1), height);
  rows.forEach((strips, row) => {
    const baseline = top + pitch * row;
    add(svg, "path", { class: "trace pulse", d: `M1,${baseline}h2v${-gain}h${SPEED * 0.2}v${gain}h1.5` });
    strips.forEach((strip, column) => {
      const left = 10 + column * SPEED * SHEET_SECONDS / strips.length;
      if (column > 0) add(svg, "path", { class: "trace", d: `M${left},${baseline - 4}v2.5m0,3v2.5` });
      add(svg, "text", { class: "name", x: left + 1.5, y: baseline - 8 }, names[row][column]);
      drawStrip(svg, strip, level.rate, left, baseline, gain, names[row][column]);
    });
  });
  add(svg, "text", { class: "scale", x: 3, y: height - 1.6 },
    `${SPEED} mm/s · ${gain} mm/mV · from ${brief(start, 7)} s${standard && !inTurn && !PHONE.matches ? " · all columns start together" : ""}`);
}

function startSheet() {
  const level = data.levels[0], select = byId("sheet-from");
  const last = Math.max(0, level.count / level.rate - SHEET_SECONDS);
  const asked = data.from - level.first / level.rate;
  const starts = new Set([clamp(asked, 0, last), last]);
  for (let from = 0; from < last; from += SHEET_SECONDS) starts.add(from);
  for (const from of [...starts].sort((a, b) => a - b)) {
    select.add(new Option(`${brief(data.start + level.first / level.rate + from, 7)} s`, from));
  }
  select.value = clamp(asked, 0, last);
  select.addEventListener("change", drawSheet);
  PHONE.addEventListener("change", drawSheet);
  follow(["gain", "lead"], drawSheet);
}

// drawVisitStrips gives all records one scale, so that they can be compared.
function drawVisitStrips() {
  const gain = Number(choice.gain), seconds = 2.5;
  const strips = data.visits.map((visit) => visit.strip ? stripOf(visit.strip, choice.lead, 0, seconds) : new Float64Array());
  const top = room(strips, 1, gain, 15, 60), height = top + room(strips, -1, gain, 10, 60);
  for (const svg of all("[data-visit] .strip")) {
    const index = svg.parentElement.dataset.visit;
    drawGrid(svg, SPEED * seconds, height);
    drawStrip(svg, strips[index], data.visits[index].strip.rate, 0, top, gain, data.leads[choice.lead]);
    add(svg, "text", { class: "name", x: 1.5, y: 4 }, data.leads[choice.lead]);
  }
}
