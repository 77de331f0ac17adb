"""What a run has found so far. The API, the terminal and the reports all read this."""

from dataclasses import dataclass, field

from closebell.client import Json
from closebell.scenarios.junit import Result


@dataclass
class StepResult:
    instruction: str
    actor: str  # client, venue or check
    result: Result = "running"
    detail: str = ""
    messages: list[Json] = field(default_factory=list)  # logged while it ran, decoded


@dataclass
class CaseResult:
    suite: str
    name: str
    title: str
    rule: str
    session: str
    result: Result = "pending"
    detail: str = ""
    series: str | None = None
    venue_time: str | None = None
    seconds: float = 0
    orders_compared: int = 0
    steps: list[StepResult] = field(default_factory=list)


@dataclass
class Run:
    id: str
    started: str
    venue: Json
    sessions: list[Json]
    timeout: float
    cases: list[CaseResult]
    not_run: list[Json]
    seconds: float = 0

    def count(self, result: Result) -> int:
        return sum(case.result == result for case in self.cases)

    @property
    def passed(self) -> bool:
        return 0 < self.count("passed") == len(self.cases)

    @property
    def orders_compared(self) -> int:
        return sum(case.orders_compared for case in self.cases)
