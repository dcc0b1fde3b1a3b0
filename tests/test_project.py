"""The manual's examples, its links, and the direction of imports."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
SLOW = {"hulls.md", "automation.md", "campaigns.md"}
EXAMPLES = [
    pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW))
    for page in PAGES
    if BLOCK.search(page.read_text())
]


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_run(page):
    """A block with a title is a file. Blocks of sh and Python are run in order."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            Path(title).write_text(text)
        elif language != "text":
            script = re.sub(r"^pip install.*", "", text, flags=re.MULTILINE)
            command = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}[language]
            done = subprocess.run([*command, script], env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings], (
                    page.name,
                    anchor,
                )


def test_imports_run_down_the_table_in_the_manual():
    table = (ROOT / "docs/architecture.md").read_text().partition("## ")[0]
    rows = re.findall(r"^\| (`.*?`) \|", table, re.MULTILINE)
    depth = {package: index for index, row in enumerate(rows) for package in re.findall(r"\w+", row)}
    assert depth.keys() == {path.parent.name for path in ROOT.glob("sbdo_cli/*/__init__.py")}
    for package in depth:
        for path in (ROOT / "sbdo_cli" / package).rglob("*.py"):
            used = set(re.findall(r"from sbdo_cli\.(\w+)", path.read_text())) & depth.keys() - {package}
            assert all(depth[other] > depth[package] for other in used), path
