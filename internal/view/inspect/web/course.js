
// A recording from span to span. course_bins.go describes the packing.

const COURSE = { left: 56, right: 10, title: 26, height: 96, bottom: 24 };

// binsOf returns a series as [mean, lowest, highest] for each bin, or null for an empty one.
function binsOf({ low, high, packed }) {
  const words = new DataView(bytesOf(packed).buffer), found = [];
  for (let at = 0; at < words.byteLength; at += 6) {
    const steps = [0, 2, 4].map((k) => words.getUint16(at + k, true));
    found.push(steps[0] === 65535 ? null : steps.map((step) => low + (high - low) * step / 65534));
  }
  return found;
}

function courseRows() {
  return [0, 1, byId("course-feature").value].map((i) => ({ ...data.course.series[i], bins: binsOf(data.course.series[i]) }));
}

// courseScale places the spans, each in the middle of an equal share of the width.
function courseScale() {
  const { first, last, every } = data.course, count = Math.round((last - first) / every) + 1;
  const width = Math.max(280, byId("course").querySelector(".bar").clientWidth);
  const share = (width - COURSE.left - COURSE.right) / count;
  return { width, count, share, toX: (seconds) => COURSE.left + share * ((seconds - first) / every + 0.5) };
}

function drawCourse() {
  const svg = byId("course-plot"), { first, last, every } = data.course, { width, count, share, toX } = courseScale();
  const pitch = COURSE.title + COURSE.height, floor = 3 * pitch, inner = share * count;
  const upright = (x) => [0, 1, 2].map((r) => `M${x},${pitch * r + COURSE.title}v${COURSE.height}`).join("");
  blank(svg, width, floor + COURSE.bottom);
  const [unit, name] = last >= 3 * 3600 ? [3600, "h"] : last >= 300 ? [60, "min"] : [1, "s"];
  for (const t of last > first ? ticks(first / unit, last / unit, Math.ceil(inner / 70)) : [first / unit]) {
    const x = toX(t * unit);
    add(svg, "path", { class: "rule", d: upright(x) });
    add(svg, "text", { class: "axis", x, y: floor + 16, "text-anchor": x > width - 30 ? "end" : "middle" }, `${brief(t, 7)} ${name}`);
  }
  courseRows().forEach(({ name, spans, low, high, bins }, r) => {
    const measured = bins.some(Boolean), margin = 0.06 * (high - low) || 0.05 * Math.abs(high) || 1;
    const [bottom, top] = r === 1 ? [-0.03, 1.03] : [low - margin, high + margin];
    const toY = (v) => pitch * (r + 1) - COURSE.height * (v - bottom) / (top - bottom);
    const xOf = (i) => toX(first + every * (i * spans + Math.min(count, (i + 1) * spans) - 1) / 2).toFixed(2);
    add(svg, "text", { class: "row-title", x: COURSE.left, y: pitch * r + 19 }, measured ? name : `${name}: not measured`);
    for (const v of measured ? ticks(bottom, top, 5) : []) {
      add(svg, "path", { class: "rule", d: `M${COURSE.left},${toY(v)}h${inner}` });
      const label = v && Math.abs(v) < 1e-4 ? Number(v.toPrecision(6)).toExponential() : brief(v, 6);
      add(svg, "text", { class: "axis", x: COURSE.left - 6, y: toY(v) + 4, "text-anchor": "end" }, label);
    }
    const paths = { range: "", mean: "", lone: "" };
    bins.forEach((bin, i) => {
      if (!bin) return;
      const [mean, lowest, highest] = bin.map((v) => toY(v).toFixed(2));
      if (spans > 1) paths.range += `M${xOf(i)},${lowest}V${highest}`;
      if (count <= 60 || !bins[i - 1] && !bins[i + 1]) paths.lone += `M${xOf(i)},${mean}h0`;
      paths.mean += `${bins[i - 1] ? "L" : "M"}${xOf(i)},${mean}`;
    });
    add(svg, "path", { class: "range", d: paths.range, "stroke-width": Math.max(1, share * spans) });
    for (const kind of ["mean", "lone"]) add(svg, "path", { class: kind, d: paths[kind] });
  });
  add(svg, "path", { class: "shown", d: upright(toX(data.start)) });
  const pointed = add(svg, "path", { class: "pointed" }), rows = courseRows();
  svg.onpointerdown = svg.onpointermove = (event) => {
    const box = svg.getBoundingClientRect(), x = (event.clientX - box.x) * width / box.width;
    const span = clamp(Math.floor((x - COURSE.left) / share), 0, count - 1), start = first + every * span;
    const values = rows.map(({ name, spans, bins }) => {
      const bin = bins[Math.floor(span / spans)];
      return `${name}: ${bin ? brief(bin[0], 3) : "none"}${bin && spans > 1 ? ` (mean of ${spans} spans)` : ""}`;
    });
    pointed.setAttribute("d", upright(toX(start)));
    byId("course-readout").textContent = [`${data.course.recording}@${Number(start.toFixed(6))}`, ...values].join(" · ");
  };
}

function startCourse() {
  const select = byId("course-feature"), groups = {};
  data.course.series.slice(2).forEach(({ name, layout }, i) => {
    groups[layout] ??= select.appendChild(Object.assign(document.createElement("optgroup"), { label: layout }));
    groups[layout].append(new Option(name, i + 2));
  });
  select.addEventListener("change", drawCourse);
  addEventListener("resize", drawCourse);
  drawCourse();
}
