// The left side: a database's sample records, its indexes, or an XML schema.
import { call } from "./api.js";
import {
  buttonOf, byId, counted, find, html, inputOf, onSubmit, reason, selectOf,
} from "./dom.js";
import { Pane } from "./pane.js";
import { change, emit, flatten, labelOf, mappingsIn, on, state } from "./state.js";
import { sourceTree } from "./trees.js";

/**
 * @typedef {import("./api.js").Source} Source
 * @typedef {import("./api.js").List} List
 * @typedef {"records" | "indexes" | "schema"} View
 */

/** What has been fetched for the open database. */
const fresh = () => ({
  view: /** @type {View} */ ("records"),
  sampling: new AbortController(),
  sampledAs: { element: "", syntax: "" },
  sampleFault: "",
  /** Each index that was ever configured, offered or typed, with its label. */
  indexes: /** @type {Map<string, string>} */ (new Map()),
  indexNote: "",
  schema: /** @type {import("./api.js").Schema | null} */ (null),
  schemaFault: "",
});
let own = fresh();

const pane = new Pane(byId("left"), "The database", ({ source }) => {
  const mapped = mappingsIn(state.source?.list).filter((one) => one.source === source?.source);
  const isPicked = source === state.picked;
  const meaning = mapped.map(({ attribute }) => labelOf(attribute)).join(", ");
  return {
    marks: [mapped.length && "mapped", isPicked && "picked"].filter((mark) => !!mark).map(String),
    badge: meaning && (state.source?.list === "indexes" ? `→ ${meaning}` : "✓"),
    detail: meaning ? `mapped to ${meaning}` : source?.description || source?.samples[0] || "",
    urgency: isPicked ? 3 : 0,
  };
}, ({ source }) => pickSource(source ?? null));

/** @param {Source | null} source */
function pickSource(source) {
  Object.assign(state, { picked: source, suggestions: null });
  emit("choice");
}

/**
 * Picks what a mapping names, in whichever view has it.
 * @param {List} list
 * @param {string} name
 */
export function revealSource(list, name) {
  if (state.source?.list !== list) showView(list === "indexes" ? "indexes" : "records");
  const node = pane.nodes.find(({ source }) => source?.source === name);
  if (node) pane.pick(node);
  byId("left").scrollIntoView({ block: "nearest" });
}

/**
 * @param {Source} tree
 * @param {List | null} list
 * @param {string} element
 * @param {string} note
 */
function showTree(tree, list, element, note) {
  const name = state.source?.list === list && state.picked?.source;
  state.source = { tree, list, element };
  byId("source-note").textContent = note;
  pane.show(sourceTree(tree));
  pickSource((name && flatten(tree).find(({ source }) => source === name)) || null);
}

/** @param {string} text */
function showNothing(text, isBusy = false) {
  state.source = null;
  byId("source-note").textContent = "";
  pane.vacate(text, isBusy);
  pickSource(null);
}

/**
 * @param {HTMLSelectElement} select
 * @param {{element: string, elements: string[]} | null} structure
 */
function offerElements(select, structure) {
  const names =
    new Set(structure?.elements.length ? [structure.element, ...structure.elements] : []);
  select.replaceChildren(...[...names].map((name) =>
    html("option", { value: name }, name ? `<${name}>` : "each child of the root")));
  byId(`${select.id}-field`).hidden = !names.size;
}

/** @param {import("./api.js").Samples} samples */
function aboutSamples({ kind, built_in: builtIn, tree, cut }) {
  const from = `From ${counted(tree.records, "sample record")}${cut ? "; not all is shown" : ""}.`;
  if (kind !== "xml") {
    return `${from} The gateway reads MARC already. A tag that you map is added to that reading, `
      + "for every MARC database.";
  }
  if (state.opened.own_crosswalk || (builtIn && !state.opened.draft.paths?.length)) {
    return `${from} The gateway reads these records already. Once you map a part, it reads them `
      + "by your mappings alone.";
  }
  return from;
}

function showRecords() {
  const { samples } = state;
  if (samples) offerElements(selectOf("element"), samples);
  if (!samples) {
    showNothing(own.sampleFault || "Fetching sample records…", !own.sampleFault);
  } else if (samples.kind === "other") {
    showNothing("The gateway reads these records already.\nOnly XML and MARC can be mapped here.");
  } else {
    const list = /** @type {List} */ (samples.kind === "xml" ? "paths" : samples.kind);
    showTree(samples.tree, list, samples.element, aboutSamples(samples));
  }
}

function showIndexes() {
  const blank = { source: "", clue: "", description: "", samples: [], records: 0, children: [] };
  const children = [...own.indexes].map(([name, description]) => {
    // A use number alone says nothing to most people.
    const label = /^1=\d/.test(name) && description ? `${name} ${description}` : name;
    return { ...blank, label, source: name, clue: name, description };
  });
  showTree({ ...blank, label: state.draft.database, children }, "indexes", "",
    own.indexNote || "The indexes that the gateway may search. The server may have more.");
}

function showSchema() {
  const { schema } = own;
  offerElements(selectOf("schema-element"), schema);
  if (!schema) {
    return showNothing(own.schemaFault || "Choose an XML Schema file (.xsd) below.\n"
      + "It shows all that a record may hold, even what the samples lack.");
  }
  const sampled = new Map(state.samples
    ? flatten(state.samples.tree).map((node) => [node.source, node.samples]) : []);
  for (const node of flatten(schema.tree)) node.samples = sampled.get(node.source) ?? [];
  const isXml = (state.samples?.kind ?? "xml") === "xml";
  showTree(schema.tree, isXml ? "paths" : null, schema.element, [
    !isXml && "This database's records are not read by a stylesheet, so map them under Records.",
    schema.cut && "The deepest levels are left out.",
    schema.unread.length && `Not read, since it is another file: ${schema.unread.join(", ")}.`,
  ].filter(Boolean).join(" "));
}

/** @param {View} view */
function showView(view) {
  if (view !== own.view) pane.vacate("");
  own.view = view;
  for (const tab of byId("views").querySelectorAll("button")) {
    tab.setAttribute("aria-pressed", `${tab.dataset.view === view}`);
  }
  for (const part of byId("left").querySelectorAll("[data-for]")) {
    part.toggleAttribute("hidden", part.getAttribute("data-for") !== view);
  }
  ({ records: showRecords, indexes: showIndexes, schema: showSchema })[view]();
}

async function fetchSamples() {
  const asking = own;
  const { database, url, syntax, record_element: element } = state.draft;
  own.sampling.abort();
  const { signal } = own.sampling = new AbortController();
  Object.assign(own, { sampledAs: { element, syntax }, sampleFault: "" });
  inputOf("syntax").value = syntax;
  state.samples = null;
  if (own.view === "records") showRecords();
  const query = inputOf("sample-query").value;
  const body = { database, url, syntax, record_element: element, query };
  const samples = await call("api/samples", body, signal).catch((error) => {
    if (!signal.aborted) asking.sampleFault = `No sample records.\n${reason(error)}`;
    return null;
  });
  if (signal.aborted) return;
  state.samples = samples;
  inputOf("sample-query").placeholder = samples?.query || "title=history";
  if (own.view !== "indexes") showView(own.view);
  emit("samples");
}

async function askServer() {
  const asking = own;
  const { database, url } = state.draft;
  /** @param {string} note */
  const say = (note) => {
    asking.indexNote = note;
    if (own === asking && own.view === "indexes") showIndexes();
  };
  buttonOf("ask-server").disabled = true;
  say("Asking the server; that may take a minute…");
  try {
    /** @type {import("./api.js").Offer} */
    const { indexes, schemas } = await call("api/indexes", { database, url });
    for (const { name, label } of indexes) asking.indexes.set(name, label);
    byId("schemas").replaceChildren(...schemas.map((value) => html("option", { value })));
    const lacking = mappingsIn("indexes").map(({ source }) => source)
      .filter((source) => !indexes.some(({ name }) => name.toLowerCase() === source.toLowerCase()));
    say(`The server offers ${counted(indexes.length, "index", "indexes")}.${
      lacking.length ? ` It does not offer ${lacking.join(", ")}.` : ""}`);
  } catch (error) {
    say(reason(error));
  }
  buttonOf("ask-server").disabled = false;
}

/** @param {string} element */
async function readSchema(element) {
  const asking = own;
  const file = inputOf("schema-file").files?.[0];
  if (!file) return;
  try {
    asking.schema = await call(`api/schema?${new URLSearchParams({ element })}`, file);
  } catch (error) {
    Object.assign(asking, { schema: null, schemaFault: reason(error) });
  }
  if (own !== asking || own.view !== "schema") return;
  pane.vacate("");
  showSchema();
}

function startDatabase() {
  own.sampling.abort();
  own = fresh();
  const { protocol } = state.opened;
  for (const { source } of mappingsIn("indexes")) own.indexes.set(source, "");
  find("[data-view=indexes]", HTMLElement).hidden = !state.draft.indexes;
  for (const part of document.querySelectorAll(".of-server")) {
    part.toggleAttribute("hidden", protocol === "file");
  }
  inputOf("index-name").placeholder = protocol === "z3950" ? "1=1018" : "dc.publisher";
  for (const input of [inputOf("sample-query"), inputOf("schema-file"), pane.search]) {
    input.value = "";
  }
  offerElements(selectOf("element"), null);
  state.samples = null;
  pane.vacate("");
  showView(state.draft.indexes ? "indexes" : "records");
  fetchSamples();
  if (state.draft.url && state.draft.indexes) askServer();
}

/** Undoing may bring back another format or record element. */
function followDraft() {
  const { syntax, record_element: element } = state.draft;
  const isSame = element === own.sampledAs.element || element === state.samples?.element;
  if (!isSame || syntax !== own.sampledAs.syntax) fetchSamples();
  pane.draw();
}

export function startSources() {
  on(["opened"], startDatabase);
  on(["draft"], followDraft);
  on(["choice"], () => pane.draw());
  for (const tab of byId("views").querySelectorAll("button")) {
    tab.addEventListener("click", () => showView(/** @type {View} */ (tab.dataset.view)));
  }
  selectOf("element").addEventListener("change", () => {
    const { value } = selectOf("element");
    change(`take <${value}> for a record`, { record_element: value });
  });
  onSubmit(find("#sampling", HTMLFormElement), () => {
    const syntax = inputOf("syntax").value.trim();
    if (syntax === state.draft.syntax) fetchSamples();
    else change(`ask for the format ${syntax || "marc21"}`, { syntax });
  });
  buttonOf("ask-server").addEventListener("click", askServer);
  onSubmit(find("#indexing", HTMLFormElement), () => {
    const name = inputOf("index-name").value.trim();
    if (name && !own.indexes.has(name)) own.indexes.set(name, "");
    inputOf("index-name").value = "";
    showIndexes();
    revealSource("indexes", name);
  });
  inputOf("schema-file").addEventListener("change", () => readSchema(""));
  selectOf("schema-element").addEventListener("change",
    () => readSchema(selectOf("schema-element").value));
}
