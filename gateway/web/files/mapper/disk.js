// Draws a tree in the Poincaré disk. Clicking a node or dragging brings another part into focus.
import { classesOf, svg } from "./dom.js";
import { along, centreFor, layOut, scaled, seenFrom, size } from "./poincare.js";

/**
 * @typedef {import("./trees.js").TreeNode} TreeNode
 * @typedef {import("./trees.js").Look} Look
 * @typedef {import("./poincare.js").Point} Point
 * @typedef {{x: number, y: number, width: number}} Box Around its middle.
 * @typedef {{node: TreeNode, look: Look, at: Point, x: number, y: number, box?: Box}} Spot
 */

const LABEL_HEIGHT = 21, LABEL_PADDING = 13, LONGEST_LABEL = 28, MARGIN = 6;
/** How far from the middle nodes are still drawn, and still labelled unless they are marked. */
const HORIZON = 0.995, LABEL_HORIZON = 0.95;
const GLIDE_MS = 350, DRAG_PIXELS = 5;

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 3
  && Math.abs(a.y - b.y) < LABEL_HEIGHT + 2;

/** @param {string} label */
function shortened(label) {
  const letters = [...label];
  if (letters.length <= LONGEST_LABEL) return label;
  // Names that begin alike often differ at the end.
  return `${letters.slice(0, LONGEST_LABEL - 11).join("")}…${letters.slice(-10).join("")}`;
}

/** @type {(node: TreeNode, look: Look) => string} */
const captionOf = ({ label }, { badge }) => [shortened(label), badge].filter(Boolean).join(" ");

/** Where a label may go, in halves of its width and in pixels down, the nearest first. */
const SHIFTS = [0, 8, -8, 16, -16, 24, -24]
  .flatMap((down) => [0, 0.4, -0.4, 0.8, -0.8].map((across) => [across, down]))
  .sort((a, b) => Math.hypot(30 * a[0], a[1]) - Math.hypot(30 * b[0], b[1]));

/**
 * @param {Spot} spot
 * @param {number} width
 * @param {Box[]} taken
 * @param {number[]} radii
 */
function freePlace({ x, y }, width, taken, [rx, ry]) {
  /** @type {(value: number, half: number, radius: number) => number} */
  const inside = (value, half, radius) =>
    Math.max(half + 1, Math.min(value, 2 * (radius + MARGIN) - half - 1));
  return SHIFTS.map(([across, down]) => ({
    x: inside(x + across * width / 2, width / 2, rx),
    y: inside(y + down, LABEL_HEIGHT / 2, ry),
    width,
  })).find((box) => !taken.some((other) => overlap(box, other)));
}

export class Disk {
  element = svg("svg", { class: "disk", role: "img" });
  /** @type {Map<TreeNode, Point>} */
  #points = new Map();
  /** @type {Point} */
  #centre = [0, 0];
  /** @type {Map<Element, TreeNode>} */
  #drawn = new Map();
  #ruler = document.createElement("canvas").getContext("2d");
  #frame = 0;

  /**
   * @param {string} name
   * @param {(node: TreeNode) => Look} lookOf
   * @param {(node: TreeNode) => void} pick
   */
  constructor(name, lookOf, pick) {
    this.lookOf = lookOf;
    this.pick = pick;
    this.element.setAttribute("aria-label", `${name}, as a picture; Outline lists it`);
    this.element.addEventListener("pointerdown", (event) => this.#grab(event));
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  /** @param {TreeNode} root */
  show(root) {
    cancelAnimationFrame(this.#frame);
    this.#points = layOut(root);
    this.draw();
  }

  /**
   * The fewer children a node has, the more room is left for its siblings.
   * @param {TreeNode} node
   */
  focus(node, glide = true) {
    const own = this.#points.get(node);
    if (!own) return;
    const parent = this.#points.get(node.parent ?? node) ?? own;
    const from = this.#centre;
    const to = along(parent, own, Math.min(0.1 + 0.18 * node.children.length, 1));
    const moves = glide && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const start = performance.now();
    const step = () => {
      const share = moves ? Math.min((performance.now() - start) / GLIDE_MS, 1) : 1;
      this.#centre = share < 1 ? along(from, to, share * share * (3 - 2 * share)) : to;
      this.element.toggleAttribute("data-moving", share < 1);
      this.draw();
      if (share < 1) this.#frame = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.#frame);
    step();
  }

  /** The disk is stretched to fill its place, since labels need the width. */
  #radii() {
    const { width, height } = this.element.getBoundingClientRect();
    return [width / 2 - MARGIN, height / 2 - MARGIN];
  }

  /** @type {(z: Point, radii: number[]) => Point} */
  #pixel = ([x, y], [rx, ry]) => [MARGIN + rx * (1 + x), MARGIN + ry * (1 + y)];

  /** @param {PointerEvent} event */
  #under({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    const [rx, ry] = this.#radii();
    /** @type {Point} */
    const z = [(clientX - left - MARGIN) / rx - 1, (clientY - top - MARGIN) / ry - 1];
    return scaled(z, Math.min(1, LABEL_HORIZON / size(z)));
  }

  /** @param {PointerEvent} down */
  #grab(down) {
    if (down.button) return;
    const group = down.target instanceof Element && down.target.closest("g");
    const node = group && this.#drawn.get(group);
    const held = seenFrom(this.#under(down), scaled(this.#centre, -1));
    const listening = new AbortController(), { signal } = listening;
    let dragged = false;
    this.element.setPointerCapture(down.pointerId);
    this.element.addEventListener("pointermove", (event) => {
      dragged ||= Math.hypot(event.x - down.x, event.y - down.y) > DRAG_PIXELS;
      if (!dragged) return;
      const centre = centreFor(held, this.#under(event));
      const inSight = (/** @type {Point} */ z) => size(seenFrom(z, centre)) < 0.85;
      if (![...this.#points.values()].some(inSight)) return;
      cancelAnimationFrame(this.#frame);
      this.element.removeAttribute("data-moving");
      this.#centre = centre;
      this.draw();
    }, { signal });
    this.element.addEventListener("pointerup", () => {
      if (node && !dragged) this.pick(node);
    }, { signal });
    this.element.addEventListener("lostpointercapture", () => listening.abort(), { signal });
  }

  draw() {
    const radii = this.#radii(), [rx, ry] = radii;
    if (rx <= 0 || ry <= 0) return;
    /** @type {Map<TreeNode, Spot>} */
    const spots = new Map();
    for (const [node, point] of this.#points) {
      const at = seenFrom(point, this.#centre);
      const [x, y] = this.#pixel(at, radii);
      spots.set(node, { node, look: this.lookOf(node), at, x, y });
    }
    const shown = [...spots.values()]
      .filter(({ at, look }) => size(at) < HORIZON || look.urgency >= 1);
    this.#label(shown, spots, radii);
    /** @param {TreeNode[]} nodes */
    const edgesTo = (nodes) => nodes.map((node) =>
      this.#edge(node.parent && spots.get(node.parent), spots.get(node), radii)).join("");
    const trail = [];
    let step = shown.find(({ look }) => look.marks.includes("picked"))?.node;
    for (; step; step = step.parent) trail.push(step);

    this.#drawn.clear();
    this.element.replaceChildren(
      svg("ellipse", { class: "rim", cx: rx + MARGIN, cy: ry + MARGIN, rx, ry }),
      svg("path", { class: "edges", d: edgesTo([...spots.keys()]) }),
      svg("path", { class: "trail", d: edgesTo(trail) }),
      ...shown.sort((a, b) => Number(!b.box) - Number(!a.box)).map((spot) => this.#node(spot)));
  }

  /**
   * A straight line of the plane is an arc here; a parabola through its middle is close to it.
   * @param {Spot | undefined} from
   * @param {Spot | undefined} to
   * @param {number[]} radii
   */
  #edge(from, to, radii) {
    if (!from || !to || Math.min(size(from.at), size(to.at)) > HORIZON) return "";
    const [x, y] = this.#pixel(along(from.at, to.at, 0.5), radii);
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const bulge = 2 * ((y - from.y) * dx - (x - from.x) * dy) / (dx * dx + dy * dy || 1);
    const control = [from.x + dx / 2 - bulge * dy, from.y + dy / 2 + bulge * dx];
    const [start, end] = [from.box ?? from, to.box ?? to];
    return `M${start.x} ${start.y}Q${control.join(" ")} ${end.x} ${end.y}`;
  }

  /** @param {Spot} spot */
  #node({ node, look, at, x, y, box }) {
    const kind = !node.source && !node.attribute ? "group" : node.children.length && "branch";
    const group = svg("g", { class: classesOf([...look.marks, kind || "leaf"]) },
      svg("title", {}, [node.label, look.detail].filter(Boolean).join("\n")));
    this.#drawn.set(group, node);
    if (box) {
      const corner = { x: box.x - box.width / 2, y: box.y - LABEL_HEIGHT / 2 };
      group.append(svg("rect", { ...corner, width: box.width, height: LABEL_HEIGHT, rx: 7 }),
        svg("text", { x: box.x, y: box.y }, captionOf(node, look)));
    } else {
      group.append(svg("circle", { cx: x, cy: y, r: Math.min(2 + 12 * (1 - size(at)), 5) }));
    }
    return group;
  }

  /**
   * Labels go first to what is picked, suggested or found, and then outwards from the focus. A
   * node whose label would cover another stays a dot, and so does what lies beyond it.
   * @param {Spot[]} shown
   * @param {Map<TreeNode, Spot>} spots
   * @param {number[]} radii
   */
  #label(shown, spots, radii) {
    if (this.#ruler) this.#ruler.font = `13px ${getComputedStyle(this.element).fontFamily}`;
    /** @param {Spot} spot */
    const rank = ({ look, at, node }) => size(at) - look.urgency - (node.children.length && 0.15);
    /** @type {Box[]} */
    const boxes = [];
    for (const spot of shown.sort((a, b) => rank(a) - rank(b))) {
      const { node, look, at } = spot;
      const parent = node.parent && spots.get(node.parent);
      const isBeyondDot = parent && !parent.box && size(parent.at) < size(at);
      if (look.urgency < 1 && (isBeyondDot || size(at) > LABEL_HORIZON)) continue;
      const text = captionOf(node, look);
      const width = (this.#ruler?.measureText(text).width ?? 8 * text.length) + LABEL_PADDING;
      spot.box = freePlace(spot, width, boxes, radii);
      if (spot.box) boxes.push(spot.box);
    }
  }
}
