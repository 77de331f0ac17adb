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
    const inUse = subject === this.#subject && latest.length ? this.#rowInUse() : undefined;
    this.holding = inUse !== undefined && !latest.some((row) => `${this.keyOf(row)}` === inUse);
    this.#subject = subject;
    if (!this.holding) this.#rows = latest;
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

  #rowInUse() {
    const list = document.getElementById(this.id);
    if (!list) return undefined;
    const selection = getSelection();
    const selected = selection.isCollapsed ? null : selection.anchorNode;
    const rows = [...list.querySelectorAll("[data-row]")];
    const row =
      rows.find((each) => each.contains(selected)) ??
      rows.find((each) => each.contains(document.activeElement)) ??
      (list.scrollTop > 0 ? rows.find((each) => each.offsetTop >= list.scrollTop) : undefined);
    return row?.dataset.row;
  }
}
