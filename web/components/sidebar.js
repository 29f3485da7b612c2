import { h, svg } from "../lib/dom.js";
import { THEMES, currentTheme, setTheme } from "../lib/theme.js";
import { menu } from "./field.js";
import { changeToken } from "./token-dialog.js";

/** A path, its label, and the outline of its icon. */
const SECTIONS = [
  ["/runs", "Runs", "M2 2v12h12M4.5 4c1 5 3 7 9 7.5"],
  ["/campaigns", "Campaigns", "M2 3.5h12M2 8h8M2 12.5h4"],
  ["/datasets", "Datasets", "M2 2h12v12H2zM2 7l5 1 2-6M7 8l2 6M8 11l6-3"],
  ["/jobs", "Jobs", "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM8 5v3l2 2"],
  ["/models", "Models", "M8 1.5 14 5v6l-6 3.5L2 11V5zM2 5l6 3.2L14 5M8 8.2v6.3"],
  ["/predict", "Predict", "M4 2.5v11L13 8z"],
  ["/api", "API", "M5 4 1.5 8 5 12M11 4l3.5 4-3.5 4M9 3 7 13"],
];

export function sidebar() {
  const links = SECTIONS.map(([path, label, d]) =>
    h(
      "a",
      { href: `#${path}` },
      svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d })),
      label,
    ),
  );
  const themes = THEMES.map((value) => ({ value, label: value[0].toUpperCase() + value.slice(1) }));
  const themeMenu = menu(
    { "aria-label": "Theme", onchange: (event) => setTheme(event.target.value) },
    themes,
    currentTheme(),
  );
  return h(
    "aside.sidebar",
    h("a.brand", { href: "#/runs" }, h("img", { src: "icon.svg", alt: "" }), "equigrain"),
    h("nav", { "aria-label": "Sections" }, links),
    h("div.settings", themeMenu, h("button", { onclick: changeToken }, "Token")),
  );
}

/**
 * @param {HTMLElement} element The sidebar.
 * @param {string} path
 */
export function markCurrent(element, path) {
  const section = `#/${path.split("/")[1]}`;
  for (const link of element.querySelectorAll("nav a"))
    link.ariaCurrent = link.getAttribute("href") === section ? "page" : null;
}
