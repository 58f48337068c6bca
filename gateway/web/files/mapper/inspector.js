// The middle: what is picked on the left, the suggestions for it, and the buttons that map it.
import { call } from "./api.js";
import {
  announce, button, byId, counted, hint, html, redraw, report, sentence, tell,
} from "./dom.js";
import { graft, percent } from "./lattice.js";
import {
  attributeNamed, change, emit, flatten, labelOf, mappingsIn, on, state, unmap, withMappings,
} from "./state.js";

/**
 * @typedef {import("./api.js").Source} Source
 * @typedef {import("./api.js").Suggestion} Suggestion
 * @typedef {import("./api.js").List} List
 */

/** The confidence from which "Map all" takes a suggestion. */
const LIKELY = 0.5;
const MOST_SAMPLES = 4, CLUES_A_CALL = 200;

/**
 * @param {Source[]} sources
 * @returns {Promise<Suggestion[][]>}
 */
async function suggest(sources) {
  const isIndex = state.source?.list === "indexes";
  const all = [];
  for (let i = 0; i < sources.length; i += CLUES_A_CALL) {
    const clues = sources.slice(i, i + CLUES_A_CALL).map(({ clue, description, samples }) => (
      { name: clue, label: description, samples }));
    /** @type {{suggestions: Suggestion[][]}} */
    const { suggestions } = await call("api/suggest", { lattice: state.draft.lattice, clues });
    all.push(...suggestions);
  }
  return all.map((list) =>
    list.filter(({ attribute }) => !isIndex || attributeNamed(attribute)?.searchable));
}

let asked = { picked: state.picked, attributes: state.attributes };

async function refreshSuggestions() {
  const { picked, attributes } = state;
  if (picked === asked.picked && attributes === asked.attributes && state.suggestions) return;
  const asking = asked = { picked, attributes };
  if (!picked?.source) return;
  const [suggestions = []] = await suggest([picked]).catch((error) => {
    report(error);
    return [];
  });
  if (asking !== asked) return;
  state.suggestions = suggestions;
  emit("choice");
  announce(`${counted(suggestions.length, "suggestion")} for ${picked.label}`);
}

/**
 * @param {Source} source
 * @param {string} attribute
 */
function map({ source, label }, attribute) {
  change(`map ${label} to ${labelOf(attribute)}`, withMappings([{ source, attribute }]));
}

/** @param {Source} root */
async function mapAllLikely(root) {
  const shown = state.source;
  const mapped = new Set(mappingsIn(shown?.list).map(({ source }) => source));
  const open = flatten(root).filter(({ source, children }) => source && !mapped.has(source)
    && children.every(({ label }) => label.startsWith("@")));
  const suggestions = await suggest(open);
  if (shown !== state.source) return;
  const likely = open.flatMap(({ source }, i) => suggestions[i][0]?.confidence >= LIKELY
    ? [{ source, attribute: suggestions[i][0].attribute }] : []);
  // One kind of an element need not repeat what holds for all of them.
  const added = likely.filter(({ source, attribute }) => !likely.some((other) =>
    other.attribute === attribute && other.source !== source
    && other.source === source.replace(/\[@[^=]+='[^']*'\]/g, "")));
  if (!added.length) return tell("No suggestion is likely enough. Pick the parts one by one.");
  change(`map ${counted(added.length, "likely suggestion")}`, withMappings(added));
  tell(`Made ${counted(added.length, "mapping")}. Check them in the table below, or undo them.`);
}

/** @param {Source} root */
const mapAllButton = (root) => button("Map all likely suggestions",
  () => mapAllLikely(root).catch(report), { "data-key": "all" });

function introduction() {
  const { source, opened } = state;
  const part = source?.list === "indexes" ? "an index" : "a part of the record";
  return [
    html("p", { class: "picked" }, html("bdi", {}, state.draft.title)),
    hint(opened.address),
    html("ul", { class: "steps" },
      html("li", {}, `Click ${part} on the left. The attributes that it may mean light up on `
        + "the right."),
      html("li", {}, "Map it to a suggestion, or to any attribute that you click."),
      html("li", {}, "Drag a tree, or click a node, to bring its far parts into view. Outline "
        + "shows it as a list, for the keyboard.")),
    (source?.list === "paths" || source?.list === "indexes") && mapAllButton(source.tree),
  ];
}

/**
 * One row for each attribute that the source has or may have. A row stays where it is when it
 * is mapped.
 * @param {Source} source
 * @param {List} list
 */
function choices(source, list) {
  const suggestions = state.suggestions ?? [];
  const own = mappingsIn(list).filter((one) => one.source === source.source);
  const suggested = suggestions.map(({ attribute }) => attribute);
  const others = own.map(({ attribute }) => attribute).filter((name) => !suggested.includes(name));
  return html("ul", { class: "choices" }, ...[...others, ...suggested].map((name) => {
    const mapping = own.find(({ attribute }) => attribute === name);
    const suggestion = suggestions[suggested.indexOf(name)];
    const verb = mapping ? "Unmap" : "Map";
    return html("li", { class: mapping ? "is-mapped" : "is-suggested" },
      html("span", {}, html("b", {}, labelOf(name)), " ",
        mapping ? "✓ mapped" : percent(suggestion)),
      html("span", { class: "hint" }, suggestion && sentence(suggestion.reason)),
      button(verb, () => mapping ? unmap(list, mapping) : map(source, name),
        { "data-key": name, "aria-label": `${verb} ${labelOf(name)}` }));
  }));
}

/**
 * @param {Source} source
 * @param {List} list
 */
function targetButtons(source, list) {
  const target = attributeNamed(state.target);
  if (!target) return [hint("For another attribute, click it in the lattice.")];
  const isMapped = mappingsIn(list)
    .some((one) => one.source === source.source && one.attribute === target.name);
  const canMap = source.source && !isMapped && (target.searchable || list !== "indexes");
  return [
    canMap && button(`Map to ${target.label}`, () => map(source, target.name),
      { "class": "primary", "data-key": "target" }),
    target.searchable && button(`Graft into the lattice, below ${target.label}`,
      () => graft(source, target.name).catch(report), {
        "data-key": "graft",
        "title": "Makes new attributes of it and of its parts, and maps them",
      }),
  ];
}

/**
 * @param {Source} source
 * @param {List} list
 */
function meaning(source, list) {
  if (!source.source) return [hint("This only holds others. Pick one of its parts to map it.")];
  const status = state.suggestions ? "No suggestions" : "Looking for suggestions…";
  const heading = state.suggestions?.length ? "Suggestions" : status;
  return [html("h3", {}, heading), choices(source, list)];
}

function draw() {
  const { picked, source } = state;
  if (!picked || !source || picked === source.tree) {
    return redraw(byId("inspector"), ...introduction());
  }
  const total = source.tree.records;
  const samples = picked.samples.slice(0, MOST_SAMPLES);
  redraw(byId("inspector"),
    html("p", { class: "picked" }, html("bdi", {}, picked.clue)),
    picked.description && hint(picked.description),
    total > 0 && hint(`In ${picked.records} of ${counted(total, "sample record")}`),
    samples.length > 0 && html("ul", { class: "samples" },
      ...samples.map((text) => html("li", { title: text, dir: "auto" }, text))),
    ...source.list ? [...meaning(picked, source.list),
      html("div", { class: "to-target" }, ...targetButtons(picked, source.list))] : []);
}

export function startInspector() {
  on(["choice", "draft"], () => {
    draw();
    refreshSuggestions();
  });
}
