// Brings a later state of a search into the page without moving a result that is shown.

/** @type {Element | undefined} Facets that wait for the reader to leave the present ones. */
let nextFacets;

/**
 * Puts a copy of `next` in the place of the element with its id. What was open or focused stays so.
 * @param {Element | null | undefined} next
 */
function refresh(next) {
  const old = next && document.getElementById(next.id);
  if (!next || !old) return;
  const open = [...old.querySelectorAll("details[open]")].map((details) => details.id);
  const focused = old.contains(document.activeElement) ? document.activeElement?.id : undefined;
  old.replaceWith(next.cloneNode(true));
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  if (focused === undefined) return;
  document.getElementById(focused || "heading")?.focus({ preventScroll: true });
}

function refreshFacets() {
  const inUse = matchMedia("(hover)").matches ? ":focus-within, :hover" : ":focus-within";
  const facets = document.getElementById("facets");
  if (!nextFacets || (facets?.children.length && facets.matches(inUse))) return;
  const next = nextFacets;
  nextFacets = undefined;
  // They are of no use to another search.
  if (facets?.hasAttribute("data-stale")) refresh(next);
}
addEventListener("pointerover", refreshFacets);
addEventListener("focusin", refreshFacets);

/**
 * A result's id changes as records join it, but it keeps the members that it had.
 * @param {Element} one
 * @param {Element} other
 */
function isSameResult(one, other) {
  const keys = (/** @type {Element} */ item) => item.getAttribute("data-keys")?.split(" ") ?? [];
  return keys(one).some((key) => keys(other).includes(key));
}

/**
 * Shows what has joined a result, if that takes no more room.
 * @param {Element} old
 * @param {Element} next
 * @returns {boolean} Whether the page now shows `next`.
 */
function updateInPlace(old, next) {
  if (old.isEqualNode(next)) return true;
  if (old.contains(document.activeElement)) return false;
  const height = old.clientHeight;
  const copy = /** @type {Element} */ (next.cloneNode(true));
  old.replaceWith(copy);
  if (copy.clientHeight === height) return true;
  copy.replaceWith(old);
  return false;
}

/**
 * @param {Element} list
 * @param {Element[]} results
 * @param {number} most The length up to which the list may grow.
 * @returns {boolean} Whether the list is now just `results`.
 */
function append(list, results, most) {
  const shown = [...list.children];
  let isSame = shown.length <= results.length;
  results.forEach((result, position) => {
    const at = shown.findIndex((old) => old.isConnected && isSameResult(old, result));
    if (at >= 0) {
      isSame = updateInPlace(shown[at], result) && at === position && isSame;
      return;
    }
    isSame &&= position === list.children.length;
    if (list.children.length < most) list.append(result.cloneNode(true));
  });
  return isSame;
}

/**
 * The finished page's results are all appended, however long the list gets, since the next page
 * goes on after them.
 * @param {Document} page
 * @returns {boolean} False if either page has no list; nothing is done then.
 */
export function extend(page) {
  const answer = document.getElementById("answer");
  const list = document.getElementById("results");
  const next = page.getElementById("answer");
  if (!answer || !list || !next) return false;
  const isPreview = next.hasAttribute("data-preview");
  const wasEmpty = list.children.length === 0;
  const results = [...page.querySelectorAll("#results > *")];
  const isSame = append(list, results, isPreview ? Number(next.dataset.pageSize) : Infinity);

  for (const name of ["data-preview", "data-trouble"]) {
    answer.toggleAttribute(name, next.hasAttribute(name));
  }
  answer.dataset.link = next.dataset.link;
  document.getElementById("heading")?.replaceChildren(
    page.getElementById("heading")?.textContent ?? "");
  for (const id of ["status", "tools", "after"]) refresh(page.getElementById(id));
  page.querySelectorAll("#databases li[id]").forEach(refresh);
  const notes = page.getElementById("notes");
  if (wasEmpty) refresh(notes);
  else if (notes && !isPreview && !document.getElementById("notes")?.isEqualNode(notes)) {
    document.getElementById("after")?.prepend(...notes.cloneNode(true).childNodes);
  }
  document.getElementById("facets")?.setAttribute("data-stale", "");
  nextFacets = page.getElementById("facets") ?? undefined;
  refreshFacets();
  refresh(page.getElementById("offer"));
  document.getElementById("offer")?.toggleAttribute("hidden", isPreview || isSame);
  return true;
}
