// Keeps fresh what the page shows, and nothing else. The API shares its thread with the FIX
// path, so requests go one at a time, and the longer one took, the later it is asked again.

import { call } from "./api.js";

const REST = 50; // times as long as the answer took
const PACES = {
  // The shortest and the longest pause, in milliseconds.
  live: [1000, 5000],
  slow: [3000, 15_000],
  scan: [1000, 30_000], // may read a whole table, in which case it is slow, and so rests long
  search: [5000, 60_000],
  rare: [30_000, 30_000],
};
const RETRY = 1000;
const TOGETHER = 200; // requests due this close share a round, and so one redraw

let sources = new Map(); // by path
let wanted = new Map();
let draw = () => {};
let timer, polling;

/** `lost` is the refusal that cut the page off (no answer, or no token), and `since` is when. */
export const link = { lost: null, since: null };

/**
 * For a view to call while it is drawn: the latest `{data, error, at}` of a GET, empty at first.
 * With a `stamp`, which stands for the answer's content, it rests for as long as that is the same.
 */
export function watch(path, pace = "live", stamp = undefined) {
  const source = wanted.get(path) ?? sources.get(path) ?? { path, due: 0, askedAt: 0 };
  wanted.set(path, Object.assign(source, { pace, stamp }));
  return source;
}

export function start(drawPage) {
  draw = drawPage;
  document.addEventListener("visibilitychange", schedule);
  redraw();
}

export function redraw() {
  wanted = new Map();
  draw();
  sources = wanted;
  schedule();
}

/** Asks for everything again at once, as after a change. */
export function refresh() {
  for (const source of sources.values()) source.due = 0;
  redraw();
}

function dueAt(source) {
  const unchanged = source.due && source.stamp !== undefined && source.stamp === source.answered;
  return unchanged ? Math.max(source.due, source.askedAt + PACES.slow[1]) : source.due;
}

function schedule() {
  clearTimeout(timer);
  if (polling || document.hidden) return;
  const wait = Math.min(...[...sources.values()].map(dueAt)) - performance.now();
  timer = setTimeout(poll, link.lost ? RETRY : wait);
}

async function poll() {
  polling = true;
  const soon = performance.now() + TOGETHER;
  try {
    for (const source of [...sources.values()]) {
      if (sources.has(source.path) && (link.lost || dueAt(source) <= soon)) await ask(source);
      if (link.lost) break;
    }
  } finally {
    polling = false;
    redraw();
  }
}

async function ask(source) {
  const { stamp } = source;
  source.askedAt = performance.now();
  source.due = Infinity;
  try {
    Object.assign(source, { data: await call("GET", source.path), error: null });
  } catch (refusal) {
    if (refusal.status === 0 || refusal.status === 401) {
      Object.assign(link, { lost: refusal, since: link.since ?? new Date() });
      source.due = 0;
      return;
    }
    Object.assign(source, { data: undefined, error: refusal.message });
  }
  Object.assign(source, { at: performance.now(), answered: stamp });
  if (link.lost) {
    Object.assign(link, { lost: null, since: null });
    for (const other of sources.values()) if (other !== source) other.due = 0;
  }
  const [shortest, longest] = PACES[source.pace];
  const pause = Math.min(Math.max((source.at - source.askedAt) * REST, shortest), longest);
  if (source.due) source.due = source.at + pause; // unless it was refreshed on the way
}
