// The draft's rules, and the form that builds one from attributes and a function.
import {
  button, buttonOf, byId, find, hint, html, inputOf, onSubmit, redraw, selectOf,
} from "./dom.js";
import { attributeOptions } from "./lattice.js";
import { tryOut } from "./preview.js";
import { attributeNamed, change, labelOf, mappingsIn, on, state } from "./state.js";

/** The functions that librarians want most, with the literal arguments that they need. */
const COMMON = new Map(Object.entries({
  concat: ["put them together"],
  invert_name: ["Jane Austen → Austen, Jane"],
  direct_name: ["Austen, Jane → Jane Austen"],
  initials: ["Jean-Paul → J.-P."],
  year: ["c1999. → 1999"],
  iso_date: ["Sept. 1994 → 1994-09"],
  isbn13: ["an ISBN in 13 digits"],
  isbn10: ["an ISBN in 10 digits"],
  isbn_forms: ["an ISBN in both lengths"],
  issn: ["an ISSN with its hyphen"],
  issn_bare: ["an ISSN without its hyphen"],
  language_code: ["German → ger"],
  language_alpha2: ["German → de"],
  language_name: ["ger → German"],
  lower: ["in small letters"],
  upper: ["in capitals"],
  replace: ["one text by another", "this", "by this"],
  substring: ["a part of the text", "from character"],
}));
/** These test a value or need a table, so they give nothing to search for. */
const UNSUITED = /^(is_.*|starts_with|contains|matches|lookup|count)$/;
const VARIABLES = ["A", "B", "C", "D", "E"];

const form = find("#builder", HTMLFormElement);
const selects = () => [...byId("rule-attributes").querySelectorAll("select")];
const chosenAttributes = () => selects().map(({ value }) => value);
const chosenFunction = () =>
  state.overview.functions.find(({ name }) => name === selectOf("rule-function").value);

/** @param {string} text */
const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** Several values go into a function of one text as one, joined. */
function joins() {
  const { name = "", most = null } = chosenFunction() ?? {};
  return selects().length > 1 && (COMMON.has(name) || (most !== null && most < selects().length));
}

function ruleName() {
  const taken = [...state.opened.other_rules.map(({ name }) => name),
    ...state.draft.rules.map((text) => /rule\s+([^\s:]+)/.exec(text)?.[1])];
  const plain = chosenAttributes().join("-");
  let name = plain;
  for (let number = 2; taken.includes(name); number++) name = `${plain}-${number}`;
  return name;
}

function ruleText() {
  const attributes = chosenAttributes();
  const variables = VARIABLES.slice(0, attributes.length);
  const head = attributes.map((name, i) => `[${name} ${variables[i]}]`).join("; ");
  const separator = `, ${quoted(inputOf("rule-separator").value)}, `;
  const values = joins() ? [`concat(${variables.join(separator)})`] : variables;
  const literals = [...byId("rule-arguments").querySelectorAll("input")]
    .map(({ value }) => quoted(value));
  const name = selectOf("rule-function").value;
  const value = name === "concat" ? values[0] : `${name}(${[...values, ...literals].join(", ")})`;
  const emitted = [selectOf("rule-target").value, selectOf("rule-relation").value, value];
  return `${selectOf("rule-claim").value} rule ${ruleName()}: ${head} => emit [${
    emitted.filter(Boolean).join(" ")}]`.trim();
}

function offerArguments() {
  const { name = "", least = 0 } = chosenFunction() ?? {};
  const given = joins() ? 1 : selects().length;
  const labels = COMMON.get(name)?.slice(1) ?? [];
  byId("rule-arguments").replaceChildren(...Array.from({ length: least - given }, (_, i) =>
    html("label", {}, labels[i] ?? `argument ${given + i + 1}`, html("input", { size: 6 }))));
}

function update() {
  byId("separator-field").hidden = !joins();
  buttonOf("more-attributes").disabled = selects().length === VARIABLES.length;
  buttonOf("fewer-attributes").disabled = selects().length === 1;
  byId("rule-text").textContent = ruleText();
  tryOut({ text: ruleText(), attributes: chosenAttributes() });
}

/** @param {string} wanted */
function addAttribute(wanted) {
  const select = html("select", { "aria-label": `Attribute ${selects().length + 1}` },
    ...attributeOptions());
  if (attributeNamed(wanted)) select.value = wanted;
  byId("rule-attributes").append(select);
}

function offerFunctions() {
  const names = state.overview.functions.map(({ name }) => name)
    .filter((name) => !UNSUITED.test(name) && !COMMON.has(name)).sort();
  selectOf("rule-function").replaceChildren(
    ...[...COMMON].map(([name, [about]]) => html("option", { value: name }, `${name}: ${about}`)),
    html("optgroup", { label: "Other functions" },
      ...names.map((name) => html("option", {}, name))));
}

function offerTargets() {
  const indexes = mappingsIn("indexes").map(({ source, attribute }) =>
    html("option", { value: quoted(source) }, `${source} (${labelOf(attribute)})`));
  const select = selectOf("rule-target");
  select.replaceChildren(html("optgroup", { label: "An attribute" }, ...attributeOptions()));
  if (indexes.length) select.prepend(html("optgroup", { label: "An index" }, ...indexes));
  const names = mappingsIn("indexes").find(({ attribute }) => /^(author|init)/.test(attribute));
  select.value = names ? quoted(names.source) : "author-name";
  select.selectedIndex = Math.max(0, select.selectedIndex);
}

/** @param {boolean} isOpen It opens on the commonest joint rule, as an example to change. */
function showBuilder(isOpen) {
  const hadFocus = form.parentElement?.contains(document.activeElement);
  form.hidden = !isOpen;
  buttonOf("new-rule").hidden = isOpen;
  if (isOpen) {
    form.reset();
    byId("rule-attributes").replaceChildren();
    ["family-name", "given-name"].forEach(addAttribute);
    offerFunctions();
    offerArguments();
    offerTargets();
    selectOf("rule-relation").value = "adj";
    update();
  } else {
    tryOut(null);
  }
  if (hadFocus) (isOpen ? selects()[0] : buttonOf("new-rule")).focus();
}

function draw() {
  const { rules } = state.draft;
  const others = state.opened.other_rules.map(({ name }) => name).join(", ");
  /** @param {number} index */
  const remove = (index) => change("remove a rule", { rules: rules.filter((_, i) => i !== index) });
  redraw(byId("rules"),
    rules.length > 0 && html("ul", {}, ...rules.map((text, i) => html("li", {},
      html("code", {}, text),
      button("Remove", () => remove(i), { "aria-label": `Remove rule ${i + 1}` })))),
    others && hint(`The database's other files have these rules too: ${others}.`));
}

export function startRules() {
  on(["opened"], () => showBuilder(false));
  on(["opened", "draft"], draw);
  buttonOf("new-rule").addEventListener("click", () => showBuilder(true));
  buttonOf("cancel-rule").addEventListener("click", () => showBuilder(false));
  const reshape = () => {
    offerArguments();
    update();
  };
  buttonOf("more-attributes").addEventListener("click", () => {
    addAttribute(state.target || "title");
    reshape();
  });
  buttonOf("fewer-attributes").addEventListener("click", () => {
    selects().at(-1)?.remove();
    reshape();
  });
  selectOf("rule-function").addEventListener("change", reshape);
  for (const type of ["input", "change"]) form.addEventListener(type, update);
  onSubmit(form, () => {
    change(`add the rule ${ruleName()}`, { rules: [...state.draft.rules, ruleText()] });
    showBuilder(false);
  });
}
