// Stored things as the entries of a menu.

/** @param {Api["Dataset"]} dataset */
export const datasetChoice = ({ id, name, behaviour, status }) => ({
  value: id,
  label: `${name} (#${id}, ${behaviour}${status === "succeeded" ? "" : `, ${status}`})`,
});

/** @param {Api["Run"]} run */
export const runChoice = ({ id, name, architecture, status }) => ({
  value: id,
  label: `${name} (#${id}, ${architecture}${status === "succeeded" ? "" : `, ${status}`})`,
});
