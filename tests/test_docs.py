"""Runs the manual's examples, a page at a time, and checks the output it shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [
    page for page in PAGES if re.search("```(python|console)", page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_the_examples_run_and_print_what_is_shown(page, cli):
    if (ROOT / "examples").exists():
        shutil.copytree(ROOT / "examples", "examples")
    names = {"__name__": "__docs__"}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "console":
            for example in re.split(r"(?m)^\$ cresim ", text)[1:]:
                command, _, shown = example.replace("\\\n", "").partition("\n")
                result = cli(*map(Path, shlex.split(command)))
                assert result.status == (2 if shown.startswith("Error") else 0), result.err
                parts = re.split(r"(?m)^\.\.\.\n", shown)
                assert re.search(
                    ".*".join(map(re.escape, parts)), result.err + result.out, re.DOTALL
                ), result.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"(?m)^#+ (.+)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
