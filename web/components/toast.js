import { h } from "../lib/dom.js";

export const toasts = h("div.toasts", { "aria-live": "polite" });

/**
 * A short message in a corner. Only one of success goes away by itself.
 * @param {"success" | "warning" | "error"} tone
 * @param {Content} message
 */
export function toast(tone, message) {
  function dismiss() {
    element.remove();
  }
  const element = h(
    `div.notice.${tone}`,
    h("span", message),
    h("button.small", { onclick: dismiss }, "Dismiss"),
  );
  toasts.replaceChildren(element);
  if (tone === "success") setTimeout(dismiss, 6000);
}
