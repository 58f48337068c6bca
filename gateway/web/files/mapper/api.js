// Calls the gateway. docs/guides/mapper.md describes the calls.

/**
 * @typedef {{source: string, attribute: string, join?: string}} Mapping
 * @typedef {"indexes" | "paths" | "marc21" | "unimarc"} List
 * @typedef {{action: string, name: string, to?: string, label?: string, kind?: string}} Edit
 * @typedef {{database: string, url?: string, title: string, syntax: string,
 *   record_element: string, rules: string[], lattice: Edit[], versions: Record<string, string>}
 *   & Partial<Record<List, Mapping[]>>} Draft
 * @typedef {{name: string, label: string, parents: string[], cql: string[], standard: boolean,
 *   searchable: boolean}} Attribute
 * @typedef {{draft: Draft, protocol: string, address: string, own_crosswalk: boolean,
 *   other_rules: {name: string, file: string}[], attributes: Attribute[],
 *   problems: string[]}} Opened
 * @typedef {{name: string, least: number, most: number | null}} RuleFunction
 * @typedef {{read_only: string | null, body_bytes: number, problems: string[],
 *   databases: {id: string, title: string}[], functions: RuleFunction[]}} Overview
 * @typedef {{label: string, source: string, clue: string, description: string, samples: string[],
 *   records: number, children: Source[]}} Source
 * @typedef {{tree: Source, cut: boolean, element: string, elements: string[]}} Structure
 * @typedef {Structure & {kind: string, built_in: boolean, query: string,
 *   records: string[]}} Samples
 * @typedef {Structure & {unread: string[]}} Schema
 * @typedef {{indexes: {name: string, label: string}[], schemas: string[]}} Offer
 * @typedef {{attribute: string, confidence: number, reason: string}} Suggestion
 * @typedef {{error?: string, fidelity: string, sent: string, notes: string[],
 *   conditions: {attribute: string, term: string, operation: string, fields: string[],
 *   rules?: string[], notes: string[]}[]}} Plan
 * @typedef {{error?: string, title: string, authors: string[], year: number | null,
 *   publisher?: string, warnings: string[], values: {attribute: string, text: string}[]}} Reading
 * @typedef {{problems: string[], notes: string[], files: string[], attributes: Attribute[],
 *   stylesheet?: string, plan?: Plan, record?: Reading}} Preview
 */

export const ROOT = document.documentElement.dataset.root ?? "./";

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * A missing login also raises the event "loggedout" on the document.
 * @param {string} path Below /admin.
 * @param {object | Blob} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function call(path, body = {}, signal = undefined) {
  const isFile = body instanceof Blob;
  const response = await fetch(`${ROOT}admin/${path}`, {
    method: "POST",
    headers: {
      "X-Latticegate-Admin": "1",
      "Content-Type": isFile ? "application/octet-stream" : "application/json",
    },
    body: isFile ? body : JSON.stringify(body),
    signal,
  }).catch(() => {
    throw new Refusal("the gateway does not answer; check that it is running", 0);
  });
  const text = await response.text();
  const isJson = response.headers.get("Content-Type")?.includes("json");
  if (response.ok) return isJson ? JSON.parse(text) : undefined;
  if (response.status === 401) document.dispatchEvent(new Event("loggedout"));
  throw new Refusal(isJson ? JSON.parse(text).error.message : text, response.status);
}
