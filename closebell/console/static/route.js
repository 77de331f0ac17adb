// The address holds the view and its choices, so that links, Back and reloading all work.

import { withQuery } from "./api.js";

export function route() {
  const [view, query] = location.hash.slice(1).split(/\?(.*)/);
  return { ...Object.fromEntries(new URLSearchParams(query)), view };
}

export const to = (view, choices = {}) => `#${withQuery(view, choices)}`;

/** This view, with some choices changed. */
export function here(changes) {
  const { view, ...choices } = route();
  return to(view, { ...choices, ...changes });
}

export function go(address) {
  location.hash = address;
}
