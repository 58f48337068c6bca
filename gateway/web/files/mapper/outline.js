// Lists a tree for the keyboard and for screen readers, as ARIA's tree pattern has it.
import { classesOf, html } from "./dom.js";

/** @typedef {import("./trees.js").TreeNode} TreeNode */

export class Outline {
  element = html("ul", { class: "outline", role: "tree" });
  /** @type {TreeNode | undefined} */
  #root;
  /** @type {TreeNode[]} */
  #rows = [];
  /** By key, so that they last when the tree is built anew. */
  #open = new Set([""]);
  #current = "";

  /**
   * @param {string} name
   * @param {(node: TreeNode) => import("./trees.js").Look} lookOf
   * @param {(node: TreeNode) => void} pick
   */
  constructor(name, lookOf, pick) {
    this.lookOf = lookOf;
    this.pick = pick;
    this.element.setAttribute("aria-label", name);
    this.element.addEventListener("keydown", (event) => this.#press(event));
    this.element.addEventListener("click", ({ target }) => {
      const item = target instanceof Element && target.closest("li");
      if (!item) return;
      const node = this.#rows[[...this.element.children].indexOf(item)];
      if (target.matches("[aria-expanded] > .twisty")) this.#toggle(node);
      else pick(node);
    });
  }

  /** @param {TreeNode} root */
  show(root) {
    this.#root = root;
    this.draw();
  }

  /** @param {TreeNode} node Opens the way to it. */
  reveal(node) {
    for (let above = node.parent; above; above = above.parent) this.#open.add(above.key);
  }

  /** @param {TreeNode} node */
  focus(node) {
    this.reveal(node);
    this.#current = node.key;
    this.draw();
    const row = this.element.children[this.#rows.indexOf(node)];
    if (!(row instanceof HTMLElement)) return;
    // Only the list scrolls, so that the page stays where it is.
    const { scrollTop, clientHeight } = this.element;
    const least = row.offsetTop + 2 * row.offsetHeight - clientHeight;
    this.element.scrollTop = Math.max(least, Math.min(scrollTop, row.offsetTop));
  }

  draw() {
    if (!this.#root || !this.element.isConnected) return;
    /** @type {(node: TreeNode) => TreeNode[]} */
    const rowsOf = (node) =>
      [node, ...(this.#open.has(node.key) ? node.children.flatMap(rowsOf) : [])];
    this.#rows = rowsOf(this.#root);
    const current = Math.max(0, this.#rows.findIndex(({ key }) => key === this.#current));
    const hadFocus = this.element.contains(document.activeElement);
    const items = this.#rows.map((node, i) => this.#item(node, i === current));
    this.element.replaceChildren(...items);
    if (hadFocus) items[current].focus({ preventScroll: true });
  }

  /**
   * @param {TreeNode} node
   * @param {boolean} isCurrent
   */
  #item(node, isCurrent) {
    const { marks, detail } = this.lookOf(node);
    const siblings = node.parent?.children ?? [node];
    const item = html("li", {
      "role": "treeitem",
      "class": classesOf(marks),
      "tabindex": isCurrent ? 0 : -1,
      "aria-level": node.depth + 1,
      "aria-setsize": siblings.length,
      "aria-posinset": siblings.indexOf(node) + 1,
      "aria-selected": `${marks.includes("picked")}`,
    }, html("span", { class: "twisty" }), html("bdi", {}, node.label), " ",
    html("small", {}, detail));
    if (node.children.length) item.setAttribute("aria-expanded", `${this.#open.has(node.key)}`);
    item.style.setProperty("--depth", `${node.depth}`);
    return item;
  }

  /** @param {TreeNode} node */
  #toggle(node) {
    if (!this.#open.delete(node.key)) this.#open.add(node.key);
    this.focus(node);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const rows = this.#rows;
    const at = [...this.element.children].findIndex((item) => item === event.target);
    if (at < 0 || event.ctrlKey || event.metaKey || event.altKey) return;
    const node = rows[at];
    const isOpen = node.children.length > 0 && this.#open.has(node.key);
    /** @param {TreeNode | undefined} other */
    const go = (other) => other && this.focus(other);
    /** @type {Record<string, () => unknown>} */
    const actions = {
      "ArrowDown": () => go(rows[at + 1]),
      "ArrowUp": () => go(rows[at - 1]),
      "Home": () => go(rows[0]),
      "End": () => go(rows.at(-1)),
      "ArrowRight": () => isOpen ? go(node.children[0]) : this.#toggle(node),
      "ArrowLeft": () => isOpen ? this.#toggle(node) : go(node.parent),
      "Enter": () => this.pick(node),
      " ": () => this.pick(node),
    };
    const byLetter = () => go([...rows.slice(at + 1), ...rows].find(({ label }) =>
      label.toLowerCase().startsWith(event.key.toLowerCase())));
    const action = actions[event.key] ?? (event.key.length === 1 && byLetter);
    if (!action) return;
    event.preventDefault();
    action();
  }
}
