import { linkButton } from "../components/buttons.js";
import { datasetChoice } from "../components/choices.js";
import { field, fieldGroup, numberField, parseList, priorityField } from "../components/field.js";
import { controlNamed, form } from "../components/form.js";
import { hyperparameterField } from "../components/hyperparameters.js";
import { live } from "../components/live.js";
import { pageHeader } from "../components/page.js";
import { emptyState } from "../components/states.js";
import { currentQuery, go } from "../lib/address.js";
import { get, getItems, send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";

/**
 * The menu of architectures, and the hyperparameters of the chosen one.
 * @param {Api["Architecture"][]} architectures
 */
function networkFields(architectures) {
  const standard = architectures.find((architecture) => architecture.default);
  const summary = h("span");
  const choices = architectures.map(({ name }) => name);
  const chooser = field("architecture", "Architecture", {
    choices,
    value: standard?.name,
    hint: summary,
    wide: true,
  });
  const hyperparameters = h("div.contents");
  function show() {
    const chosen = architectures.find(
      ({ name }) => name === controlNamed(chooser, "architecture").value,
    );
    fill(summary, chosen?.summary);
    fill(hyperparameters, chosen?.hyperparameters.map(hyperparameterField));
  }
  chooser.onchange = show;
  show();
  const seed = numberField("seed", h("code", "seed"), {
    standard: 1,
    hint: "The same seed gives the same run.",
  });
  return fieldGroup("Network and training", chooser, hyperparameters, seed);
}

/**
 * @param {Api["Dataset"][]} datasets
 * @param {Api["Architecture"][]} architectures
 */
function runForm(datasets, architectures) {
  const chooser = numberField("dataset_id", "Dataset", {
    choices: datasets.map(datasetChoice),
    value: currentQuery().get("dataset_id"),
    hint: "It need not be finished.",
  });
  const network = h("div.contents");
  /** @type {string | undefined} */
  let shownBehaviour = "";
  function showNetwork() {
    const id = Number(controlNamed(chooser, "dataset_id").value);
    const behaviour = datasets.find((dataset) => dataset.id === id)?.behaviour;
    if (behaviour === shownBehaviour) return;
    shownBehaviour = behaviour;
    fill(
      network,
      networkFields(architectures.filter((one) => !behaviour || one.behaviour === behaviour)),
    );
  }
  chooser.onchange = showNetwork;
  showNetwork();

  return form({
    content: [
      fieldGroup(
        "Run",
        chooser,
        field("name", "Name"),
        field("tags", "Tags", { parse: parseList, hint: "With commas between them." }),
        priorityField(),
      ),
      network,
    ],
    submit: "Queue run",
    action: async (values) => go(`/runs/${(await send("post", "/runs", {}, values)).id}`),
  });
}

export const newRunView = () => [
  pageHeader({
    parent: "Runs",
    title: "New run",
    summary: "An empty field takes the default that it shows.",
  }),
  h(
    "div.panel.sheet",
    live({
      load: () => Promise.all([getItems("/datasets"), get("/architectures")]),
      render: ([datasets, architectures]) =>
        datasets.length
          ? runForm(datasets, architectures.items)
          : emptyState(
              "A run needs a dataset",
              "Generate one first.",
              linkButton("New dataset", "#/datasets/new", "primary"),
            ),
    }),
  ),
];
