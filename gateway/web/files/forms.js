// Comforts for the forms: short addresses, type-ahead, and menus that close.

const TYPING_PAUSE = 200;

/**
 * The address of a form's search, without the rows that were left empty.
 * @param {HTMLFormElement} form
 */
export function searchOf(form) {
  const url = new URL(form.action);
  const inputs = new FormData(form);
  for (const [name, value] of inputs) {
    const row = /^fieldsel_[^_]+_/.exec(name)?.[0];
    if (inputs.get(row ? `${row}content` : name)) url.searchParams.append(name, String(value));
  }
  if (!url.search && form.closest(".advanced")) url.searchParams.set("_advanced", "1");
  return url;
}

/**
 * Offers endings for the last word, from the databases' own indexes.
 * @param {HTMLInputElement} input
 * @param {AbortSignal} signal
 */
async function suggest(input, signal) {
  const [, before = "", word = ""] = /^(.*?)([\p{L}\p{M}\p{N}]{2,})$/u.exec(input.value) ?? [];
  if (!word || !input.form) return input.list?.replaceChildren();
  const inputs = new FormData(input.form);
  const url = new URL("api/scan", input.form.action);
  url.search = new URLSearchParams({
    term: word,
    prefix: "1",
    count: "8",
    attribute: input.closest(".row")?.querySelector("[name$=_name] :checked")
      ?.getAttribute("value") ?? "",
    databases: inputs.getAll("database").join(),
  }).toString();
  const response = await fetch(url, { signal });
  /** @type {{terms?: {value: string}[]}} */
  const { terms = [] } = await response.json();
  input.list?.replaceChildren(...terms.map(({ value }) => new Option("", before + value)));
}

/** @param {Element} scope */
function nameChoice(scope) {
  const label = scope.querySelector("[data-all]");
  const titles = [...scope.querySelectorAll(":checked + bdi")].map((title) => title.textContent);
  label?.replaceChildren(titles.join(", ") || (label.getAttribute("data-all") ?? ""));
}

/** @param {EventTarget | null} except */
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (except instanceof Node && menu.contains(except)) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
    menu.removeAttribute("open");
  }
}

export function enhanceForms() {
  let typing = new AbortController();
  addEventListener("input", ({ target }) => {
    if (!(target instanceof HTMLInputElement)) return;
    const scope = target.closest(".scope");
    if (scope) return nameChoice(scope);
    if (!target.list) return;
    typing.abort();
    const { signal } = (typing = new AbortController());
    setTimeout(() => {
      // Without suggestions the box still works, so a failure is not worth telling.
      if (!signal.aborted) suggest(target, signal).catch(() => undefined);
    }, TYPING_PAUSE);
  });
  addEventListener("submit", () => typing.abort());
  addEventListener("click", (event) => closeMenus(event.target));
  addEventListener("keyup", (event) => {
    if (event.key === "Escape") closeMenus(null);
    if (event.key === "Tab") closeMenus(event.target);
  });
}
