// One tree, as a disk or an outline, with its search.
import { Disk } from "./disk.js";
import { find, html } from "./dom.js";
import { Outline } from "./outline.js";
import { allNodes } from "./trees.js";

/** @typedef {import("./trees.js").TreeNode} TreeNode */

/** @param {string} text */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export class Pane {
  /** @type {TreeNode[]} The root first. */
  nodes = [];
  /** @type {TreeNode[]} */
  #found = [];
  #foundAt = -1;
  #focusKey = "";

  /**
   * @param {HTMLElement} section
   * @param {string} name
   * @param {(node: TreeNode) => import("./trees.js").Look} lookOf
   * @param {(node: TreeNode) => void} onPick
   */
  constructor(section, name, lookOf, onPick) {
    this.canvas = find(".canvas", HTMLElement, section);
    this.search = find("[type=search]", HTMLInputElement, section);
    this.count = find(".found", HTMLElement, section);
    this.toggle = find(".as-outline", HTMLButtonElement, section);
    /** @param {TreeNode} node */
    const look = (node) => {
      const own = lookOf(node);
      if (!this.#found.includes(node)) return own;
      return { ...own, marks: [...own.marks, "found"], urgency: own.urgency + 1 };
    };
    /** @param {TreeNode} node */
    this.pick = (node) => {
      onPick(node);
      this.focus(node);
    };
    this.disk = new Disk(name, look, this.pick);
    this.outline = new Outline(name, look, this.pick);

    this.toggle.addEventListener("click", () => {
      this.toggle.setAttribute("aria-pressed", `${!this.#isOutline()}`);
      if (this.nodes.length) this.show(this.nodes[0]);
    });
    find(".centre", HTMLElement, section).addEventListener("click", () => this.home());
    this.search.addEventListener("input", () => {
      this.#seek();
      if (this.#found.length) this.focus(this.#found[0]);
      else this.draw();
    });
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.#pickNext());
    /** Where the tree opens. */
    this.start = () => this.nodes[0];
  }

  #isOutline = () => this.toggle.getAttribute("aria-pressed") === "true";

  /** @param {TreeNode} root The focus stays if the new tree has that node too. */
  show(root) {
    const isNew = !this.nodes.length;
    this.nodes = allNodes(root);
    const view = this.#isOutline() ? this.outline : this.disk;
    if (!view.element.isConnected) this.canvas.replaceChildren(view.element);
    this.#seek();
    this.disk.show(root);
    this.outline.show(root);
    const same = !isNew && this.nodes.find(({ key }) => key === this.#focusKey);
    this.focus(same || this.start(), false);
  }

  /** @param {string} text Stands in place of a tree. */
  vacate(text, isBusy = false) {
    this.nodes = [];
    this.#seek();
    this.canvas.replaceChildren(html("div", { class: "vacant", role: "status" },
      isBusy && html("span", { class: "spinner" }), text));
  }

  home() {
    if (this.nodes.length) this.focus(this.start());
  }

  /** @param {TreeNode} node */
  focus(node, glide = true) {
    this.#focusKey = node.key;
    this.disk.focus(node, glide);
    this.outline.focus(node);
  }

  draw() {
    this.disk.draw();
    this.outline.draw();
  }

  /** Whole labels come first, then parts of labels, then other names and values. */
  #seek() {
    const wanted = folded(this.search.value.trim());
    /** @param {TreeNode} node */
    const rank = ({ label, words, source, attribute }) => source || attribute
      ? [folded(label) === wanted, folded(label).includes(wanted), folded(words).includes(wanted)]
        .indexOf(true)
      : -1;
    const ranks = wanted ? this.nodes.map(rank) : [];
    this.#found = [0, 1, 2].flatMap((one) => this.nodes.filter((_, i) => ranks[i] === one));
    this.#foundAt = -1;
    this.count.textContent = wanted && `${this.#found.length} found`;
  }

  #pickNext() {
    if (!this.#found.length) return;
    this.#foundAt = (this.#foundAt + 1) % this.#found.length;
    this.count.textContent = `${this.#foundAt + 1} of ${this.#found.length}`;
    this.pick(this.#found[this.#foundAt]);
  }
}
