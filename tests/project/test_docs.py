"""The manual's commands are run, and their output compared. `...` stands for anything."""

import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import pytest
import typer
from nbclient import NotebookClient

import petrisynth
from petrisynth.cli.commands import app
from support import COMMAND, INSTANCES, ROOT, long

BLOCK = re.compile(r"(?:<!-- (write|append): (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("encodings/*.md")]


def output_of(command, folder):
    program, *arguments = shlex.split(command) if isinstance(command, str) else command
    assert program.endswith(("petrisynth", "python"))
    start = [sys.executable] if program == "python" else COMMAND
    done = subprocess.run([*start, *arguments], cwd=folder, capture_output=True, text=True)
    status = 3 if done.stdout.startswith("UNKNOWN") else 0
    assert (done.returncode, "Warning" in done.stderr) == (status, False), done.stderr
    return done.stdout.strip()


def assert_shows(shown, output):
    pattern = ".*".join(map(re.escape, shown.strip().split("...")))
    assert re.fullmatch(pattern.replace("\\\n.*", ".*"), output, re.DOTALL), output


@pytest.mark.parametrize(
    "page",
    ["README.md", *(f"docs/{x}.md" for x in ("tutorial", "modelling", "sketches", "exports"))],
)
def test_the_commands_shown_give_the_output_shown(page, tmp_path):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    commands = 0
    for action, name, language, body in BLOCK.findall((ROOT / page).read_text()):
        if action:
            with open(tmp_path / name, action[0]) as file:
                file.write(body)
        elif language == "python":
            printed = output_of(["python", "-c", body], tmp_path)
        elif language == "output":
            assert_shows(body, printed)
        elif language == "sh" and "solve" in body:
            assert_shows("REALIZABLE...", output_of(body.split("&&")[-1], tmp_path))
        elif language == "console":
            for transcript in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, _, shown = transcript.partition("\n")
                assert_shows(shown, output_of(command, tmp_path))
                commands += 1
    assert commands >= 3


@long
def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(INSTANCES / "tour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    game, lost, won, _, brewed = (c.outputs[0] for c in notebook.cells if c.cell_type == "code")
    assert "<svg" in game.data["image/svg+xml"]
    assert "<b>UNREALIZABLE" in lost.data["text/html"]
    assert "<b>REALIZABLE" in won.data["text/html"]
    assert "tea" in brewed.data["text/plain"] and "coffee" not in brewed.data["text/plain"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_names_every_command_flag_and_public_name():
    reference = (ROOT / "docs" / "reference.md").read_text()
    for name, command in typer.main.get_command(app).commands.items():
        assert f"`{name} " in reference
        for parameter in command.params:
            flags = [flag for flag in parameter.opts if flag.startswith("-")]
            assert not flags or any(flag in reference for flag in flags), flags
    assert [name for name in petrisynth.__all__ if not re.search(rf"`{name}\b", reference)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_are_named_exist(page):
    files = [path.as_posix() for path in ROOT.glob("[!.]*/**/*.py")]
    for name in re.findall(r"`(\w[\w/]*/\w+\.py)`", page.read_text()):
        assert any(file.endswith(f"/{name}") for file in files), name
