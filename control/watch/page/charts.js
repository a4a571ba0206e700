// The charts, as SVG of a given width in pixels.
import {label, svg} from "./dom.js";
import * as format from "./format.js";

/**
 * The least of 1, 2, 5, 10, 20 and so on that is not below the value.
 * @param {number} value
 */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}

/** @param {number} width @param {number} y */
const rule = (width, y) => svg("line", {x2: width, y1: y, y2: y, class: "rule"});

/**
 * A chart spans whole minutes, a point a second.
 * @param {number} points
 */
export const secondsShown = (points) => 60 * Math.max(1, Math.ceil(points / 60));

/**
 * The stretches between a series's gaps, each as its corners.
 * @param {(number | null)[]} points @param {(age: number, value: number) => number[]} place
 */
function stretches(points, place) {
  /** @type {number[][][]} */
  const all = [[]];
  points.forEach((value, index) => {
    if (value === null) all.push([]);
    else all[all.length - 1].push(place(points.length - 1 - index, value));
  });
  return all.filter((corners) => corners.length > 0);
}

/**
 * One or two series over time, on one scale from 0.
 * @param {(number | null)[][]} series @param {format.Format} words @param {number} width
 * @param {number | null} age The point to mark, in seconds ago.
 */
export function timeline(series, words, width, age) {
  const [top, base] = [16, 70];
  const most = Math.max(0, ...series.flat().map((value) => value ?? 0));
  const unit = words === format.bits ? 8 : 1;
  const ceiling = words === format.percent || most === 0 ? 1 : roundUp(most * unit) / unit;
  const seconds = secondsShown(series[0].length);
  /** @param {number} ago @param {number} value */
  const place = (ago, value) =>
    [width * (1 - ago / seconds), base - ((base - top) * value) / ceiling].map(
      (at) => Math.round(10 * at) / 10,
    );
  const [first, second] = [0, 1].map((index) => stretches(series[index] ?? [], place));
  /** @param {number[][][]} parts */
  const line = (parts) => parts.map((corners) => `M${corners.join(" ")}h0`).join("");
  const area = first.map((corners) => `M${corners[0][0]},${base} ${corners.join(" ")}V${base}Z`);
  const cursor = age === null ? [] : [place(age, 0)[0]];

  return svg(
    "svg",
    {width, height: base + 14, "aria-hidden": "true"},
    rule(width, top),
    rule(width, base),
    label(0, top - 4, "start", most > 0 ? words(ceiling) : ""),
    label(0, base + 13, "start", `${seconds / 60} min ago`),
    label(width, base + 13, "end", age ? `${age} s ago` : "now"),
    svg("path", {d: area.join(""), class: "area"}),
    svg("path", {d: line(second), class: "line second"}),
    svg("path", {d: line(first), class: "line"}),
    ...cursor.map((x) => svg("line", {x1: x, x2: x, y1: top, y2: base, class: "cursor"})),
  );
}

/** @param {Snapshot["fetches"]} buckets @param {number} width */
export function histogram(buckets, width) {
  const [top, base] = [16, 128];
  const total = buckets.reduce((sum, bucket) => sum + bucket.count, 0);
  const ceiling = Math.ceil((10 * Math.max(...buckets.map(({count}) => count))) / total) / 10;
  const step = width / buckets.length;
  const bars = buckets.map(({below_s: bound, count}, index) => {
    const height = count && Math.max(1, ((base - top) * count) / total / ceiling);
    const range = bound ? `under ${format.time(bound)}` : "longer";
    return svg(
      "rect",
      {x: index * step + 1, y: base - height, width: step - 2, height, class: "bar"},
      svg("title", {}, `${format.count(count)} ${range}`),
    );
  });
  const first = buckets[0].below_s ?? 1;
  const ticks = [1e-4, 1e-3, 1e-2, 0.1, 1].map((seconds) =>
    label(step * (1 + Math.log2(seconds / first)), base + 14, "middle", format.time(seconds)),
  );

  return svg(
    "svg",
    {width, height: base + 16, role: "img", "aria-label": "Histogram"},
    rule(width, top),
    rule(width, base),
    label(0, top - 4, "start", format.percent(ceiling)),
    ...bars,
    ...ticks,
  );
}

/**
 * The score that a name needs, against how full the store is.
 * @param {Red} red @param {number} width
 */
export function admission(red, width) {
  const [top, base] = [16, 128];
  const [low, high, now] = [red.rho1, red.rho2, red.occupancy].map((share) => share * width);
  /** @param {number} share Of the top score. */
  const y = (share) => base - (base - top - 20) * share;
  const mean = y(red.top_score ? (red.threshold ?? 0) / red.top_score : 0);
  /** @type {[string, string, number, number][]} */
  const zones = [
    ["open", "good", 0, low],
    ["rising", "warn", low, high],
    ["strict", "bad", high, width],
  ];
  const inset = Math.min(Math.max(now, 30), width - 30);

  return svg(
    "svg",
    {width, height: base + 16, role: "img", "aria-label": "Admission curve"},
    ...zones.flatMap(([name, style, from, to]) => [
      svg("rect", {x: from, y: top, width: to - from, height: base - top, class: `zone ${style}`}),
      label(
        from + 6,
        top + 14,
        "start",
        to - from > 44 ? name : "",
        name === red.zone ? "strong" : "",
      ),
    ]),
    svg("path", {d: `M0,${base}H${low}L${high},${y(red.pmax)}V${mean}H${width}`, class: "line"}),
    label(width - 6, mean - 6, "end", width - high > 80 ? "mean score" : ""),
    label(low, base + 14, "middle", high - low > 36 ? format.percent(red.rho1) : ""),
    label(high, base + 14, "middle", format.percent(red.rho2)),
    svg("line", {x1: now, x2: now, y1: top - 2, y2: base, class: "cursor"}),
    label(inset, top - 5, "middle", `${format.percent(red.occupancy)} full`, "strong"),
  );
}
