"""The examples of the README and the manual work as written.

Each page's fences run in order in an empty folder:

- `sh`: each line that starts with `autodiag` or `pdflatex` must succeed, with no overfull box;
- `console`: the same for each `$ autodiag` line, which must print the lines below it (`...` is anything);
- `python`: all of them run in one session, and one with `>>>` is a doctest;
- `toml` is saved as autodiag.toml, and any fence with a NAME after its language as NAME.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import autodiag
from tests.support.command import PATIENCE
from tests.support.tools import require

PROJECT = Path(__file__).resolve().parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w+) *(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def _shell(line):
    # `--open` gets a browser that does nothing.
    search_path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = {**os.environ, "PATH": search_path, "BROWSER": shutil.which("true")}
    done = subprocess.run(line, shell=True, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _run_sh(code):
    lines = [
        line for line in code.replace("\\\n", "").splitlines() if line.startswith(("autodiag ", "pdflatex "))
    ]
    for line in lines:
        if line.startswith("pdflatex "):
            require("pdflatex", "texlive-pictures")
        done = _shell(f"{line} </dev/null")
        assert done.returncode == 0, f"{line}\n{done.stderr or done.stdout}"
        assert "Overfull" not in done.stdout and "too large" not in done.stdout
    return len(lines)


def _run_console(code):
    steps = [step.split("\n", 1) for step in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]]
    steps = [(line, shown) for line, shown in steps if line.startswith("autodiag ")]
    for line, shown in steps:
        done = _shell(line)
        printed = done.stdout + done.stderr
        # A failure is right only where the page shows its message.
        is_verdict = line.startswith("autodiag check ") and done.returncode == 1 and not done.stderr
        assert done.returncode == 0 or is_verdict or done.stderr[:20] in shown, f"{line}\n{printed}"
        wanted = ".*".join(re.escape(part.strip()) for part in shown.split("..."))
        assert re.search(wanted, printed, re.DOTALL), f"{line}\n{printed}"
    return len(steps)


def _run_python(code, session):
    if ">>>" not in code:
        exec(code, session)
        return 1
    test = doctest.DocTestParser().get_doctest(code, session, "example", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    session.update(test.globs)
    assert outcome.failed == 0
    return outcome.attempted


def _has_examples(page):
    fences = FENCE.findall(page.read_text(encoding="utf-8"))
    return any(language in ("sh", "console", "python") and "autodiag" in code for language, _, code in fences)


@pytest.mark.parametrize("page", [*filter(_has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_work_as_written(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    session, ran = {}, 0
    for language, name, code in FENCE.findall(page.read_text(encoding="utf-8")):
        if language == "toml" or name:
            Path(name or "autodiag.toml").write_text(code, encoding="utf-8")
        elif language == "sh":
            ran += _run_sh(code)
        elif language == "console":
            ran += _run_console(code)
        elif language == "python":
            ran += _run_python(code, session)
    assert ran > 0


def test_a_console_example_fails_if_the_output_differs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        _run_console("$ autodiag --version\nautodiag 0.0.0\n")


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\u0300-\u036f -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / name if name else page
            if not target.is_file() or (anchor and anchor not in _anchors(target)):
                broken.append((page.name, name, anchor))
    assert broken == []


def test_the_readme_leads_to_every_page_and_every_image_is_shown():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [image.name for image in PROJECT.glob("docs/images/*") if f"/{image.name})" not in manual] == []


def test_the_library_page_lists_the_whole_public_surface():
    page = (PROJECT / "docs/library.md").read_text(encoding="utf-8")
    assert [name for name in autodiag.__all__ if not re.search(rf"`{name}[`(]", page)] == []
