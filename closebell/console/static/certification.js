// The running certification step, and the results so far.

import { h } from "./dom.js";
import { printable } from "./format.js";
import { watch } from "./live.js";
import { facts, note, panel, pending, state, table } from "./parts.js";

const COLUMNS = { Suite: "muted", Case: "", Result: "", Detail: "wrapped" };

export function certification() {
  const source = watch("/certification");
  const run = source.data;
  if (!run) return panel("Certification", null, pending(source));
  if (run.state === "idle") return howToStart();
  return [
    panel("Certification", verdict(run), progress(run), run.step && step(run)),
    panel("Results", null, h("div.scroll", table(COLUMNS, run.cases, (each) => [
      each.suite,
      h("span", { title: each.name }, each.title || each.name),
      state(each.result),
      printable(each.detail),
    ], (each) => ({ "aria-current": each.result === "running" || null })),
      run.not_run?.map(({ suite, why }) => note(h("b", suite), ` is not run: ${why}`)))),
  ];
}

function verdict(run) {
  if (run.state !== "finished") return state(run.state);
  return run.passed === run.total
    ? state("passed", "Finished: all passed") : state("failed", "Finished: not all passed");
}

function howToStart() {
  const session = watch("/sessions", "slow").data?.sessions[0]?.comp_id ?? "ID";
  return panel("Certification", null, h("div.prose",
    h("p", "No certification is running. To have your client taken through the cases, run:"),
    h("pre", `closebell certify --session ${session} --url ${location.origin}`),
    h("p", "Each step then shows here as it comes, with the results so far."),
    h("p.muted", "Closebell is not affiliated with Cboe, and its certificate is not Cboe's.")));
}

function progress({ session, sessions, passed, failed, skipped, total, cases }) {
  const left = cases.filter((each) => ["pending", "running"].includes(each.result)).length;
  return [
    facts({
      Session: sessions?.join(", ") || session,
      Passed: `${passed} of ${total}`,
      Failed: failed,
      Skipped: skipped,
      "To come": left,
    }),
    h("progress", { max: cases.length, value: cases.length - left, "aria-label": "Cases done" }),
  ];
}

function step({ step: current, cases }) {
  const found = cases.find((each) => each.suite === current.suite && each.name === current.case);
  return h("div.prose.step", { role: "group", "aria-label": "Running step" },
    h("p.muted", `${found?.title || current.case}: step ${current.index} of ${current.count}`),
    h("p.instruction", current.instruction),
    current.timeout > 0 && note(`The step may take ${current.timeout} seconds.`));
}
