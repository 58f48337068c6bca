// Turns a database's structure, and the lattice, into the trees that are drawn.

/**
 * @typedef {import("./api.js").Source} Source
 * @typedef {import("./api.js").Attribute} Attribute
 * @typedef {object} TreeNode A node with neither source nor attribute only gathers others.
 * @property {string} label
 * @property {string} words What a search looks at, besides the label.
 * @property {TreeNode[]} children
 * @property {string} key The same whenever the tree is built. The root's is empty.
 * @property {number} depth
 * @property {TreeNode} [parent]
 * @property {Source} [source]
 * @property {Attribute} [attribute]
 * @typedef {object} Look
 * @property {string[]} marks Of "mapped", "suggested", "picked" and "found".
 * @property {string} badge Follows the label in the disk.
 * @property {string} detail Follows it in the outline.
 * @property {number} urgency From 1 on, it is labelled wherever it lies.
 */

/** More labels than this do not fit around one node. */
const MOST_CHILDREN = 16;

/** @type {(label: string, children: TreeNode[], more?: Partial<TreeNode>) => TreeNode} */
const made = (label, children, more = {}) =>
  ({ label, words: "", children, key: label, depth: 0, ...more });

/**
 * @param {TreeNode[]} nodes
 * @param {(node: TreeNode) => string} nameOf Empty for one that stays outside the groups.
 */
function groupedBy(nodes, nameOf) {
  /** @type {Map<string | TreeNode, TreeNode[]>} */
  const groups = new Map();
  for (const node of nodes) {
    const name = nameOf(node) || node;
    groups.set(name, [...groups.get(name) ?? [], node]);
  }
  return [...groups].map(([name, members]) =>
    members.length > 1 ? made(`${name}`, members) : members[0]);
}

/** @param {TreeNode[]} nodes Gathered in runs, like the volumes of an encyclopaedia. */
function inRanges(nodes) {
  if (nodes.length <= MOST_CHILDREN) return nodes;
  const sorted = [...nodes].sort((a, b) => a.label.localeCompare(b.label, "en", { numeric: true }));
  const each = Math.ceil(nodes.length / Math.min(Math.ceil(nodes.length / 10), 12));
  const prefix = /^[^.=]+[.=]/.exec(sorted[0].label)?.[0] ?? "";
  const shared = sorted.every(({ label }) => label.startsWith(prefix)) ? prefix.length : 0;
  /** @param {TreeNode} node */
  const start = ({ label }) => [...label.slice(shared)].slice(0, 12).join("").trim();
  const ranges = [];
  for (let i = 0; i < sorted.length; i += each) {
    const run = sorted.slice(i, i + each);
    const label = `${start(run[0])} – ${start(run[run.length - 1])}`;
    ranges.push(run.length > 1 ? made(label, gathered(run), { key: `run ${i}` }) : run[0]);
  }
  return ranges;
}

/**
 * @param {TreeNode[]} nodes
 * @returns {TreeNode[]} Few enough to be read.
 */
function gathered(nodes) {
  if (nodes.length <= MOST_CHILDREN) return nodes;
  /** @type {((node: TreeNode) => string)[]} */
  const ways = [
    ({ label }) => /^[^.\s]+\./.exec(label)?.[0].concat("*") ?? "",
    ({ label }) => /^\d\d\d$/.test(label) ? `${label[0]}XX` : "",
  ];
  for (const way of ways) {
    const groups = groupedBy(nodes, way);
    if (groups.length === 1 || groups.length === nodes.length) continue;
    for (const group of groups.filter((one) => !nodes.includes(one))) {
      group.children = inRanges(group.children);
    }
    return gathered(groups);
  }
  return inRanges(nodes);
}

/** @param {TreeNode} root Sets the keys, depths and parents below it. */
function linked(root, key = "") {
  root.key = key;
  for (const child of root.children) {
    Object.assign(child, { parent: root, depth: root.depth + 1 });
    linked(child, `${key}\n${child.key}`);
  }
  return root;
}

/** @param {Source} root */
export function sourceTree(root) {
  /** @type {(source: Source) => TreeNode} */
  const grow = (source) => {
    const values = source.children.length ? [] : source.samples;
    const words = [source.description, ...values].join("\n");
    const children = source.children.map(grow);
    const attributes = children.filter(({ label }) => label.startsWith("@"));
    const elements = children.filter((child) => !attributes.includes(child));
    // A schema allows many attributes, of which few say anything about a book.
    const aside = attributes.length > 3 && elements.length
      ? [made("@ attributes", gathered(attributes))] : gathered(attributes);
    return made(source.label, [...aside, ...gathered(elements)], { source, words });
  };
  return linked(grow(root));
}

/**
 * An attribute stands below each of its parents, and has its own children below the first.
 * @param {Attribute[]} attributes The top first.
 */
export function latticeTree(attributes) {
  /** @type {(attribute: Attribute, isMain: boolean) => TreeNode} */
  const grow = (attribute, isMain) => {
    const { name, label, cql } = attribute;
    const children = attributes.filter(({ parents }) => isMain && parents.includes(name))
      .map((child) => grow(child, child.parents[0] === name));
    const grouped = groupedBy(children, (one) => one.attribute?.searchable ? "" : "Other text");
    return made(label || name, gathered(grouped),
      { attribute, key: name, words: [name, ...cql].join("\n") });
  };
  return linked(grow(attributes[0], true));
}

/** @type {(node: TreeNode) => TreeNode[]} */
export const allNodes = (node) => [node, ...node.children.flatMap(allNodes)];
