// What each part of the page shows of a snapshot.
import {admission, histogram, timeline} from "./charts.js";
import {empty, html} from "./dom.js";
import * as format from "./format.js";
import {drawMap} from "./map.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {(snapshot: Snapshot, width: number) => {caption?: string, body: Node[]}} Panel */

/**
 * @type {{title: string, words: format.Format, figure: Figure, second?: [Figure, string],
 *   total?: (snapshot: Snapshot) => string}[]}
 */
export const FIGURES = [
  {
    title: "Interests",
    words: format.rate,
    figure: "interests_per_s",
    second: ["forwarded_per_s", "sent on"],
  },
  {
    title: "Hit ratio",
    words: format.percent,
    figure: "hit_ratio",
    total: ({status}) => format.percent(status.cache.hit_ratio),
  },
  {
    title: "Backhaul saved",
    words: format.bits,
    figure: "saved_bytes_per_s",
    total: ({status}) => format.bytes(status.counters.cs_hit_bytes),
  },
  {
    title: "Sent",
    words: format.bits,
    figure: "out_bytes_per_s",
    second: ["in_bytes_per_s", "received"],
  },
  {
    title: "Median fetch time",
    words: format.time,
    figure: "fetch_median_s",
    second: ["fetch_p99_s", "for 99%"],
  },
  {
    title: "Drops",
    words: format.rate,
    figure: "drops_per_s",
    total: ({drops}) => format.count(drops.reduce((sum, drop) => sum + drop.total, 0)),
  },
];

/**
 * @param {typeof FIGURES[0]} tile @param {Snapshot} snapshot @param {number} width
 * @param {number | null} age The moment that the pointer is on, in seconds ago.
 */
export function drawFigure({title, words, figure, second, total}, snapshot, width, age) {
  const {history} = snapshot;
  /** @param {Figure} name */
  const value = (name) => words(history[name][history[name].length - 1 - (age ?? 0)] ?? null);
  return [
    html("h2", {}, title),
    html(
      "p",
      {class: "reading"},
      html("strong", {}, value(figure)),
      second ? html("small", {class: "key"}, `${value(second[0])} ${second[1]}`) : "",
      total ? html("small", {}, `${total(snapshot)} since start`) : "",
    ),
    timeline(second ? [history[figure], history[second[0]]] : [history[figure]], words, width, age),
  ];
}

/** @param {string[]} titles @param {Child[][]} rows */
function table(titles, rows) {
  return html(
    "div",
    {class: "scroll"},
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, ...titles.map((title) => html("th", {}, title)))),
      html(
        "tbody",
        {},
        ...rows.map((cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell)))),
      ),
    ),
  );
}

/** @param {number} share */
function meter(share, style = "") {
  const filled = html("div");
  filled.style.width = `${Math.min(100, 100 * share).toFixed(1)}%`;
  return html("div", {class: `meter ${style}`}, filled);
}

/** @param {string} text */
const note = (text, style = "") => html("p", {class: `note ${style}`}, text);

/** @type {Panel} */
function network({network: view}, width) {
  if (!view) return {body: [empty("This node works alone. A network file would give it peers.")]};
  const alive = view.nodes.filter((node) => node.state === "alive").length;
  return {
    caption: `${alive} of ${format.plural(view.nodes.length, "node")} alive, in ${format.plural(
      view.communities.length,
      "community",
      "communities",
    )}`,
    body: [
      ...drawMap(view, width),
      ...(view.links ? [] : [note("There are too many links to draw.")]),
      ...(view.agreed
        ? []
        : [note(`${view.leader} sees other members, so for now this node decides alone.`, "warn")]),
    ],
  };
}

/** @type {Panel} */
function hottest({hottest: names, shows_users: isShown}) {
  if (!isShown)
    return {
      body: [
        empty("Names are not shown to this address. The http_names setting says who may see them."),
      ],
    };
  if (!names?.length) return {body: [empty(names ? "No recent requests." : "Measuring…")]};
  return {
    body: [
      table(
        ["Name", "Cached", "Requests"],
        names.map(({name, name_cut: isCut, cached, requests}) => [
          html("span", {class: "uri", title: name}, isCut ? `${name}/…` : name),
          html("span", {class: cached ? "good" : "soft"}, cached ? "yes" : "no"),
          html("span", {}, format.count(requests), meter(requests / names[0].requests)),
        ]),
      ),
    ],
  };
}

/** @type {Panel} */
function zones({red, status, network: view}, width) {
  if (!red)
    return {
      body: [
        empty(`Only pepc and cpepc admit Data by zones. This node runs ${status.cache.scheme}.`),
      ],
    };
  const rules = {
    open: "There is room, so all Data is stored.",
    rising: "The fuller the store, the nearer to the top score a name must be.",
    strict: "A name needs the mean score.",
  };
  const scores =
    red.threshold === null || red.top_score === null
      ? `The leader, ${view?.leader}, decides.`
      : `Scores: mean ${format.digits(red.threshold)}, top ${format.digits(red.top_score)}.`;
  return {
    caption: "the score that Data needs to be stored",
    body: [admission(red, width), note(`${rules[red.zone]} ${scores}`)],
  };
}

/** @type {Panel} */
function fetches({fetches: buckets}, width) {
  const total = buckets.reduce((sum, bucket) => sum + bucket.count, 0);
  if (total === 0) return {body: [empty("Nothing was fetched in the last 5 seconds.")]};
  return {
    body: [
      histogram(buckets, width),
      note(`${format.plural(total, "fetch", "fetches")} in the last 5 seconds. A hit needs none.`),
    ],
  };
}

/** @type {Panel} */
function capacity({status, busy}) {
  const {cache} = status;
  const busiest = Math.max(...busy.map((share) => share ?? 0));
  /** @param {string} title @param {string} words @param {number} share */
  const gauge = (title, words, share, style = "") => [
    html("p", {class: "gauge"}, title, html("span", {class: "soft"}, words)),
    meter(share, style),
  ];
  /**
   * A full cache is as it should be, and a full PIT or worker is not.
   * @param {number} share
   */
  const strain = (share) => (share > 0.8 ? "warn" : "");
  const pending = status.pit_entries / status.max_pit_entries;
  return {
    body: [
      ...gauge(
        "Cache entries",
        `${format.count(cache.entries)} of ${format.count(cache.max_entries)}`,
        cache.entries / (cache.max_entries || 1),
      ),
      ...gauge(
        "Cache bytes",
        `${format.bytes(cache.bytes)} of ${format.bytes(cache.max_bytes)}`,
        cache.bytes / (cache.max_bytes || 1),
      ),
      ...gauge(
        "Pending Interests",
        `${format.count(status.pit_entries)} of ${format.count(status.max_pit_entries)}`,
        pending,
        strain(pending),
      ),
      ...gauge(
        busy.length > 1 ? `Busiest of ${busy.length} workers` : "Worker",
        `${format.percent(busiest)} busy`,
        busiest,
        strain(busiest),
      ),
    ],
  };
}

/** @type {Panel} */
function faces({faces: rows, status}) {
  if (!rows?.length) return {body: [empty(rows ? "No faces." : "Measuring…")]};
  return {
    caption:
      status.faces > rows.length
        ? `${rows.length} of ${format.count(status.faces)}, the busiest first`
        : "",
    body: [
      table(
        ["Face", "Interests in", "Received", "Sent"],
        rows.map(({id, name, remote, up, per_s: rates}) => [
          html(
            "span",
            {title: `${id} ${remote ?? ""}`},
            html("span", {class: up ? "dot good" : "dot bad"}, up ? "" : "down: "),
            name ?? `${id}`,
            html("small", {}, remote ?? ""),
          ),
          format.rate(rates.in_interests),
          format.bits(rates.in_bytes),
          format.bits(rates.out_bytes),
        ]),
      ),
    ],
  };
}

/** @type {Panel} */
function drops({drops: rows}) {
  if (!rows.length) return {body: [empty("Nothing has been dropped.")]};
  return {
    body: [
      table(
        ["Reason", "Now", "Since start"],
        rows.map(({reason, meaning, per_s: rate, total}) => [
          html("span", {title: meaning}, reason, html("small", {}, meaning)),
          html("span", {class: rate > 0 ? "bad" : "soft"}, format.rate(rate)),
          format.count(total),
        ]),
      ),
    ],
  };
}

/** By the id of their sections. */
export const PANELS = {network, hottest, admission: zones, fetches, capacity, faces, drops};
