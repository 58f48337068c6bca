// The table of the draft's mappings.
import { button, byId, hint, html, redraw } from "./dom.js";
import { revealSource } from "./sources.js";
import { LISTS, change, flatten, labelOf, mappingsIn, on, state, unmap } from "./state.js";

/**
 * @typedef {import("./api.js").Mapping} Mapping
 * @typedef {import("./api.js").List} List
 * @typedef {import("./api.js").Source} Source
 */

const KINDS = { paths: "Record", indexes: "Index", marc21: "MARC 21", unimarc: "UNIMARC" };
const JOINS = [
  ["", "as a value of its own"],
  [" ", "joined on with a space"],
  [", ", "joined on with a comma"],
  [" : ", "joined on with a colon"],
];

/** @param {Mapping} mapping For a path that is not its attribute's first, such as a subtitle. */
function joining(mapping) {
  const paths = mappingsIn("paths");
  if (paths.find(({ attribute }) => attribute === mapping.attribute) === mapping) return null;
  const select = html("select", {
    "aria-label": `How ${mapping.source} goes with the previous ${labelOf(mapping.attribute)}`,
    "data-key": `join ${mapping.source} ${mapping.attribute}`,
  }, ...JOINS.map(([value, text]) => html("option", { value }, text)));
  select.value = mapping.join ?? "";
  select.addEventListener("change", () => {
    const joined = { ...mapping, join: select.value || undefined };
    change(`join ${mapping.source}`, { paths: paths.map((one) => one === mapping ? joined : one) });
  });
  return select;
}

/**
 * @param {List} list
 * @param {Mapping} mapping
 * @param {Source | undefined} sampled
 */
function row(list, mapping, sampled) {
  const name = sampled?.clue ?? mapping.source, label = labelOf(mapping.attribute);
  return html("tr", {},
    html("th", { scope: "row" }, KINDS[list]),
    html("td", {}, button(name, () => revealSource(list, mapping.source),
      { "class": "plain", "data-key": `show ${list} ${name} ${label}` })),
    html("td", {}, html("span", { class: "line" }, label, list === "paths" && joining(mapping))),
    html("td", { class: "example", dir: "auto" }, sampled?.samples[0]),
    html("td", {}, button("Unmap", () => unmap(list, mapping),
      { "aria-label": `Unmap ${name} from ${label}` })));
}

function draw() {
  const { samples } = state;
  const sampled = new Map(samples ? flatten(samples.tree).map((node) => [node.source, node]) : []);
  // MARC's mappings belong to the whole gateway, and are shown only with a database that has it.
  const lists = LISTS.filter((list) => ["paths", "indexes", samples?.kind].includes(list));
  const rows = lists.flatMap((list) => mappingsIn(list).map((mapping) =>
    row(list, mapping, list === "indexes" ? undefined : sampled.get(mapping.source))));
  const head = html("tr", {}, html("th", {}, "Of"), html("th", {}, "This"), html("th", {}, "Means"),
    html("th", { class: "of-example" }, "Example"), html("td"));
  redraw(byId("mappings"), rows.length
    ? html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows))
    : hint("Nothing is mapped yet."));
}

export function startMappings() {
  on(["opened", "draft", "samples"], draw);
}
