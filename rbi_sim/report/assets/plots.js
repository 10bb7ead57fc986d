"use strict";
// Draws a chart when its row is opened. `plots/time_chart.py` describes the data.
const PLOT = { width: 600, left: 72, right: 588, top: 10, bottom: 230 };
const DAY = 86400000;

function shape(parent, tag, attributes, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function shortNumber(value) {
  const size = Math.abs(value);
  if (size && (size < 0.001 || size >= 1e7)) return value.toExponential(0).replace("+", "");
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

// The ticks of an axis, of which the first and last are its ends.
function axisTicks(values, log) {
  if (log) {
    const powers = values.filter((value) => value > 0).map(Math.log10);
    const high = powers.length ? Math.floor(Math.max(...powers)) + 1 : 1;
    const low = Math.max(Math.floor(Math.min(...powers, high - 1)), high - 8);
    return Array.from({ length: high - low + 1 }, (_, n) => 10 ** (low + n));
  }
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || most || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const [low, high] = [Math.ceil(least / step - 1), Math.floor(most / step + 1)];
  return Array.from({ length: high - low + 1 }, (_, n) => (low + n) * step).filter((v) => v >= 0);
}

function drawSeries(svg, series, points) {
  const width = series.thick ? 10 : 1.8;
  const stroke = { stroke: series.colour, "stroke-width": width, "stroke-dasharray": series.dash };
  if (series.mark) {
    for (const [x, y] of points.filter(Boolean)) {
      const style = `fill:${series.colour};font-weight:700;stroke:#fff;stroke-width:3;paint-order:stroke`;
      shape(svg, "text", { x, y: y + 4, "text-anchor": "middle", style }, series.mark);
    }
    return;
  }
  if (series.band) {
    shape(svg, "polygon", { points: points.join(" "), fill: series.colour });
    return;
  }
  const moves = points.map((point, n) => (point ? (points[n - 1] ? "L" : "M") + point : ""));
  shape(svg, "path", { d: moves.join(""), fill: "none", ...stroke });
}

// The days of the ticks in a period, with their labels: years, or months if it is short.
function dateTicks(first, last) {
  const [from, to] = [first, last].map((day) => new Date(day * DAY));
  const months = (last - first) / 30.4;
  const step = months > 30 ? 12 * Math.ceil(months / 12 / 11) : [1, 2, 3, 6].find((n) => months <= 6 * n);
  const ticks = [];
  for (let month = 0; ; month += step) {
    const date = new Date(Date.UTC(from.getUTCFullYear(), month));
    if (date > to) break;
    if (date >= from) ticks.push([date / DAY, date.toISOString().slice(0, step < 12 ? 7 : 4)]);
  }
  return ticks.length ? ticks : [[first, from.toISOString().slice(0, 10)]];
}

function drawLines(svg, plot) {
  const { left, right, top, bottom } = PLOT;
  const known = plot.series.flatMap((series) => series.y).filter((value) => value !== null);
  const ticks = axisTicks(known, plot.log);
  const spaced = plot.log ? (value) => Math.log10(Math.max(value, ticks[0])) : (value) => value;
  const [low, high] = [spaced(ticks[0]), spaced(ticks.at(-1))];
  const y = (value) => bottom - ((spaced(value) - low) / (high - low)) * (bottom - top);
  const [first, last] = plot.period;
  const x = (day) => left + 8 + ((day - first) / (last - first || 1)) * (right - left - 22);
  for (const tick of ticks) {
    shape(svg, "path", { d: `M${left},${y(tick)}H${right}`, stroke: "#e3e7eb" });
    shape(svg, "text", { x: left - 5, y: y(tick) + 4, "text-anchor": "end" }, shortNumber(tick));
  }
  for (const [day, label] of dateTicks(first, last)) {
    shape(svg, "path", { d: `M${x(day)},${top}V${bottom + 4}`, stroke: "#e3e7eb" });
    shape(svg, "text", { x: x(day), y: bottom + 17, "text-anchor": "middle" }, label);
  }
  const turned = { transform: `translate(11,${(top + bottom) / 2}) rotate(-90)` };
  shape(svg, "text", { ...turned, "text-anchor": "middle" }, plot.label);
  let [keyX, keyY] = [left, bottom + 38];
  for (const series of plot.series) {
    const days = series.x ?? plot.days;
    drawSeries(svg, series, series.y.map((v, n) => (v === null ? null : [x(days[n]), y(v)])));
    const width = 42 + 6.4 * series.name.length;
    if (keyX + width > PLOT.width && keyX > left) [keyX, keyY] = [left, keyY + 17];
    const sample = series.mark ? [keyX + 11] : [keyX, keyX + 22];
    const key = series.band ? { ...series, band: false, thick: true } : series;
    drawSeries(svg, key, sample.map((at) => [at, keyY - 4]));
    shape(svg, "text", { x: keyX + 27, y: keyY }, series.name);
    keyX += width;
  }
  return keyY + 8;
}

function drawBars(svg, plot) {
  const most = Math.max(...plot.bars.map(([, value]) => value)) || 1;
  plot.bars.forEach(([name, value], n) => {
    const [y, width] = [8 + 26 * n, (340 * value) / most];
    shape(svg, "text", { x: 150, y: y + 13, "text-anchor": "end" }, name);
    shape(svg, "rect", { x: 156, y, width, height: 18, fill: plot.colour });
    shape(svg, "text", { x: 162 + width, y: y + 13 }, Math.round(value).toLocaleString("en"));
  });
  return 12 + 26 * plot.bars.length;
}

function drawPlot(holder) {
  const plot = { ...JSON.parse(holder.dataset.plot), label: holder.dataset.label };
  holder.innerHTML = "<svg></svg>";
  const height = (plot.bars ? drawBars : drawLines)(holder.firstChild, plot);
  holder.firstChild.setAttribute("viewBox", `0 0 ${PLOT.width} ${height}`);
}
