// The toolbar: choosing and adding a database, undoing, and saving.
import { ROOT, Refusal, call } from "./api.js";
import {
  button, buttonOf, byId, find, html, onSubmit, reason, report, selectOf, sentence, slug, tell,
} from "./dom.js";
import { emit, isUnsaved, on, redo, state, undo } from "./state.js";

/** @typedef {{database: string, url?: string, title?: string}} Start */

const dialog = find("#database-dialog", HTMLDialogElement);
/** @param {string} name */
const field = (name) => find(`[name=${name}]`, HTMLInputElement, dialog);
let isSaving = false;

const mayLeave = () => !isUnsaved() || confirm("Discard the changes that you have not saved?");

function drawToolbar() {
  const { draft, overview, done, undone } = state;
  const added = draft.url ? [{ id: draft.database, title: draft.title }] : [];
  const all = [...overview.databases, ...added];
  selectOf("database").replaceChildren(...all.map(({ id, title }) =>
    html("option", { value: id }, title === id ? id : `${title} (${id})`)));
  selectOf("database").value = draft.database;
  selectOf("database").hidden = !all.length;
  for (const [id, steps] of Object.entries({ undo: done, redo: undone })) {
    buttonOf(id).disabled = !steps.length || isSaving;
    buttonOf(id).title = steps.at(-1)?.what ?? "";
  }
  buttonOf("save").disabled = !isUnsaved() || isSaving;
  byId("unsaved").textContent = isSaving ? "Saving…" : isUnsaved() ? "Not saved yet" : "";
  // What is changed during a save would be lost when the saved database is read again.
  byId("editor").inert = isSaving;
  selectOf("database").disabled = buttonOf("add-database").disabled = isSaving;
}

/** @param {Start} start */
async function load(start) {
  /** @type {import("./api.js").Opened} */
  const opened = await call("api/open", start);
  return { opened, draft: opened.draft, attributes: opened.attributes };
}

/** @param {Awaited<ReturnType<load>>} loaded */
function show(loaded) {
  Object.assign(state, loaded, { done: [], undone: [], target: "" });
  const { database, url } = state.draft;
  byId("no-database").hidden = true;
  byId("editor").hidden = false;
  if (!url) history.replaceState(null, "", `?${new URLSearchParams({ database })}`);
  tell();
  emit("opened");
}

/** @param {string} database */
async function open(database) {
  await load({ database }).then(show, report);
  drawToolbar();
}

async function refreshOverview() {
  state.overview = await call("api/overview");
  const { read_only: readOnly } = state.overview;
  byId("read-only").hidden = !readOnly;
  byId("read-only").textContent = `You can try mappings, but not save them: ${readOnly}.`;
}

/** Shows the database that the address names, or the first. Keeps one that is open already. */
export async function enter() {
  await refreshOverview();
  byId("login").hidden = true;
  byId("workspace").hidden = byId("toolbar").hidden = false;
  drawToolbar();
  if (state.draft.database) return;
  const { databases, problems } = state.overview;
  const wanted = new URLSearchParams(location.search).get("database");
  const first = databases.find(({ id }) => id === wanted) ?? databases[0];
  byId("no-database").hidden = Boolean(first);
  if (first) await open(first.id);
  else if (problems.length) tell(problems.join("\n"), true);
}

async function save() {
  const { database } = state.draft;
  /** @type {{files: string[], previous: string | null, not_reloaded: string | null}} */
  const { files, previous, not_reloaded: refused } = await call("api/save", state.draft);
  // A draft's edits of the lattice start from the saved one, so older steps no longer fit.
  if (state.draft.lattice.length) Object.assign(state, { done: [], undone: [] });
  const [loaded] = await Promise.all([load({ database }), refreshOverview()]);
  Object.assign(state, loaded);
  history.replaceState(null, "", `?${new URLSearchParams({ database })}`);
  emit("draft");
  const saved = files.length
    ? `Saved ${files.join(", ")}. Previous versions are in ${previous}.` : "Nothing had changed.";
  if (refused) return tell(`${saved}\nThe gateway could not start using them: ${refused}`, true);
  const href = `${ROOT}search?${new URLSearchParams({ database })}`;
  tell(`${saved}\nThe gateway uses them now.`, false,
    html("a", { href, target: "_blank" }, "Search this database"));
}

async function trySaving() {
  if (isSaving || !isUnsaved()) return;
  isSaving = true;
  drawToolbar();
  try {
    await save();
  } catch (error) {
    const isConflict = error instanceof Refusal && error.status === 409;
    tell(isConflict ? reason(error) : `Not saved. ${reason(error)}`, true,
      isConflict && button("Open it again", () => mayLeave() && open(state.draft.database)));
  }
  isSaving = false;
  drawToolbar();
}

/** @type {WeakMap<File, string>} So that a second try does not leave a second copy. */
const uploaded = new WeakMap();

/** @param {File} file Goes in pieces that fit the gateway's limit on a request. */
async function upload(file) {
  const name = `${slug(file.name.replace(/\.[^.]*$/, "")).slice(0, 60) || "records"}.${
    slug(/\.([^.]*)$/.exec(file.name)?.[1] ?? "").slice(0, 10) || "dat"}`;
  const piece = state.overview.body_bytes;
  const submit = find(".primary", HTMLElement, dialog), label = submit.textContent;
  try {
    for (let offset = 0; !uploaded.has(file); offset += piece) {
      submit.textContent = `Uploading, ${Math.round(100 * offset / (file.size || 1))}%`;
      const more = Number(offset + piece < file.size);
      const answer = await call(`api/upload?name=${name}&offset=${offset}&more=${more}`,
        file.slice(offset, offset + piece));
      if (!more) uploaded.set(file, answer.file);
    }
  } finally {
    submit.textContent = label;
  }
  return uploaded.get(file) ?? "";
}

/** @param {string} address A URL, a Z39.50 server as catalogues list them, or a file's path. */
function urlOf(address) {
  if (/^(?!file:|tcp:)[\w.-]+:\d+(\/|$)/.test(address)) return `z3950://${address}`;
  return /^[a-z][a-z0-9.]*:/i.test(address) ? address : `file:${address}`;
}

async function addDatabase() {
  const file = field("file").files?.[0];
  const typed = field("address").value.trim();
  if (!file === !typed) throw new Error("give either an address or a file to upload");
  const address = file ? await upload(file) : typed;
  const loaded = await load({
    database: field("id").value.trim(),
    title: field("title").value.trim(),
    url: urlOf(address),
  });
  const own = `databases/${loaded.draft.database}.toml`;
  const problems = loaded.opened.problems.filter((problem) => problem.startsWith(own));
  if (problems.length) {
    throw new Error(problems.map((one) => sentence(one.replace(/^\S+ /, ""))).join("\n"));
  }
  dialog.close();
  show(loaded);
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const isTyping = event.target instanceof HTMLInputElement;
  const isBusy = isSaving || document.querySelector("dialog[open]");
  if (!(event.ctrlKey || event.metaKey) || isBusy) return;
  /** @type {Record<string, false | (() => unknown)>} */
  const actions = {
    s: trySaving, z: !isTyping && (event.shiftKey ? redo : undo), y: !isTyping && redo,
  };
  const action = actions[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

export function startDatabases() {
  on(["opened", "draft"], drawToolbar);
  on(["draft"], () => tell());
  selectOf("database").addEventListener("change",
    () => mayLeave() ? open(selectOf("database").value) : drawToolbar());
  buttonOf("undo").addEventListener("click", undo);
  buttonOf("redo").addEventListener("click", redo);
  buttonOf("save").addEventListener("click", trySaving);
  buttonOf("add-database").addEventListener("click", () => {
    if (!mayLeave()) return;
    find("form", HTMLFormElement, dialog).reset();
    find(".fault", HTMLElement, dialog).replaceChildren();
    dialog.showModal();
  });
  field("title").addEventListener("input", () => {
    field("id").value = slug(field("title").value);
  });
  onSubmit(find("form", HTMLFormElement, dialog), addDatabase);
  document.addEventListener("keydown", shortcut);
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
}
