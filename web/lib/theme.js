// Light, dark, or whatever the system prefers. The colours are in styles/theme.css.
import { h } from "./dom.js";
import { recall, remember } from "./preferences.js";

export const THEMES = ["system", "light", "dark"];

/** Sends "change" when the colours have changed, for what is painted on a canvas. */
export const themeEvents = new EventTarget();

const announce = () => themeEvents.dispatchEvent(new Event("change"));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", announce);

export const currentTheme = () => recall("theme") ?? THEMES[0];

/** @param {string} theme */
export function setTheme(theme) {
  remember("theme", theme);
  document.documentElement.dataset.theme = theme;
  announce();
}

/**
 * The colour that the class `ink-NAME` has now.
 * @param {string | number} name
 */
export function ink(name, opacity = 1) {
  const probe = document.body.appendChild(h(`i.ink-${name}`));
  const [red, green, blue] = getComputedStyle(probe).color.match(/[\d.]+/g) ?? [];
  probe.remove();
  return `rgba(${red}, ${green}, ${blue}, ${opacity})`;
}
