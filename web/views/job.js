import { dialogButton } from "../components/buttons.js";
import { numberField } from "../components/field.js";
import { jobLog } from "../components/job-log.js";
import { jobNotice, statusBadge } from "../components/job-status.js";
import { subjectLink, withSubjects } from "../components/job-subject.js";
import { live, paceOf } from "../components/live.js";
import { columns, facts, linkTo, pageHeader, panel, phrases } from "../components/page.js";
import { get, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { moment, timeTaken } from "../lib/format.js";

/** @param {Api["Job"]} job */
const priorityButton = ({ id, priority }) =>
  dialogButton("Change priority", () => ({
    title: `Priority of job ${id}`,
    content: numberField("priority", "Priority", {
      value: priority,
      required: true,
      hint: "Higher goes first.",
    }),
    submit: "Save",
    action: (values) => send("patch", "/jobs/{id}", { id }, values),
  }));

/** @param {import("../components/job-subject.js").NamedJob} job */
const details = (job) =>
  facts({
    Kind: job.kind,
    Makes: subjectLink(job),
    "Waits for":
      job.waits_for.length > 0 && phrases(...job.waits_for.map((id) => linkTo("job", id))),
    Priority: job.priority,
    Attempts: job.attempt,
    Created: moment(job.created_at),
    Started: moment(job.started_at),
    Finished: moment(job.finished_at),
    "Time taken": timeTaken(job),
  });

/** @param {string} id */
export const jobView = (id) =>
  live({
    load: async () => withSubjects([await get("/jobs/{id}", { id })]),
    every: (jobs) => paceOf(...jobs),
    render: ([job]) => [
      pageHeader({
        parent: "Jobs",
        title: `Job ${job.id}`,
        badge: statusBadge(job),
        actions: job.status === "queued" && priorityButton(job),
      }),
      jobNotice(job),
      columns("wide-first", jobLog(job), panel("Details", details(job))),
      job.result && panel("Result", h("pre", { tabindex: 0 }, JSON.stringify(job.result, null, 2))),
    ],
  });
