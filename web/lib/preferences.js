// What the browser remembers. Where storage is switched off, values last until the next reload.

/** @typedef {"token" | "theme"} Preference */

/** @type {Map<Preference, string | null>} */
const unstored = new Map();

/** @param {Preference} name */
export function recall(name) {
  try {
    return unstored.get(name) ?? localStorage.getItem(`equigrain.${name}`);
  } catch {
    return null;
  }
}

/**
 * @param {Preference} name
 * @param {string | null} value Null forgets it.
 */
export function remember(name, value) {
  try {
    if (value === null) localStorage.removeItem(`equigrain.${name}`);
    else localStorage.setItem(`equigrain.${name}`, value);
  } catch {
    unstored.set(name, value);
  }
}
