import { predictButton } from "../components/checkpoint-actions.js";
import { evaluationPlots } from "../components/evaluation-plots.js";
import { jobNotice, statusBadge } from "../components/job-status.js";
import { live, paceOf } from "../components/live.js";
import { metricsTable } from "../components/metrics-table.js";
import { linkTo, pageHeader, panel, phrases } from "../components/page.js";
import { notice } from "../components/states.js";
import { get } from "../lib/api.js";
import { count, moment } from "../lib/format.js";

/** @param {string} id */
async function loadEvaluation(id) {
  const evaluation = await get("/evaluations/{id}", { id });
  const [job, dataset, checkpoint] = await Promise.all([
    get("/jobs/{id}", { id: evaluation.job_id }),
    get("/datasets/{id}", { id: evaluation.dataset_id }),
    get("/checkpoints/{id}", { id: evaluation.checkpoint_id }),
  ]);
  return { evaluation, job, dataset, checkpoint };
}

/** @param {string} id */
export const evaluationView = (id) =>
  live({
    load: () => loadEvaluation(id),
    every: ({ evaluation }) => paceOf(evaluation),
    render({ evaluation, job, dataset, checkpoint }) {
      const { metrics, baselines = {}, split, samples, warned_samples: warned } = evaluation;
      return [
        pageHeader({
          title: `Evaluation ${id}`,
          badge: statusBadge(evaluation),
          summary: phrases(
            [
              `Checkpoint ${checkpoint.id} (${checkpoint.architecture}) on `,
              linkTo("dataset", dataset.id, dataset.name),
            ],
            checkpoint.run_id && ["from ", linkTo("run", checkpoint.run_id)],
            moment(evaluation.created_at),
          ),
          actions: predictButton(checkpoint.id),
        }),
        jobNotice(job),
        !!warned &&
          notice(
            "warning",
            "Unlike the training data",
            `${count(warned)} of ${count(samples)} predictions carry a warning.`,
          ),
        metrics && [
          panel("Errors and baselines", metricsTable({ [split]: metrics }, baselines)),
          evaluationPlots(evaluation),
        ],
      ];
    },
  });
