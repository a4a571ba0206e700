// Places the nodes: each community is a disc, with its first choice of leader at the centre.
// The same network always gets the same picture, whoever is alive.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {Point & {radius: number, members: number[]}} Disc */

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const RING = 8;

/**
 * Seats about 1 apart: on a ring round the first, or for more, as a sunflower's seeds.
 * @param {number} count @returns {Point[]}
 */
function seats(count) {
  return Array.from({length: count}, (_, index) => {
    const isRing = count <= RING;
    const angle = isRing
      ? (2 * Math.PI * index) / Math.max(count - 1, 1) + 0.5
      : index * GOLDEN_ANGLE;
    const radius = index && (isRing ? 1.1 : 0.6 * Math.sqrt(index + 1.5));
    return {x: radius * Math.cos(angle), y: radius * Math.sin(angle)};
  });
}

/** @param {Point} from @param {Point} to */
const distance = (from, to) => Math.hypot(from.x - to.x, from.y - to.y);

/**
 * Puts each disc against one already placed: near those that it has links to, and near the centre.
 * @param {Disc[]} discs @param {Map<number, number>[]} ties @param {number} aspect
 */
function pack(discs, ties, aspect) {
  /** @type {number[]} */
  const placed = [];
  const pull = discs.map((disc) => disc.members.length / 1e4);

  while (placed.length < discs.length) {
    const next = pull.indexOf(Math.max(...pull));
    const disc = discs[next];
    const friends = [...ties[next]].filter(([other]) => pull[other] < 0);
    const weight = friends.reduce((sum, [, links]) => sum + links, 0);
    let best = {x: 0, y: 0, cost: placed.length ? Infinity : 0};

    // The latest are on the outside, where there is room.
    for (const anchor of placed.slice(-40).map((index) => discs[index])) {
      for (let angle = 0; angle < 6.28; angle += Math.PI / 12) {
        const reach = anchor.radius + disc.radius + 0.3;
        const spot = {x: anchor.x + reach * Math.cos(angle), y: anchor.y + reach * Math.sin(angle)};
        const cost = friends.reduce(
          (sum, [other, links]) => sum + (distance(spot, discs[other]) * links) / weight,
          1.5 * Math.hypot(spot.x / aspect, spot.y),
        );
        if (
          cost < best.cost &&
          placed.every(
            (index) => distance(spot, discs[index]) > discs[index].radius + disc.radius + 0.2,
          )
        )
          best = {...spot, cost};
      }
    }
    if (best.cost === Infinity) {
      best.x =
        Math.max(...placed.map((index) => discs[index].x + discs[index].radius)) + disc.radius;
    }
    [disc.x, disc.y] = [best.x, best.y];
    placed.push(next);
    pull[next] = -Infinity;
    for (const [other, links] of ties[next]) pull[other] += links;
  }
}

/**
 * Swaps two members' seats wherever that shortens their links. The centre keeps its own.
 * @param {number[]} members @param {Point[]} points @param {number[][]} neighbours
 */
function untangle(members, points, neighbours) {
  /** @param {number} node */
  const length = (node) =>
    neighbours[node].reduce((sum, other) => sum + distance(points[node], points[other]), 0);
  const movable = members.slice(1);
  const stride = Math.ceil(movable.length / 40);

  movable.forEach((one, place) => {
    for (let index = place % stride; index < movable.length; index += stride) {
      const other = movable[index];
      const before = length(one) + length(other);
      [points[one], points[other]] = [points[other], points[one]];
      if (length(one) + length(other) >= before)
        [points[one], points[other]] = [points[other], points[one]];
    }
  });
}

/**
 * @param {Network} network @param {number} aspect The picture's width over its height.
 * @returns {{discs: Disc[], points: Point[]}}
 */
export function layOut({nodes, communities, links}, aspect) {
  /** @type {Disc[]} */
  const discs = communities.map(() => ({x: 0, y: 0, radius: 0, members: []}));
  /** @type {Map<number, number>[]} */
  const ties = communities.map(() => new Map());
  /** @type {number[][]} */
  const neighbours = nodes.map(() => []);
  /** @type {Point[]} */
  const points = [];

  nodes.forEach((node, index) => discs[node.community].members.push(index));
  for (const [from, to] of (links ?? []).flatMap(([a, b]) => [
    [a, b],
    [b, a],
  ])) {
    const [here, there] = [nodes[from].community, nodes[to].community];
    neighbours[from].push(to);
    if (here !== there) ties[here].set(there, (ties[here].get(there) ?? 0) + 1);
  }
  const seatings = discs.map((disc) => seats(disc.members.length));
  discs.forEach((disc, index) => {
    disc.members.sort((left, right) => nodes[left].rank - nodes[right].rank);
    disc.radius = 0.55 + Math.max(0, ...seatings[index].map(({x, y}) => Math.hypot(x, y)));
  });
  pack(discs, ties, aspect);
  discs.forEach((disc, index) =>
    seatings[index].forEach(({x, y}, seat) => {
      points[disc.members[seat]] = {x: disc.x + x, y: disc.y + y};
    }),
  );
  for (let round = 0; round < 4; round++) {
    for (const disc of discs) untangle(disc.members, points, neighbours);
  }
  return {discs, points};
}
