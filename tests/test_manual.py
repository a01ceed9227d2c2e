"""The manual's commands and examples run as written, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The tutorial has a test of its own, which also checks what it says.
WITH_EXAMPLES = [
    page
    for page in PAGES
    if page.stem != "tutorial" and re.search("^```(sh|python)$", page.read_text("utf-8"), re.M)
]


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    for folder in ("floorplans", "docs/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    blocks = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    for language, code in blocks:
        if language == "python":
            exec(code, names)
            said = re.findall(r"^print.*  # (.*)", code, re.M)
            assert capsys.readouterr().out.splitlines() == said
        else:
            for line in code.splitlines():
                result = run(*shlex.split(line)[1:])
                assert result.exit_code == 0, (line, result.stderr)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], file
