"""The manual's examples run, in order, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.*?)\")?\n(.*?)^```", re.M | re.S)


def examples(page):
    """Blocks with a title are files, `console` blocks are commands, and `python` blocks are scripts."""
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, title, text) for language, title, text in blocks if title or language in ("console", "python")]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, run):
    names = {}
    for language, title, text in examples(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for command, shown in re.findall(r"^\$ mouldtwin (.*)\n((?:[^$].*\n|\n)*)", text, re.M):
                outcome = run(*shlex.split(command))
                assert outcome.code == (2 if "Error:" in shown else 1 if "is invalid" in shown else 0), outcome
                printed = " ".join((outcome.out + outcome.err).split())
                for excerpt in shown.split("..."):
                    assert " ".join(excerpt.split()) in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
