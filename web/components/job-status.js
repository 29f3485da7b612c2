// How a job stands, and the buttons that steer it.
import { send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { duration } from "../lib/format.js";
import { actionButton } from "./buttons.js";
import { isActive } from "./live.js";
import { linkTo, phrases } from "./page.js";
import { notice } from "./states.js";

/** @param {{status: string}} work */
export const statusBadge = ({ status }) => h(`span.status.${status}`, status);

/** @param {Api["Job"]} job */
export const progressBar = ({ progress }) =>
  h(
    "span.progress",
    h("progress", { max: 1, value: progress, "aria-label": "Progress" }),
    `${Math.floor(100 * progress)}\u202f%`,
  );

/**
 * @param {Api["Job"]} job
 * @returns {Content}
 */
export function activity({ status, message, waits_for: others }) {
  if (status !== "queued") return message;
  if (others.length === 0) return "Waiting for a free worker";
  return ["Waiting for a worker, after ", phrases(...others.map((id) => linkTo("job", id)))];
}

/**
 * Cancel or Resume, whichever applies.
 * @param {Api["Job"]} job
 * @param {string} [style]
 */
export function jobButton(job, style) {
  const { id } = job;
  if (isActive(job))
    return actionButton("Cancel", () => send("post", "/jobs/{id}/cancel", { id }), style);
  if (job.status === "succeeded") return null;
  return actionButton("Resume", () => send("post", "/jobs/{id}/resume", { id }), style);
}

/**
 * Heads the view of something whose job has not succeeded.
 * @param {Api["Job"] | null} job
 */
export function jobNotice(job) {
  if (!job || job.status === "succeeded") return null;
  const resume = jobButton(job, "small");
  if (job.status === "failed")
    return notice("error", "The job failed", h("span", job.error ?? "Its log says why."), resume);
  if (job.status === "cancelled")
    return notice(
      "plain",
      "The job was cancelled",
      h("span", "It can go on from what it stored."),
      resume,
    );
  const left = job.seconds_left != null && `about ${duration(job.seconds_left)} left`;
  return h(
    "div.notice.plain",
    { "data-key": "progress" },
    progressBar(job),
    h("span", phrases(activity(job), left)),
    jobButton(job, "small"),
  );
}
