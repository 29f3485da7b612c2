// A list that the server gives a page at a time. The page's cursor is part of the address.
import { currentQuery, updateQuery } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { live } from "./live.js";

const PAGE_SIZE = 50;

/**
 * @template Item
 * @param {object} list
 * @param {(paging: {cursor: string | null, limit: number}) =>
 *   Promise<{items: Item[], next: string | null, total?: number}>} list.load
 * @param {(items: Item[]) => Content} list.render
 * @param {() => Content} list.empty
 * @param {(items: Item[]) => number} list.every
 */
export function listing({ load, render, empty, every }) {
  /** @type {(string | null)[]} The cursors of the pages that led here; null is the first page's. */
  let trail = [];

  /**
   * @param {string | null} cursor
   * @param {(string | null)[]} before
   */
  function turnTo(cursor, before) {
    trail = before;
    updateQuery({ cursor });
    region.refresh({ outdated: true });
  }

  /** @param {{items: Item[], next: string | null, total?: number, cursor: string | null}} page */
  function pager({ items, next, total, cursor }) {
    const skipped = !cursor || trail[0] === null ? trail.length * PAGE_SIZE : null;
    const range =
      skipped === null
        ? `${items.length} shown`
        : `${count(skipped + 1)}–${count(skipped + items.length)}`;
    const back = () => turnTo(trail.at(-1) ?? null, trail.slice(0, -1));
    const forward = () => turnTo(next, [...trail, cursor]);
    return h(
      "nav.pager",
      { "aria-label": "Pages" },
      h("span", range, total !== undefined && ` of ${count(total)}`),
      (cursor || next) && [
        h(
          "button",
          { disabled: !cursor, onclick: back },
          cursor && !trail.length ? "First" : "Previous",
        ),
        h("button", { disabled: !next, onclick: forward }, "Next"),
      ],
    );
  }

  const region = live({
    async load() {
      const cursor = currentQuery().get("cursor");
      return { ...(await load({ cursor, limit: PAGE_SIZE })), cursor };
    },
    render: (page) =>
      page.items.length || page.cursor ? [render(page.items), pager(page)] : empty(),
    every: (page) => every(page.items),
  });

  return {
    element: h("div.panel.flush", region),
    refresh: () => region.refresh(),
    /**
     * Changes the search in the address, and shows its first page.
     * @param {import("../lib/address.js").Query} changes
     */
    search(changes) {
      updateQuery(changes);
      turnTo(null, []);
    },
  };
}
