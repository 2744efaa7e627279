"""The manual's commands are run, and their output compared. `...` stands for anything."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from typer.main import get_command

import petrisynth
from petrisynth.cli.app import app
from support import INSTANCES, ROOT, run

BLOCK = re.compile(r"(?:<!-- (write|append): (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("encodings/*.md")]


def assert_shows(shown, command, folder):
    program, *arguments = shlex.split(command)
    assert program.endswith("petrisynth")
    done = run(*arguments, cwd=folder)
    assert done.returncode == 0, done.stderr
    pattern = ".*".join(map(re.escape, shown.strip().split("...")))
    assert re.fullmatch(pattern.replace("\\\n.*", ".*"), done.stdout.strip(), re.DOTALL), (
        done.stdout
    )


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_shown_give_the_output_shown(page, tmp_path):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    commands = 0
    for action, name, language, body in BLOCK.findall((ROOT / page).read_text()):
        if action:
            with open(tmp_path / name, action[0]) as file:
                file.write(body)
        elif language == "python":
            subprocess.run([sys.executable, "-c", body], cwd=tmp_path, check=True)
        elif language == "sh" and "solve" in body:
            assert_shows("REALIZABLE...", body.split("&&")[-1], tmp_path)
        elif language == "console":
            for transcript in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, _, shown = transcript.partition("\n")
                assert_shows(shown, command, tmp_path)
                commands += 1
    assert commands >= 3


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
    for name, command in get_command(app).commands.items():
        assert f"`{name} " in reference
        for parameter in command.params:
            flags = [flag for flag in parameter.opts if flag.startswith("-")]
            assert not flags or any(flag in reference for flag in flags), flags
    assert all(f"`{name}" in reference for name in petrisynth.__all__)
