// What is being edited, its history, and who is told when it changes.
import { announce } from "./dom.js";

/**
 * @typedef {import("./api.js").Draft} Draft
 * @typedef {import("./api.js").Attribute} Attribute
 * @typedef {import("./api.js").List} List
 * @typedef {import("./api.js").Source} Source
 * @typedef {{what: string, draft: Draft, attributes: Attribute[]}} Step
 * @typedef {"opened" | "draft" | "samples" | "choice"} Topic
 */

export const LISTS = /** @type {List[]} */ (["paths", "indexes", "marc21", "unimarc"]);

/** Its parts are replaced, never changed, so that the history can share them. */
export const state = {
  overview: /** @type {import("./api.js").Overview} */ ({}),
  opened: /** @type {import("./api.js").Opened} */ ({}),
  draft: /** @type {Draft} */ ({}),
  attributes: /** @type {Attribute[]} */ ([]),
  samples: /** @type {import("./api.js").Samples | null} */ (null),

  /** The tree on the left, the list that its mappings go to, and the element that it starts at. */
  source: /** @type {{tree: Source, list: List | null, element: string} | null} */ (null),
  picked: /** @type {Source | null} */ (null),
  /** For what is picked; null until they arrive. */
  suggestions: /** @type {import("./api.js").Suggestion[] | null} */ (null),
  /** The attribute that is picked on the right. */
  target: "",

  undone: /** @type {Step[]} */ ([]),
  done: /** @type {Step[]} */ ([]),
};

const listeners = new EventTarget();

/**
 * @param {Topic[]} topics
 * @param {() => unknown} listener
 */
export function on(topics, listener) {
  for (const topic of topics) listeners.addEventListener(topic, listener);
}

/** @param {Topic} topic */
export function emit(topic) {
  listeners.dispatchEvent(new Event(topic));
}

/**
 * Makes one step that can be undone.
 * @param {string} what
 * @param {Partial<Draft>} parts
 */
export function change(what, parts, attributes = state.attributes) {
  state.done.push({ what, draft: state.draft, attributes: state.attributes });
  state.undone = [];
  show({ what, draft: { ...state.draft, ...parts }, attributes });
  announce(`Done: ${what}`);
}

/** @param {Step} step */
function show({ draft, attributes }) {
  // A step may be older than the last save.
  const { url, versions } = state.opened.draft;
  Object.assign(state, { draft: { ...draft, url, versions }, attributes });
  if (!attributeNamed(state.target)) state.target = "";
  emit("draft");
}

/**
 * @param {Step[]} from
 * @param {Step[]} to
 * @param {string} word
 */
function travel(from, to, word) {
  const step = from.pop();
  if (!step) return;
  to.push({ what: step.what, draft: state.draft, attributes: state.attributes });
  show(step);
  announce(`${word}: ${step.what}`);
}

export const undo = () => travel(state.done, state.undone, "Undone");
export const redo = () => travel(state.undone, state.done, "Done again");

export function isUnsaved() {
  const { draft, opened } = state;
  return Boolean(draft.url) || JSON.stringify(draft) !== JSON.stringify(opened.draft ?? {});
}

/** @param {string} name */
export const attributeNamed = (name) => state.attributes.find((one) => one.name === name);
/** @param {string} name */
export const labelOf = (name) => attributeNamed(name)?.label ?? name;
/** @param {List | null | undefined} list */
export const mappingsIn = (list) => (list && state.draft[list]) || [];

/**
 * @param {Source} node
 * @returns {Source[]} The node, and all below it.
 */
export const flatten = (node) => [node, ...node.children.flatMap(flatten)];

/**
 * The parts of a draft that has these mappings of the left tree too. An index has one attribute;
 * a place in a record may have several.
 * @param {import("./api.js").Mapping[]} added
 * @returns {Partial<Draft>}
 */
export function withMappings(added) {
  const list = state.source?.list;
  if (!list || !added.length) return {};
  const kept = mappingsIn(list).filter((old) => !added.some((one) =>
    one.source === old.source && (list === "indexes" || one.attribute === old.attribute)));
  const element = (list === "paths" && state.source?.element) || state.draft.record_element;
  /** @param {import("./api.js").Mapping} one A subtitle belongs behind its title. */
  const joined = (one) => list === "paths" && /(sub|unter|sous).?tit[^/]*$/i.test(one.source)
    ? { ...one, join: " : " } : one;
  const all = [...kept, ...added.map(joined)];
  // A joined path that came before its attribute's own must follow it.
  const isEarly = (/** @type {import("./api.js").Mapping} */ one) =>
    one.join && all.find(({ attribute }) => attribute === one.attribute) === one;
  const ordered = [...all.filter((one) => !isEarly(one)), ...all.filter(isEarly)];
  return { [list]: ordered, record_element: element };
}

/**
 * @param {List} list
 * @param {import("./api.js").Mapping} mapping
 */
export function unmap(list, mapping) {
  change(`unmap ${mapping.source}`, { [list]: mappingsIn(list).filter((one) => one !== mapping) });
}
