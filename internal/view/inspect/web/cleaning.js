
// One lead before and after a method, and what it removed, all on one scale.

const CLEANING = { left: 46, right: 8, title: 20, bottom: 24, tallest: 170 };

// cleaningRows returns the three curves, over the stretch that the page holds of the cleaned signal.
function cleaningRows() {
  const level = Number(choice.cleaning), { first, count, traces } = data.cleaned[level];
  const cut = (from) => from.traces[choice.lead].samples.subarray(first - from.first, first - from.first + count);
  const given = cut(data.levels[level]), cleaned = traces[choice.lead].samples;
  const removed = given.map((v, i) => v - cleaned[i]);
  const mean = removed.reduce((a, b) => a + b) / count;
  const spread = Math.sqrt(removed.reduce((sum, v) => sum + (v - mean) ** 2, 0) / count);
  return [
    { kind: "given", title: level ? `With noise at ${brief(data.snrs[level - 1], 7)} dB` : "As recorded", values: given },
    { kind: "cleaned", title: "Cleaned", values: cleaned, behind: level ? cut(data.levels[0]) : null },
    { kind: "removed", title: `Removed: standard deviation ${brief(1000 * spread, 2)} µV`, values: removed },
  ];
}

function drawCleaning() {
  const svg = byId("cleaning-plot"), width = plotWidth(), inner = width - CLEANING.left - CLEANING.right;
  const { first, count, rate } = data.cleaned[0], rows = cleaningRows();
  for (const row of rows) {
    const drawn = [row.values, row.behind ?? row.values];
    row.low = Math.min(...drawn.map((x) => x.reduce((a, b) => Math.min(a, b))));
    row.high = Math.max(...drawn.map((x) => x.reduce((a, b) => Math.max(a, b))));
  }
  const range = 1.05 * Math.max(0.1, ...rows.map((row) => row.high - row.low)), perMV = CLEANING.tallest / range;
  const pitch = CLEANING.title + CLEANING.tallest, floor = pitch * rows.length;
  const toX = (i) => CLEANING.left + inner * i / (count - 1);
  blank(svg, width, floor + CLEANING.bottom);
  for (const t of ticks(secondsAt(first), secondsAt(first + count - 1), Math.ceil(inner / 80))) {
    const x = toX((t - data.start) * rate - first);
    rows.forEach((_, r) => add(svg, "path", { class: "rule", d: `M${x},${pitch * r + CLEANING.title}v${CLEANING.tallest}` }));
    add(svg, "text", { class: "axis", x, y: floor + 16, "text-anchor": x > width - 30 ? "end" : "middle" }, `${brief(t, 9)} s`);
  }
  add(svg, "text", { class: "axis", x: CLEANING.left - 6, y: 12, "text-anchor": "end" }, "mV");
  rows.forEach(({ kind, title, values, behind, low, high }, r) => {
    const top = (low + high + range) / 2, toY = (v) => pitch * r + CLEANING.title + perMV * (top - v);
    for (const v of ticks(top - range, top, 5)) {
      add(svg, "path", { class: "rule", d: `M${CLEANING.left},${toY(v)}h${inner}` });
      add(svg, "text", { class: "axis", x: CLEANING.left - 6, y: toY(v) + 4, "text-anchor": "end" }, brief(v, 6));
    }
    add(svg, "text", { class: "row-title", x: CLEANING.left, y: pitch * r + 15 }, title + (behind ? ", over the recording in grey" : ""));
    if (behind) add(svg, "path", { class: "behind", d: curve(behind, 2 * inner, toX, toY) });
    add(svg, "path", { class: kind, d: curve(values, 2 * inner, toX, toY) });
  });
}

function startCleaning() {
  const select = document.querySelector('[data-choice="cleaning"]');
  data.cleaned.slice(1).forEach((_, i) => select.add(new Option(`${brief(data.snrs[i], 7)} dB`, i + 1)));
  follow(["lead", "cleaning"], drawCleaning);
  addEventListener("resize", drawCleaning);
}
