// Makes the search page live. The server renders every state; this only decides when to show it.
import { enhanceForms, searchOf } from "./forms.js";
import { extend } from "./merge.js";

/** A search that ends within so many milliseconds shows no preview. */
const PATIENCE = 300;

/**
 * @typedef {object} Visit
 * @property {boolean} [extending] The results that are shown stay where they are.
 * @property {number} [scroll] Where the reader was. Unset for a new page.
 */

/** @type {{stream: EventSource, timer: number} | undefined} */
let current;
let shownAddress = address(location);
let hasTyped = false;
let isLeaving = false;

/** @param {URL | Location} url */
function address(url) {
  return url.pathname + url.search;
}

/** @param {string} url */
function rename(url) {
  history.replaceState(history.state, "", url);
  shownAddress = address(location);
}

function cancel() {
  current?.stream.close();
  clearTimeout(current?.timer);
  current = undefined;
}

/**
 * @param {Document} page
 * @param {number} [scroll]
 */
function replace(page, scroll) {
  const part = (/** @type {string} */ id) => page.getElementById(id)?.cloneNode(true) ?? "";
  document.title = page.title;
  document.getElementById("main")?.replaceWith(part("main"));
  if (hasTyped) return;
  document.getElementById("finder")?.replaceWith(part("finder"));
  const first = ["details.advanced[open] .row input[list]", "#heading", "#finder input"];
  first.map((selector) => document.querySelector(selector))
    .find((element) => element instanceof HTMLElement)?.focus({ preventScroll: true });
  scrollTo(0, scroll ?? 0);
}

/** Gives a posted search an address, and keeps a return to it from waiting for what is down. */
function settle() {
  const answer = document.getElementById("answer");
  const asksAgain = !new URLSearchParams(location.search).has("start");
  if (answer?.dataset.link && (!location.search || (asksAgain && "trouble" in answer.dataset))) {
    rename(answer.dataset.link);
  }
}

/** @param {Document} page The finished one, which the reader may prefer to what has piled up. */
function finish(page) {
  const offer = document.getElementById("offer");
  offer?.querySelector("button")?.addEventListener("click", () => replace(page));
  const told = ["heading", "status", ...(offer?.hidden === false ? ["offer"] : [])];
  document.getElementById("announcer")?.replaceChildren(
    told.map((id) => document.getElementById(id)?.textContent ?? "").join(". "));
  settle();
}

/**
 * Shows the search that the address bar names, as its databases answer.
 * @param {Visit} visit
 */
function load({ extending = false, scroll }) {
  cancel();
  shownAddress = address(location);
  hasTyped = false;
  document.getElementById("main")?.setAttribute("aria-busy", "true");
  /** @type {string | undefined} */
  let held;

  const show = (/** @type {string} */ html) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    document.getElementById("main")?.removeAttribute("aria-busy");
    if (!extending || !extend(page)) replace(page, scroll);
    extending = true;
    return page;
  };
  const parameters = new URLSearchParams(location.search);
  parameters.set("_html", "1");
  const stream = new EventSource(`api/events?${parameters}`);
  const search = (current = { stream, timer: 0 });
  const hold = () => {
    search.timer = setTimeout(() => {
      search.timer = 0;
      if (held) show(held);
      held = undefined;
    }, PATIENCE);
  };
  hold();
  // The first results wait a moment too, in case the finished page is right behind them.
  stream.addEventListener("preview", (event) => {
    if (!search.timer && extending && document.querySelector("#results > *")) {
      show(event.data);
      return;
    }
    held = event.data;
    if (!search.timer) hold();
  });
  stream.addEventListener("answer", (event) => {
    cancel();
    finish(show(event.data));
  });
  stream.addEventListener("error", () => {
    cancel();
    // A proxy may refuse streams, and a browser ends them when the reader leaves.
    if (!isLeaving) location.replace(`search?${parameters}`.replace("_html=", "_plain="));
  });
}

/**
 * @param {URL} url
 * @param {Visit} visit
 */
function go(url, visit = {}) {
  history.replaceState({ scroll: scrollY }, "");
  if (address(url) !== address(location)) history.pushState(null, "", url);
  load(visit);
}

/** @param {MouseEvent} event */
function follow(event) {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  const url = new URL(link.href);
  const isSearch = url.origin + url.pathname === new URL("search", location.href).href;
  if (!isSearch || url.hash || url.searchParams.has("convert")) return;
  event.preventDefault();
  const isFirstPage = (new URLSearchParams(location.search).get("start") ?? "1") === "1";
  if (!("retry" in link.dataset) || !isFirstPage) return go(url);
  rename(url.href);
  load({ extending: true });
}

function start() {
  addEventListener("click", follow);
  addEventListener("input", () => { hasTyped = true; });
  addEventListener("submit", (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement) || !form.closest("#finder")) return;
    event.preventDefault();
    go(searchOf(form));
  });
  addEventListener("popstate", (event) => {
    if (address(location) !== shownAddress) load({ scroll: event.state?.scroll ?? 0 });
  });
  addEventListener("beforeunload", () => { isLeaving = true; });
  addEventListener("pageshow", (event) => {
    isLeaving = false;
    if (event.persisted && document.querySelector("[data-preview]")) load({ extending: true });
  });
  // The server sent the top of a slow page early. What it adds later lands outside the document.
  const late = document.getElementById("late");
  const isPlain = new URLSearchParams(location.search).has("_plain");
  if (!late?.dataset.link || isPlain || document.getElementById("answer")) return settle();
  rename(late.dataset.link);
  late.remove();
  load({});
}

enhanceForms();
// Links are relative, so only a page at the top of the site can take another's content. The browse
// page could not get its own back.
const isBrowsing = location.pathname.endsWith("/browse");
if (document.documentElement.dataset.root === "./" && !isBrowsing) start();
