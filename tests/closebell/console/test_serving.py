import re
from pathlib import Path

import httpx
import pytest

from closebell import console

FILES = sorted((Path(console.__file__).parent / "static").iterdir())
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg"}


@pytest.fixture
def http(venue):
    with httpx.Client(base_url=venue.url, trust_env=False, timeout=60) as client:
        yield client


def test_every_file_is_served_with_its_type_and_the_policy(http):
    for path in FILES:
        answer = http.get("/" if path.name == "index.html" else f"/console/{path.name}")
        assert answer.content == path.read_bytes()
        assert answer.headers["content-type"].startswith(TYPES[path.suffix])
        policy = answer.headers["content-security-policy"]
        assert "default-src 'self';" in policy
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy


@pytest.mark.parametrize("name", ["missing.js", "__init__.py", "..%2F__init__.py"])
def test_nothing_else_is_served(http, name):
    assert http.get(f"/console/{name}").status_code == 404


def test_no_file_names_another_host():
    named = {
        url for path in FILES for url in re.findall(r"https?://[^\"\s]+", path.read_text("utf-8"))
    }
    assert named == {"http://www.w3.org/2000/svg"}  # a namespace, which is never fetched
