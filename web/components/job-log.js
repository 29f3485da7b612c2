import { getItems } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { clock, count } from "../lib/format.js";
import { live, paceOf } from "./live.js";
import { panel } from "./page.js";

const MOST_LINES = 2000;

/** @param {Api["LogLine"][]} lines */
function logLines(lines) {
  if (lines.length === 0) return h("p.quiet", "Nothing has been logged yet.");
  const shown = lines.map(({ id, time, message }) =>
    h("li", { "data-key": id }, h("time", { title: time }, clock(time)), h("span", message)),
  );
  return [
    h("div.log", { tabindex: 0, role: "log" }, h("ol", shown)),
    lines.length === MOST_LINES && h("p.note", `The last ${count(MOST_LINES)} lines.`),
  ];
}

/** @param {Api["Job"]} job */
export const jobLog = (job) =>
  panel(
    "Log",
    live({
      version: job.status,
      /** @param {Api["LogLine"][]} known */
      async load(known = []) {
        const after = { id: job.id, cursor: known.at(-1)?.id };
        return [...known, ...(await getItems("/jobs/{id}/log", after, Infinity))].slice(
          -MOST_LINES,
        );
      },
      render: logLines,
      every: () => 2 * paceOf(job),
    }),
  );
