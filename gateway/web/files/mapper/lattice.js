// The right side: the lattice, the suggestions in it, and its editing.
import { call } from "./api.js";
import { byId, counted, find, html, onSubmit, sentence, slug, tell } from "./dom.js";
import { Pane } from "./pane.js";
import {
  LISTS, attributeNamed, change, emit, labelOf, mappingsIn, on, state, withMappings,
} from "./state.js";
import { latticeTree } from "./trees.js";

/**
 * @typedef {import("./api.js").Attribute} Attribute
 * @typedef {import("./api.js").Draft} Draft
 * @typedef {import("./api.js").Edit} Edit
 * @typedef {import("./api.js").Source} Source
 */

/** @param {import("./api.js").Suggestion} suggestion */
export const percent = ({ confidence }) => `${Math.round(100 * confidence)}%`;

const pane = new Pane(byId("right"), "The lattice", ({ attribute }) => {
  const name = attribute?.name;
  const mapped = mappingsIn(state.source?.list).filter((one) => one.attribute === name);
  const isOfPicked = mapped.some(({ source }) => source === state.picked?.source);
  const suggestion = !isOfPicked && state.suggestions?.find((one) => one.attribute === name);
  const best = state.suggestions?.[0]?.confidence ?? 0;
  const isWeak = suggestion && suggestion.confidence < best / 2;
  const isPicked = name === state.target;
  const sources = mapped.map(({ source }) => source).join(", ");
  return {
    marks: [sources && "mapped", suggestion && "suggested", isWeak && "weak", isPicked && "picked"]
      .filter((mark) => !!mark).map(String),
    badge: suggestion ? percent(suggestion) : sources && "✓",
    detail: suggestion ? `suggested, ${percent(suggestion)}: ${suggestion.reason}`
      : sources && `mapped from ${sources}`,
    urgency: isPicked || isOfPicked ? 3 : suggestion ? 1 + suggestion.confidence : 0,
  };
}, ({ attribute }) => {
  state.target = attribute?.name ?? "";
  emit("choice");
});

/** @param {string | undefined} name */
const nodeOf = (name) => pane.nodes.find(({ attribute }) => attribute?.name === name && name);

/** Nearly everything lies below the keywords. */
pane.start = () => nodeOf("keywords") ?? pane.nodes[0];

let shown = { attributes: state.attributes, suggestions: state.suggestions };

function draw() {
  const { attributes, suggestions } = state;
  if (attributes !== shown.attributes) pane.show(latticeTree(attributes));
  if (suggestions && suggestions !== shown.suggestions && attributes === shown.attributes) {
    const own = mappingsIn(state.source?.list).filter((one) => one.source === state.picked?.source);
    const nodes = [...own, ...suggestions].flatMap(({ attribute }) => nodeOf(attribute) ?? []);
    for (const node of nodes) pane.outline.reveal(node);
    if (nodes.length) pane.focus(nodes[0]);
  }
  shown = { attributes, suggestions };
  pane.draw();

  const target = attributeNamed(state.target);
  byId("attribute-note").textContent = !target
    ? "Pick an attribute to map to it, or to edit the lattice there."
    : target.searchable ? `${target.label}: queries call it ${target.name}.`
      : `${target.label} is kept with a record, but a query cannot name it.`;
  for (const tool of byId("lattice-tools").querySelectorAll("button")) {
    const needsParent = tool.dataset.action === "move" || tool.dataset.action === "delete";
    tool.disabled = !target?.searchable || (needsParent && !target.parents.length);
  }
}

/**
 * Makes the edits, unless they would break something that works now.
 * @param {string} what
 * @param {Edit[]} edits
 * @param {Partial<Draft>} parts That change with them.
 * @param {string} target To be picked afterwards.
 */
async function edit(what, edits, parts, target) {
  const { draft } = state;
  const changed = { ...parts, lattice: [...draft.lattice, ...edits] };
  /** @type {import("./api.js").Preview} */
  const after = await call("api/preview", { ...draft, ...changed });
  /** @type {string[]} */
  const before = after.problems.length ? (await call("api/preview", draft)).problems : [];
  const broken = after.problems.filter((problem) => !before.includes(problem));
  if (broken.length) throw new Error(`That would break what still uses it:\n${broken.join("\n")}`);
  if (draft !== state.draft) throw new Error("something else changed meanwhile; try again");
  change(what, changed, after.attributes);
  const node = nodeOf(target);
  if (node) pane.pick(node);
  if (after.notes.length) tell(after.notes.map(sentence).join("\n"));
}

/**
 * The draft's mappings, with those of one attribute given to another, or else dropped.
 * @param {string} name
 * @param {string} [now]
 * @returns {Partial<Draft>}
 */
function remapped(name, now) {
  return Object.fromEntries(LISTS.filter((list) => state.draft[list]).map((list) => [list,
    mappingsIn(list).flatMap((one) =>
      one.attribute !== name ? [one] : now ? [{ ...one, attribute: now }] : [])]));
}

/**
 * Copies a part of the left tree into the lattice, and maps its leaves to their copies.
 * @param {Source} root
 * @param {string} parent
 */
export async function graft(root, parent) {
  const taken = new Set(state.attributes.flatMap(({ name, cql }) => [name, ...cql]));
  /** @type {Edit[]} */
  const edits = [];
  /** @type {import("./api.js").Mapping[]} */
  const mappings = [];
  /** @type {(node: Source, to: string) => void} */
  const copy = (node, to) => {
    const isCode = !/^@?\p{L}{2}/u.test(node.label);
    const label = isCode ? node.description || node.clue : node.label.replace(/^@/, "");
    const plain = slug(label).replace(/^(?![a-z])/, "field-").replace(/-$/, "");
    let name = taken.has(plain) ? `${to}-${plain}` : plain;
    for (let number = 2; taken.has(name); number++) name = `${plain}-${number}`;
    taken.add(name);
    edits.push({ action: "add", name, to, label: label[0].toUpperCase() + label.slice(1) });
    const parts = node.children.filter((child) => !child.label.startsWith("@"));
    if (node.source && !parts.length) mappings.push({ source: node.source, attribute: name });
    for (const part of parts) copy(part, name);
  };
  copy(root, parent);
  await edit(`graft ${counted(edits.length, "attribute")} below ${labelOf(parent)}`, edits,
    withMappings(mappings), edits[0].name);
}

const dialog = find("#lattice-dialog", HTMLDialogElement);
/** @param {string} name */
const field = (name) =>
  /** @type {HTMLInputElement} */ (find(`[name=${name}]`, HTMLElement, dialog));

/**
 * @typedef {object} Action
 * @property {string} verb
 * @property {(attribute: Attribute) => string} heading
 * @property {(attribute: Attribute) => string} about
 * @property {(attribute: Attribute) => Promise<void>} run
 */

/** @type {Record<string, Action>} */
const ACTIONS = {
  add: {
    verb: "Add",
    heading: ({ label }) => `Add an attribute below ${label}`,
    about: ({ label }) => `A search of ${label} will find its values too.`,
    run({ name: to }) {
      const [name, label, kind] = ["name", "label", "kind"].map((key) => field(key).value.trim());
      return edit(`add ${label}`, [{ action: "add", name, to, label, kind }], {}, name);
    },
  },
  rename: {
    verb: "Rename",
    heading: ({ label }) => `Rename ${label}`,
    about: ({ name }) => `Queries, rules and other databases that say ${name} go on working.`,
    run({ name, label: old, standard }) {
      const [to, label] = ["name", "label"].map((key) => field(key).value.trim());
      const now = standard ? name : to;
      const edits = [{ action: "rename", name, to, label }];
      return edit(`rename ${old}`, edits, remapped(name, now), now);
    },
  },
  move: {
    verb: "Move",
    heading: ({ label }) => `Move ${label}`,
    about: () => "All that lies below it moves with it.",
    run: ({ name, label }) =>
      edit(`move ${label}`, [{ action: "move", name, to: field("parent").value }], {}, name),
  },
  delete: {
    verb: "Delete",
    heading: ({ label }) => `Delete ${label}?`,
    about: () => "Queries can no longer name it, in any database. What lies below it moves up, "
      + "and this database's mappings to it are removed.",
    run: ({ name, label, parents }) =>
      edit(`delete ${label}`, [{ action: "delete", name }], remapped(name), parents[0]),
  },
};

/** The attributes that a query can name, as options of a list. */
export function attributeOptions() {
  return state.attributes.filter(({ searchable }) => searchable)
    .sort((a, b) => a.label.localeCompare(b.label))
    .map(({ name, label }) => html("option", { value: name }, label));
}

/** @param {string} name */
function openDialog(name) {
  const target = attributeNamed(state.target);
  if (!target) return;
  dialog.dataset.action = name;
  find("h2", HTMLElement, dialog).textContent = ACTIONS[name].heading(target);
  find(".hint", HTMLElement, dialog).textContent = ACTIONS[name].about(target);
  find(".primary", HTMLElement, dialog).textContent = ACTIONS[name].verb;
  find(".fault", HTMLElement, dialog).replaceChildren();
  for (const part of dialog.querySelectorAll("label")) {
    part.hidden = !part.dataset.for?.includes(name);
    part.control?.toggleAttribute("disabled", part.hidden);
  }
  field("label").value = name === "add" ? "" : target.label;
  field("name").value = name === "add" ? "" : target.name;
  field("parent").replaceChildren(...attributeOptions());
  field("parent").value = target.parents[0];
  dialog.showModal();
}

export function startLattice() {
  on(["opened", "draft", "choice"], draw);
  on(["opened"], () => pane.home());
  for (const tool of byId("lattice-tools").querySelectorAll("button")) {
    tool.addEventListener("click", () => openDialog(tool.dataset.action ?? ""));
  }
  field("label").addEventListener("input", () => {
    if (dialog.dataset.action === "add") field("name").value = slug(field("label").value);
  });
  onSubmit(find("form", HTMLFormElement, dialog), async () => {
    const target = attributeNamed(state.target);
    if (target) await ACTIONS[dialog.dataset.action ?? ""].run(target);
    dialog.close();
  });
}
