import { get, hooks } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { clock } from "../lib/format.js";

const PROBE_MS = 3000;

/** Says so while the server does not answer, and since when the page may be out of date. */
export function connectionBanner() {
  const banner = h("div.connection", { role: "alert", hidden: true });
  let lastContact = Date.now();
  let probe = 0;
  hooks.onContact = (reachable) => {
    clearTimeout(probe);
    if (reachable) lastContact = Date.now();
    else probe = setTimeout(() => get("/health").catch(() => {}), PROBE_MS);
    if (banner.hidden === reachable) return;
    banner.hidden = reachable;
    fill(
      banner,
      h("strong", "The server does not answer."),
      ` What you see is from ${clock(lastContact)} or before. Check that “equigrain serve” is`,
      " running; the page reconnects by itself.",
    );
  };
  return banner;
}
