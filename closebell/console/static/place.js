// A list of the latest rows moves on, but never from under the row that somebody is reading.

import { h } from "./dom.js";
import { redraw } from "./live.js";
import { button } from "./parts.js";

export class Place {
  #rows = [];
  #subject;
  holding = false;

  /** `id` is that of the scrolling element, whose rows carry `data-row`. */
  constructor(id, keyOf) {
    Object.assign(this, { id, keyOf });
  }

  /** The rows to show. A new `subject`, such as another filter, starts afresh. */
  rows(latest, subject) {
    const places = new Map(latest.map((row, place) => [`${this.keyOf(row)}`, place]));
    const placeOf = (row) => places.get(`${this.keyOf(row)}`);
    const list = subject === this.#subject && document.getElementById(this.id);
    this.#subject = subject;
    this.holding = false;
    if (list && latest.length && this.#rows.length) {
      const inUse = rowInUse(list);
      const wouldShift = list.scrollTop > 0 && placeOf(this.#rows[0]) !== 0;
      this.holding = wouldShift || (inUse !== undefined && !places.has(inUse));
    }
    if (this.holding) {
      // The same rows, brought up to date where they can be, and any older ones after them.
      const older = latest.slice((placeOf(this.#rows.at(-1)) ?? latest.length) + 1);
      this.#rows = [...this.#rows.map((row) => latest[placeOf(row)] ?? row), ...older];
    } else {
      this.#rows = latest;
    }
    return this.#rows;
  }

  notice() {
    const release = () => {
      this.#subject = undefined;
      document.getElementById(this.id).scrollTop = 0;
      redraw();
    };
    return this.holding && h("span.holding", "Holding your place ", button("Show latest", release));
  }
}

function rowInUse(list) {
  const selection = getSelection();
  const node = selection.isCollapsed ? document.activeElement : selection.anchorNode;
  const row = (node?.closest ? node : node?.parentElement)?.closest("[data-row]");
  return list.contains(row ?? null) ? row.dataset.row : undefined;
}
