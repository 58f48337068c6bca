// Finds and makes elements. Text only ever becomes text.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (found instanceof type) return found;
  throw new Error(`the page lacks ${selector}`);
}

/** @param {string} id */
export const byId = (id) => find(`#${id}`, HTMLElement);
/** @param {string} id */
export const buttonOf = (id) => find(`#${id}`, HTMLButtonElement);
/** @param {string} id */
export const inputOf = (id) => find(`#${id}`, HTMLInputElement);
/** @param {string} id */
export const selectOf = (id) => find(`#${id}`, HTMLSelectElement);

/** @param {Child[]} children */
const present = (children) => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...present(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {string} text
 * @param {() => unknown} action
 * @param {Record<string, string>} [attributes]
 */
export function button(text, action, attributes = {}) {
  const made = html("button", { type: "button", class: "button", ...attributes }, text);
  made.addEventListener("click", action);
  return made;
}

/** @param {string[]} marks */
export const classesOf = (marks) => marks.map((mark) => `is-${mark}`).join(" ");

/** @param {string} text */
export const hint = (text) => html("p", { class: "hint" }, text);

/**
 * Replaces the content. The focus stays on the element with the same data-key, or else in the
 * container, so that the keyboard never falls back to the top of the page.
 * @param {HTMLElement} container
 * @param {Child[]} children
 */
export function redraw(container, ...children) {
  const hadFocus = container.contains(document.activeElement);
  const key = document.activeElement?.getAttribute("data-key");
  container.replaceChildren(...present(children));
  if (!hadFocus) return;
  const same = key && container.querySelector(`[data-key="${CSS.escape(key)}"]`);
  (same instanceof HTMLElement ? same : container).focus({ preventScroll: true });
}

/**
 * @param {HTMLFormElement} form
 * @param {() => unknown} action Its failure is shown in the form, if that has a place for one.
 */
export function onSubmit(form, action) {
  let busy = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    const fault = form.querySelector(".fault");
    fault?.replaceChildren();
    try {
      await action();
    } catch (error) {
      if (fault) fault.textContent = reason(error);
      else report(error);
    }
    busy = false;
  });
}

/** @param {string} text As the gateway words it: with a small first letter. */
export function sentence(text) {
  return /^[a-z]+[ ,]/.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
}

/** @param {unknown} error */
export const reason = (error) => sentence(error instanceof Error ? error.message : `${error}`);

/** @param {string} text For screen readers. */
export function announce(text) {
  byId("announcer").textContent = text;
}

/**
 * Shows a message until it is closed or replaced. Without a text, it closes the present one.
 * @param {string} [text]
 * @param {boolean} [isFault]
 * @param {Child[]} actions
 */
export function tell(text, isFault = false, ...actions) {
  const box = byId("message");
  box.classList.toggle("is-fault", isFault);
  box.replaceChildren();
  if (text) redraw(box, html("p", {}, text), ...actions, button("Close", () => tell()));
}

/** @param {unknown} error */
export function report(error) {
  tell(reason(error), true);
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} [several]
 */
export const counted = (count, one, several = `${one}s`) =>
  `${count} ${count === 1 ? one : several}`;

/** @param {string} text Becomes a name such as "first-line". */
export function slug(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/([a-z])([A-Z])/g, "$1-$2")
    .toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "");
}
