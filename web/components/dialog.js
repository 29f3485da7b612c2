import { h } from "../lib/dom.js";
import { form } from "./form.js";

/**
 * Shows a form over the page until it is cancelled or its action succeeds.
 * @param {{title: string} & import("./form.js").FormOptions} options
 * @returns {Promise<boolean>} Whether the action succeeded.
 */
export function formDialog({ title, action, ...options }) {
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-label": title },
    h("h2", title),
    form({
      ...options,
      action: (values) => action(values).then(() => dialog.close("done")),
      cancel: h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
    }),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
  });
}
