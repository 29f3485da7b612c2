// The addresses of the views. People keep links to them, so one that was released stays.
import { pageHeader } from "./components/page.js";
import { emptyState } from "./components/states.js";
import { h } from "./lib/dom.js";
import { campaignView } from "./views/campaign.js";
import { campaignsView } from "./views/campaigns.js";
import { compareView } from "./views/compare.js";
import { datasetView } from "./views/dataset.js";
import { datasetsView } from "./views/datasets.js";
import { evaluationView } from "./views/evaluation.js";
import { jobView } from "./views/job.js";
import { jobsView } from "./views/jobs.js";
import { modelView } from "./views/model.js";
import { modelsView } from "./views/models.js";
import { newCampaignView } from "./views/new-campaign.js";
import { newDatasetView } from "./views/new-dataset.js";
import { newRunView } from "./views/new-run.js";
import { predictView } from "./views/predict.js";
import { referenceView } from "./views/reference.js";
import { runView } from "./views/run.js";
import { runsView } from "./views/runs.js";

/** @type {[RegExp, (name: string) => Content][]} A view gets what its pattern captures. */
const ROUTES = [
  [/^\/runs$/, runsView],
  [/^\/runs\/new$/, newRunView],
  [/^\/runs\/compare$/, compareView],
  [/^\/runs\/(\d+)$/, runView],
  [/^\/evaluations\/(\d+)$/, evaluationView],
  [/^\/campaigns$/, campaignsView],
  [/^\/campaigns\/new$/, newCampaignView],
  [/^\/campaigns\/(\d+)$/, campaignView],
  [/^\/datasets$/, datasetsView],
  [/^\/datasets\/new$/, newDatasetView],
  [/^\/datasets\/(\d+)$/, datasetView],
  [/^\/jobs$/, jobsView],
  [/^\/jobs\/(\d+)$/, jobView],
  [/^\/models$/, modelsView],
  [/^\/models\/(\w[\w.-]*)$/, modelView],
  [/^\/predict$/, predictView],
  [/^\/api$/, referenceView],
];

/**
 * @param {string} path
 * @returns {Content}
 */
export function viewAt(path) {
  for (const [pattern, view] of ROUTES) {
    const found = pattern.exec(path);
    if (found) return view(found[1]);
  }
  return [
    pageHeader({ title: "No such page" }),
    emptyState(
      `There is nothing at ${path}`,
      "Check the address, or start from the list of runs.",
      h("a.button", { href: "#/runs" }, "Show the runs"),
    ),
  ];
}
