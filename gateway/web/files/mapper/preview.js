// What the gateway would do with the draft: a query's plan, and a record as it would be read.
import { call } from "./api.js";
import { buttonOf, byId, find, hint, html, inputOf, reason, redraw, sentence } from "./dom.js";
import { labelOf, on, state } from "./state.js";

const TYPING_PAUSE = 200;

/** @type {Record<string, string>} */
const FIDELITIES = {
  exact: "finds just what was asked",
  superset: "may find more than was asked, which the gateway filters out",
  subset: "may miss some of what was asked",
  approximate: "may find more than was asked, and miss some",
  skipped: "cannot be asked this query",
};
/** @type {Record<string, string>} */
const OPERATIONS = {
  rule: "goes by a rule to",
  equality: "is searched in",
  specialization: "is narrowed to",
  generalization: "is widened to",
  ignorance: "is left out",
};
/** @type {Record<string, string>} */
const EXAMPLES = {
  "family-name": "austen", "given-name": "jane", "author-name": "Jane Austen",
  "initiator": "Jane Austen", "publication-date": "1816", "date": "1816", "isbn": "0141439580",
  "issn": "0028-0836", "language": "ger", "volume": "12", "number": "3", "title": "emma",
};

/** @typedef {{text: string, attributes: string[]} | null} Unfinished */

/** @type {Unfinished} */
let unfinished = null;
let recordAt = 0, timer = 0, request = new AbortController();
/** The query follows the rule that is being built, until the user writes one. */
let isOwnQuery = false;

/** @param {Unfinished} rule Is previewed with the draft, without being part of it. */
export function tryOut(rule) {
  unfinished = rule;
  if (rule && !isOwnQuery) {
    inputOf("query").value =
      rule.attributes.map((name) => `${name}="${EXAMPLES[name] ?? "example"}"`).join(" and ");
  }
  refreshSoon();
}

/** @param {string} text */
const fault = (text) => html("p", { class: "fault" }, sentence(text));

/** @param {import("./api.js").Plan} plan */
function planParts({ error, fidelity, sent, conditions, notes }) {
  if (error) return [fault(error)];
  const steps = conditions.map(({ attribute, term, operation, fields, rules = [], notes: own }) =>
    html("li", {}, html("b", {}, labelOf(attribute)),
      ` ${term} ${OPERATIONS[operation]} ${fields.join(", ")}`,
      html("span", { class: "dim" }, [...rules.map((name) => `rule ${name}`), ...own]
        .map((note) => ` (${note})`).join(""))));
  return [
    html("p", {}, html("b", {}, `${fidelity[0].toUpperCase()}${fidelity.slice(1)}`),
      `: the database ${FIDELITIES[fidelity]}.`),
    html("ul", {}, ...steps),
    sent && html("code", {}, sent),
    ...notes.map((note) => hint(sentence(note))),
  ];
}

/** @param {import("./api.js").Reading} record */
function recordParts({ error, title, authors, year, publisher, warnings, values }) {
  if (error) {
    const isUnmapped = !state.draft.paths?.length && !state.opened.own_crosswalk;
    return [isUnmapped ? hint("The gateway cannot read these records yet. Map the part that holds "
      + "the title first, and the record appears here.") : fault(error)];
  }
  /** @type {Map<string, Set<string>>} */
  const texts = new Map();
  for (const { attribute, text } of values) {
    texts.set(attribute, (texts.get(attribute) ?? new Set()).add(text));
  }
  const rows = [...texts].sort(([a], [b]) => Number(a === "note") - Number(b === "note"))
    .map(([attribute, all]) => html("tr", {},
      html("th", { scope: "row" }, attribute === "note" ? "Other keywords" : labelOf(attribute)),
      html("td", { dir: "auto" }, [...all].join(" · "))));
  return [
    html("div", { class: "card" }, html("h4", { dir: "auto" }, title || "[No title]"),
      html("p", { dir: "auto" }, authors.join("; ")),
      hint([year, publisher].filter(Boolean).join(" · "))),
    ...warnings.map((warning) => hint(sentence(warning))),
    html("div", { "class": "values", "tabindex": 0, "role": "group", "aria-label": "Its values" },
      html("table", {}, html("tbody", {}, ...rows))),
  ];
}

/** @param {Omit<import("./api.js").Preview, "attributes">} preview */
function draw({ problems, notes, files, stylesheet, plan, record }) {
  const blocked = problems.length > 0;
  redraw(byId("problems"),
    blocked && fault(`This cannot be saved:\n${problems.join("\n")}`),
    ...notes.map((note) => html("p", { class: "note" }, sentence(note))));
  redraw(byId("plan"), ...plan ? planParts(plan) : []);
  redraw(byId("record"), ...record ? recordParts(record)
    : [!blocked && hint("There is no sample record.")]);
  byId("files").textContent =
    files.length && !unfinished ? `Saving writes ${files.join(", ")}.` : "";
  byId("stylesheet").hidden = !stylesheet;
  find("#stylesheet pre", HTMLElement).textContent = stylesheet ?? "";
}

async function refresh() {
  const { signal } = request = new AbortController();
  const preview = await call("api/preview", {
    ...state.draft,
    rules: [...state.draft.rules, ...unfinished ? [unfinished.text] : []],
    query: inputOf("query").value.trim(),
    record: state.samples?.records[recordAt],
  }, signal).catch((error) => ({ problems: [reason(error)], notes: [], files: [] }));
  if (signal.aborted) return;
  draw(preview);
  byId("preview").removeAttribute("aria-busy");
}

function refreshSoon() {
  const count = state.samples?.records.length ?? 0;
  recordAt = count && (recordAt + count) % count;
  byId("record-number").textContent = count ? `${recordAt + 1} of ${count}` : "";
  for (const id of ["previous-record", "next-record"]) buttonOf(id).disabled = count < 2;
  byId("preview").setAttribute("aria-busy", "true");
  request.abort();
  clearTimeout(timer);
  timer = setTimeout(refresh, TYPING_PAUSE);
}

export function startPreview() {
  on(["opened"], () => {
    recordAt = 0;
    if (!isOwnQuery) inputOf("query").value = "title=emma and author=austen";
  });
  on(["opened", "draft", "samples"], refreshSoon);
  inputOf("query").addEventListener("input", () => {
    isOwnQuery = inputOf("query").value !== "";
    refreshSoon();
  });
  for (const [id, step] of Object.entries({ "previous-record": -1, "next-record": 1 })) {
    buttonOf(id).addEventListener("click", () => {
      recordAt += step;
      refreshSoon();
    });
  }
}
