// A region that loads its data, shows it, and keeps it fresh for as long as it is on the page.
//
// Regions nest. When the outer one is drawn again, an inner one with the same `key` stays, and
// loads again only if its `version` differs.
import { fill } from "../lib/dom.js";
import { morph } from "../lib/morph.js";
import { Problem } from "../lib/problem.js";
import { failedState, loadingState } from "./states.js";

/**
 * @template Data
 * @typedef {object} Source
 * @property {(previous: any) => Promise<Data>} load Gets the data shown so far, if any.
 * @property {(data: Data) => Content} render
 * @property {(data: Data) => number} [every] Seconds until the next load. Without it, none follows.
 * @property {string} [key]
 * @property {unknown} [version]
 */

const RETRY_SECONDS = 3;

export class LiveRegion extends HTMLElement {
  /** @type {Source<any>} */
  source = { load: async () => null, render: () => null };
  /** @type {{data: unknown} | null} Null while a state stands in for the content. */
  #shown = null;
  #latest = 0;
  #timer = 0;

  connectedCallback() {
    if (!this.#shown) fill(this, loadingState());
    this.refresh();
  }

  disconnectedCallback() {
    clearTimeout(this.#timer);
    this.#latest++;
  }

  /** @param {LiveRegion} next */
  adopt({ source }) {
    const changed = source.version !== this.source.version;
    this.source = source;
    if (changed) this.refresh();
  }

  /** Loads again. If the server is away, what is shown stays, unless it is `outdated`. */
  async refresh({ outdated = false } = {}) {
    const ticket = ++this.#latest;
    clearTimeout(this.#timer);
    if (outdated) this.ariaBusy = "true";
    try {
      const data = await this.source.load(this.#shown?.data);
      if (ticket === this.#latest) this.#show(data);
    } catch (error) {
      if (ticket === this.#latest) this.#fail(Problem.from(error));
    }
  }

  /** @param {unknown} data */
  #show(data) {
    (this.#shown ? morph : fill)(this, this.source.render(data));
    this.#shown = { data };
    this.ariaBusy = null;
    if (this.source.every) this.#refreshIn(this.source.every(data));
  }

  /** @param {Problem} problem */
  #fail(problem) {
    const { status = -1 } = problem;
    if (status === 0 || status === 429 || status >= 500) this.#refreshIn(RETRY_SECONDS);
    if (status === 0 && this.#shown && !this.ariaBusy) return;
    this.#shown = this.ariaBusy = null;
    morph(
      this,
      failedState(problem, () => this.refresh()),
    );
  }

  /** @param {number} seconds */
  #refreshIn(seconds) {
    const due = () => (document.hidden ? this.#refreshIn(1) : this.refresh());
    this.#timer = setTimeout(due, 1000 * seconds);
  }
}

customElements.define("live-region", LiveRegion);

/**
 * @template Data
 * @param {Source<Data>} source
 */
export function live(source) {
  const region = Object.assign(new LiveRegion(), { source });
  if (source.key) region.dataset.key = source.key;
  return region;
}

/** Refreshes at once every region that follows the server, after something was changed there. */
export function refreshFollowers() {
  for (const region of document.querySelectorAll("live-region"))
    if (region instanceof LiveRegion && region.source.every) region.refresh();
}

/** @param {{status: string}} work */
export const isActive = ({ status }) => status === "queued" || status === "running";

/**
 * Seconds between looks at this work.
 * @param {{status: string}[]} work
 */
export const paceOf = (...work) => (work.some(isActive) ? 1.5 : 10);
