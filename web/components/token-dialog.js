import { showAgain } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { recall, remember } from "../lib/preferences.js";
import { formDialog } from "./dialog.js";
import { field } from "./field.js";
import { notice } from "./states.js";

/** @param {string} text */
function parseToken(text) {
  if (/^[!-~]+$/.test(text)) return text;
  throw new RangeError("A token is one word of letters and digits.");
}

/**
 * @param {Content} preface
 * @param {boolean} required
 */
const tokenDialog = (preface, required) =>
  formDialog({
    title: "Access token",
    content: [
      preface,
      field("token", "Token", {
        type: "password",
        required,
        parse: parseToken,
        hint: [
          h("code", "equigrain token create NAME --db FILE"),
          " makes one. This browser keeps it.",
        ],
      }),
    ],
    submit: "Save",
    action: async ({ token }) => remember("token", token ?? null),
  });

/** @type {Promise<boolean> | null} All the requests that wait for a token share one dialog. */
let asking = null;

/** @param {boolean} refused Whether a token was sent, in vain. */
export function askForToken(refused) {
  const preface = refused
    ? notice("error", "The server does not know that token, or it was revoked.")
    : h("p", "This server answers only to those who have a token.");
  return (asking ??= tokenDialog(preface, true).finally(() => (asking = null)));
}

/** Lets the token be replaced or forgotten. */
export async function changeToken() {
  const preface = recall("token")
    ? "A token is kept. Enter another, or leave the field empty to forget it."
    : "No token is kept. A server needs one only after its first has been made.";
  if (await tokenDialog(h("p", preface), false)) showAgain();
}
