// The map of communities and leaders.
import {html, label, svg} from "./dom.js";
import {layOut} from "./layout.js";

/** @typedef {import("./layout.js").Point} Point */

const LONGEST_LABEL = 16;
const MOST_LABELS = 30;
const STYLES = {alive: "", unreachable: "unreachable", awaited: "apart", "other scheme": "apart"};

/** @type {{shape: string, layout: ReturnType<typeof layOut>} | undefined} */
let kept;

/** @param {Network} network @param {number} width @param {number} height */
function fit(network, width, height) {
  const aspect = Math.round((2 * width) / height) / 2 || 0.5;
  const shape = JSON.stringify([
    aspect,
    network.nodes.map((node) => [node.community, node.rank]),
    network.links?.map((link) => link.slice(0, 2)),
  ]);
  if (kept?.shape !== shape) kept = {shape, layout: layOut(network, aspect)};

  const {discs, points} = kept.layout;
  const [[left, right], [top, bottom]] = /** @type {("x" | "y")[]} */ (["x", "y"]).map((axis) => [
    Math.min(...discs.map((disc) => disc[axis] - disc.radius)),
    Math.max(...discs.map((disc) => disc[axis] + disc.radius)),
  ]);
  const scale = Math.min(width / (right - left), height / (bottom - top), 90);
  /** @param {Point} point */
  const place = ({x, y}) => ({
    x: Math.round(width / 2 + scale * (x - (left + right) / 2)),
    y: Math.round(height / 2 + scale * (y - (top + bottom) / 2)),
  });
  return {
    scale,
    points: points.map(place),
    discs: discs.map((disc) => ({...place(disc), radius: scale * disc.radius})),
  };
}

/** @template {SVGElement} T @param {T} element @param {number} community */
function tinted(element, community) {
  // These hues leave red and amber to trouble.
  element.style.setProperty("--hue", `${Math.round(85 + ((92 + 148.3 * community) % 240))}`);
  return element;
}

/**
 * A leader is a diamond.
 * @param {Point} at @param {number} size @param {boolean} leads
 */
function mark({x, y}, size, leads, style = "") {
  const reach = 1.7 * size;
  return leads
    ? svg("path", {
        d: `M${x},${y - reach}l${reach},${reach} ${-reach},${reach} ${-reach},${-reach}z`,
        class: `node leader ${style}`,
      })
    : svg("circle", {cx: x, cy: y, r: size, class: `node ${style}`});
}

/** @param {Network} network @param {Point[]} points */
function drawLinks({nodes, links}, points) {
  /** @type {Record<string, string>} */
  const paths = {"link far": "", link: "", "link down": ""};
  for (const [from, to, isUp] of links ?? []) {
    const isFar = nodes[from].community !== nodes[to].community;
    const [a, b] = [points[from], points[to]];
    // A link between communities bends, so that it does not seem to join the nodes in its way.
    const bend = isFar
      ? `Q${(a.x + b.x) / 2 + (b.y - a.y) / 5},${(a.y + b.y) / 2 + (a.x - b.x) / 5}`
      : "";
    paths[isUp ? `link${isFar ? " far" : ""}` : "link down"] +=
      `M${a.x},${a.y}${bend} ${b.x},${b.y}`;
  }
  const thickness = Math.max(0.25, Math.min(1.5, 12 / Math.sqrt(links?.length || 1)));
  return Object.entries(paths).map(([style, d]) =>
    svg("path", {
      d,
      class: style,
      "stroke-width": style === "link down" ? Math.max(1, thickness) : thickness,
    }),
  );
}

/**
 * Labels in the order given, each only if it covers no earlier one.
 * @param {{name: string, at: Point, isStrong: boolean}[]} wanted @param {number} width
 */
function drawLabels(wanted, width) {
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  return wanted.flatMap(({name, at, isStrong}) => {
    const letters = [...name];
    const text =
      letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : name;
    const half = 3.4 * text.length + 2;
    const x = Math.min(Math.max(at.x, half), width - half);
    if (
      taken.some(
        (other) => Math.abs(other.y - at.y) < 14 && Math.abs(other.x - x) < other.half + half,
      )
    )
      return [];
    taken.push({x, y: at.y, half});
    return [label(x, at.y, "middle", text, isStrong ? "strong" : "")];
  });
}

function legend() {
  const at = {x: 7, y: 7};
  /** @type {[SVGElement, string][]} */
  const keys = [
    [mark(at, 4, true), "leader"],
    [svg("circle", {cx: 7, cy: 7, r: 6, class: "self"}), "this node"],
    [mark(at, 4, false, "unreachable"), "unreachable"],
    [mark(at, 4, false, "apart"), "not cooperating"],
    [svg("path", {d: "M0,7H14", class: "link down"}), "link down"],
  ];
  return html(
    "p",
    {class: "note legend"},
    ...keys.map(([sign, meaning]) =>
      html("span", {}, svg("svg", {width: 14, height: 14}, sign), meaning),
    ),
  );
}

/** @param {Network} network @param {number} width */
export function drawMap(network, width) {
  const height = network.nodes.length > 60 ? Math.min(width, 480) : 320;
  const {scale, points, discs} = fit(network, width, height);
  const size = Math.max(2, Math.min(7, scale / 4));
  const nodes = network.nodes.map((node, index) => ({
    ...node,
    at: points[index],
    leads: network.communities[node.community].leader === node.name,
    isSelf: node.name === network.node,
  }));
  // A crowded map names a kind of node only if there are few of that kind.
  const named = new Set(
    [
      nodes.filter((node) => node.isSelf),
      nodes.filter((node) => node.state !== "alive"),
      nodes.filter((node) => node.leads),
      nodes,
    ]
      .filter((kind) => scale >= 32 || kind.length <= MOST_LABELS)
      .flat(),
  );
  const marks = nodes.map((node) => {
    const sign = tinted(mark(node.at, size, node.leads, STYLES[node.state]), node.community);
    sign.append(
      svg(
        "title",
        {},
        `${node.name}: ${node.state}, ${node.leads ? "leads" : "in"} community ${node.community}`,
      ),
    );
    return sign;
  });

  return [
    svg(
      "svg",
      {width, height, role: "img", "aria-label": "Map of the network"},
      ...discs.map(({x, y, radius}, index) =>
        tinted(svg("circle", {cx: x, cy: y, r: radius, class: "community"}), index),
      ),
      ...drawLinks(network, points),
      ...marks,
      ...nodes
        .filter((node) => node.isSelf)
        .map(({at, leads}) =>
          svg("circle", {cx: at.x, cy: at.y, r: (leads ? 1.7 : 1) * size + 3, class: "self"}),
        ),
      ...drawLabels(
        [...named].map(({name, at, leads, isSelf}) => ({
          name,
          isStrong: leads || isSelf,
          at: {x: at.x, y: at.y + (leads ? 1.7 : 1) * size + (isSelf ? 15 : 12)},
        })),
        width,
      ),
    ),
    legend(),
  ];
}
