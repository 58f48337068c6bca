// Lays a tree out in the Poincaré disk, after Lamping and Rao. A point is a complex number.

/**
 * @typedef {[number, number]} Point
 * @typedef {{children: Branch[]}} Branch
 */

/** @type {(a: Point, b: Point) => Point} */
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
/** @type {(z: Point) => Point} */
const conjugate = ([x, y]) => [x, -y];
/** @type {(z: Point, factor: number) => Point} */
export const scaled = ([x, y], factor) => [x * factor, y * factor];
/** @type {(angle: number) => Point} */
const unit = (angle) => [Math.cos(angle), Math.sin(angle)];
/** @type {(z: Point) => number} */
export const size = ([x, y]) => Math.hypot(x, y);

/**
 * Where `z` lies when the plane is moved, without turning, until `centre` is in the middle.
 * @type {(z: Point, centre: Point) => Point}
 */
export function seenFrom(z, centre) {
  const [x, y] = times(conjugate(centre), z);
  const numerator = times([z[0] - centre[0], z[1] - centre[1]], [1 - x, y]);
  return scaled(numerator, 1 / ((1 - x) ** 2 + y ** 2));
}

/**
 * The point that is this share of the way along the straight line of the hyperbolic plane.
 * @type {(from: Point, to: Point, share: number) => Point}
 */
export function along(from, to, share) {
  const way = seenFrom(to, from);
  const length = Math.min(size(way), 1 - 1e-12);
  if (!length) return from;
  return seenFrom(scaled(way, Math.tanh(share * Math.atanh(length)) / length), scaled(from, -1));
}

/**
 * The centre from which `z` is seen at `place`.
 * @type {(z: Point, place: Point) => Point}
 */
export function centreFor(z, place) {
  const product = times(z, place);
  const gap = /** @type {Point} */ ([z[0] - place[0], z[1] - place[1]]);
  const [x, y] = times(product, conjugate(gap));
  return scaled([gap[0] + x, gap[1] + y], 1 / (1 - size(product) ** 2));
}

/** The room between neighbours, and the shortest ways to a leaf and to a branch. */
const SPACING = 0.2, TO_LEAF = 0.5, TO_BRANCH = 0.3;
/** Children keep this far from the way back to their grandparent. */
const WIDEST = 0.7 * Math.PI;

/** @type {(node: Branch) => number} */
const weigh = (node) => node.children.length
  ? 1 + Math.log(1 + node.children.reduce((sum, child) => sum + weigh(child), 0)) : 1;

/**
 * Gives each node a wedge of the plane, and shares it out among its children.
 * @template {Branch} T
 * @param {T} root
 * @returns {Map<T, Point>} Parents before their children.
 */
export function layOut(root) {
  const points = new Map();
  /** @type {(node: Branch, at: Point, heading: number, half: number) => void} */
  const place = (node, at, heading, half) => {
    points.set(node, at);
    const weights = node.children.map(weigh);
    const whole = weights.reduce((sum, weight) => sum + weight, 0);
    let edge = heading - half;
    node.children.forEach((child, i) => {
      const share = half * weights[i] / whole;
      const middle = edge + share;
      edge += 2 * share;
      const room = (1 - SPACING ** 2) * Math.sin(Math.min(share, Math.PI / 2)) / (2 * SPACING);
      const distance =
        Math.max(Math.hypot(room, 1) - room, child.children.length ? TO_BRANCH : TO_LEAF);
      const point = seenFrom(scaled(unit(middle), distance), scaled(at, -1));
      const [backX, backY] = seenFrom(at, point);
      const [edgeX, edgeY] = seenFrom(unit(share), [distance, 0]);
      place(child, point, Math.atan2(-backY, -backX), Math.min(Math.atan2(edgeY, edgeX), WIDEST));
    });
  };
  place(root, [0, 0], Math.PI / 2, Math.PI);
  return points;
}
