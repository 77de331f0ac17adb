import re
from pathlib import Path

from closebell.certification import plan
from closebell.scenarios import loading, runner

PAGE = (Path(__file__).parents[3] / "docs" / "certification.md").read_text()


def test_the_table_of_suites_counts_their_cases():
    listed = dict(re.findall(r"^\| `(\w+)` \|[^|]+\| (\d+) \|", PAGE, re.MULTILINE))
    assert listed == {suite: str(len(plan.shipped(suite))) for suite in plan.SUITES}


def test_the_example_scenario_passes(venue, tmp_path):
    path = tmp_path / "example.yaml"
    path.write_text(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])
    test = runner.play(venue, loading.load(path)[0])
    assert (test.result, test.detail) == ("passed", "")
