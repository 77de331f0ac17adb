"""Shows a run as it goes: in the terminal, and on the API for harnesses and the console."""

import time
from textwrap import indent

import typer

from closebell.certification.results import CaseResult, Run
from closebell.client import Client, Json
from closebell.scenarios.printing import for_terminal

_REPORT_EVERY = 2  # seconds; the venue takes a long silence to mean that certify has died
_PROMPT_AFTER = 0.5  # a harness is quicker than this, and needs no prompt
_VERDICTS = {"passed": ("PASS", "green"), "failed": ("FAIL", "red"), "skipped": ("SKIP", "yellow")}
_CASE_KEYS = ("suite", "name", "title", "result", "detail")


class Progress:
    def __init__(self, client: Client, run: Run) -> None:
        self.client = client
        self.run = run
        self.view: Json | None = None  # the harness's latest, if it offers any
        self.step: Json | None = None
        self._steps = 0
        self._published = self._began = 0.0
        self._prompted = False

    def begin_step(self, step: Json) -> None:
        self._steps += 1
        self.step = {"id": f"{self.run.id}-{self._steps}", **step}
        self._began, self._prompted = time.monotonic(), False
        if step["action"]:  # any other step is over at once, or is published as it waits
            self.publish()

    def keep_waiting(self) -> None:
        now = time.monotonic()
        if self.step and not self._prompted and now - self._began > _PROMPT_AFTER:
            self._prompted = True
            prompt = f"{self.step['session']}: {self.step['instruction']}"
            typer.secho(f"  ..  {for_terminal(prompt)}", fg="cyan" if self.step["action"] else None)
        if self._published < self._began or now - self._published > _REPORT_EVERY:
            self.publish()

    def end_case(self, case: CaseResult) -> None:
        self.step = None
        word, colour = _VERDICTS[case.result]
        done = sum(each.result in _VERDICTS for each in self.run.cases)
        about = for_terminal(f"{case.suite}/{case.name}: {case.title}")
        typer.echo(f"{typer.style(word, fg=colour)}  {done:2}/{len(self.run.cases)}  {about}")
        if case.result == "failed":
            typer.echo(indent(for_terminal(case.detail), " " * 6))

    def publish(self, state: str = "running") -> None:
        run, sessions = self.run, [each["comp_id"] for each in self.run.sessions]
        body = {
            "run": run.id,
            "state": state,
            "session": sessions[0],
            "sessions": sessions,
            "step": self.step if state == "running" else None,
            "cases": [{key: getattr(case, key) for key in _CASE_KEYS} for case in run.cases],
            "not_run": run.not_run,
        }
        self.view = self.client.request("PUT", "/certification", body)["view"]
        self._published = time.monotonic()
