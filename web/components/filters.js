// The controls above a list. Each starts from the address, and reports changes to it.
import { currentQuery } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { menu } from "./field.js";

/** @typedef {(changes: import("../lib/address.js").Query) => void} OnChange */

export const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];
const TYPING_PAUSE_MS = 200;

/**
 * @param {string} name
 * @param {string} noun
 * @param {Parameters<typeof menu>[1]} choices
 * @param {OnChange} onChange
 */
export const filterMenu = (name, noun, choices, onChange) =>
  menu(
    { "aria-label": noun, onchange: (event) => onChange({ [name]: event.target.value }) },
    [{ value: "", label: `Any ${noun.toLowerCase()}` }, ...choices],
    currentQuery().get(name),
  );

/**
 * Reports `q` when typing pauses. The key "/" moves to it.
 * @param {string} label
 * @param {OnChange} onChange
 */
export function searchBox(label, onChange) {
  let timer = 0;
  const box = h("input", {
    type: "search",
    "aria-label": label,
    placeholder: `${label} ( / )`,
    value: currentQuery().get("q"),
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(
        () => box.isConnected && onChange({ q: box.value.trim() }),
        TYPING_PAUSE_MS,
      );
    },
  });
  return box;
}
