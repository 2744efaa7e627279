import os
import pstats
import shutil
import subprocess
import sys

import pytest
import typer

import petrisynth
from petrisynth.cli.commands import app
from petrisynth.views.terminal import Exit, worst
from support import COMMAND, INSTANCES, records, run

COMMANDS = typer.main.get_command(app).commands
ALARM = INSTANCES / "alarm.apt"
LOST = INSTANCES / "alarm-no-communication.apt"


@pytest.fixture
def folder(tmp_path):
    games = tmp_path / "games"
    (games / "deep").mkdir(parents=True)
    shutil.copy(ALARM, games / "deep" / "won.apt")
    shutil.copy(LOST, games / "lost.apt")
    return games


def test_the_verdict_comes_first_and_then_who_does_what():
    done = run("solve", ALARM)
    lines = done.stdout.splitlines()
    assert (done.returncode, lines[0]) == (0, "REALIZABLE")
    assert ["pB", "it", "has", "seen", "burgleA", "reportBA"] in [line.split() for line in lines]


def test_json_from_standard_input():
    (record,) = records(run("solve", "-", "--json", "--engine", "bounded", stdin=ALARM.read_text()))
    assert record["strategy"] == {"places": 17, "transitions": 10, "minimal": False}
    wanted = {"schema": 1, "file": "-", "verdict": "realizable", "engine": "bounded"}
    assert record.items() >= wanted.items()
    assert record["bound"] >= 5


def test_a_written_strategy_passes_check_and_the_game_itself_does_not(tmp_path):
    assert run("solve", ALARM, "--strategy", tmp_path / "s.apt").returncode == 0
    done = run("check", ALARM, tmp_path / "s.apt", "--json")
    assert (done.returncode, records(done)) == (0, [{"schema": 1, "winning": True}])
    done = run("check", ALARM, ALARM, "--json")
    assert (done.returncode, records(done)[0]["plays"][0]["violation"]) == (1, "nondeterminism")
    assert "can both fire" in run("check", ALARM, ALARM).stdout


def test_a_bound_that_runs_out_is_unknown():
    for game in (ALARM, LOST):
        done = run("solve", game, "--engine", "bounded", "--max-bound", 1)
        assert (done.returncode, done.stdout.splitlines()[0]) == (3, "UNKNOWN")
        assert "bound of 1" in done.stdout


def test_a_malformed_file_is_status_2(tmp_path):
    (tmp_path / "broken.apt").write_text(".places p\n.initial_marking {q}")
    done = run("solve", "broken.apt", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "error: broken.apt:2:19: place 'q' is not declared\n"


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "missing.apt"],
        ["solve", ALARM, "--engine", "magic"],
        ["solve", ALARM, "--solver", "magic"],
        ["solve", ALARM, "--timeout", "nan"],
        ["solve", ALARM, "--jobs", "0"],
        ["solve", ALARM, LOST, "--strategy", "s.apt"],
        ["solve", ALARM, "--strategy", "s.pnml"],
        ["solve", ALARM, "--expect", ALARM],
        ["solve", "."],
        ["solve", ALARM, "--time", "1"],
        ["solve", ALARM, "--timeout"],
        ["solve", ALARM, "--timeout", "-1"],
        ["solve"],
        ["slove", ALARM],
        [],
        ["check", ALARM, INSTANCES / "coin.apt"],
        ["encode", ALARM, "--bound", "2", "-o", "formula.txt"],
    ],
)
def test_bad_usage_is_status_2(arguments, tmp_path):
    done = run(*arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr
    assert not list(tmp_path.iterdir())


def test_flags_stand_anywhere_and_values_may_start_with_a_dash(tmp_path):
    shutil.copy(LOST, tmp_path / "-lost.apt")
    flags = "--json", "--csv", "-t.csv", "--engine=exact"
    done = run("solve", ALARM, *flags, "--", "-lost.apt", cwd=tmp_path)
    assert [record["verdict"] for record in records(done)] == ["realizable", "unrealizable"]
    assert (tmp_path / "-t.csv").exists()
    assert run("generate", "CM", "-ox.apt", 2, 1, cwd=tmp_path).returncode == 0
    assert run("generate", "CM", "-o=y.apt", 2, 1, cwd=tmp_path).returncode == 0
    assert (tmp_path / "x.apt").exists() and (tmp_path / "y.apt").exists()


def test_a_file_name_need_not_be_unicode(tmp_path):
    game = tmp_path / os.fsdecode(b"caf\xe9.apt")
    shutil.copy(ALARM, game)
    assert run("solve", game, "--strategy", f"{game}.out", "--env", game.name).returncode == 2
    assert run("solve", game, "--strategy", f"{game}.out").returncode == 0
    assert run("check", game, f"{game}.out").returncode == 0


def test_a_misspelt_flag_or_command_gets_a_suggestion():
    assert "--timeout" in run("solve", ALARM, "--timout", 3).stderr
    assert "'solve'" in run("slove", ALARM).stderr


def test_the_shell_completes_flags(monkeypatch):
    monkeypatch.setenv("_PETRISYNTH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "petrisynth solve --ti")
    monkeypatch.setenv("COMP_CWORD", "2")
    assert run().stdout.split() == ["--timeout"]


def test_the_process_ends_normally_so_that_a_profiler_can_write(tmp_path):
    command = [sys.executable, "-m", "cProfile", "-o", tmp_path / "out", *COMMAND[1:]]
    subprocess.run([*command, "solve", ALARM], check=True, capture_output=True)
    assert "solve_paths" in pstats.Stats(str(tmp_path / "out")).get_stats_profile().func_profiles


def test_help_and_version():
    assert all(name in run("--help").stdout for name in COMMANDS)
    assert "--max-bound N" in run("solve", "-h").stdout
    assert "default: cadical" in " ".join(run("solve", "--help").stdout.split())
    assert run("--version").stdout.startswith("petrisynth 0.")


def unread(*arguments, errors_too=False):
    """The status of a command whose reader has left."""
    gone, pipe = os.pipe()
    os.close(gone)
    command, errors = [*COMMAND, *map(str, arguments)], pipe if errors_too else subprocess.PIPE
    done = subprocess.run(command, stdout=pipe, stderr=errors)
    os.close(pipe)
    assert not done.stderr
    return done.returncode


def test_a_closed_pipe_changes_no_status_and_loses_no_file(folder):
    assert unread("solve", folder, "--csv", folder / "t.csv") == 0
    assert len((folder / "t.csv").read_text().splitlines()) == 3
    assert unread("solve", ALARM, "--strategy", folder / "s.apt") == 0
    assert unread("check", ALARM, folder / "s.apt") == unread("generate", "AS", 2) == 0
    assert unread("check", ALARM, ALARM) == 1
    assert unread("--help") == unread("solve", "-h") == unread("--version") == 0
    assert unread("solve", "missing.apt", errors_too=True) == 2


def test_a_batch_that_only_prints_stops_at_a_closed_pipe(folder):
    assert unread("solve", folder) == 141


def test_an_input_is_never_written_over(folder):
    game, alias = folder / "deep" / "won.apt", folder / "alias.apt"
    alias.symlink_to(game)
    assert run("solve", game, "--strategy", alias).returncode == 2
    assert game.read_text() == ALARM.read_text()


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_goes_on_past_a_broken_file(folder, jobs):
    (folder / "broken.apt").write_text("nonsense")
    done = run("solve", ".", "--json", "--jobs", jobs, "--out", "../out", cwd=folder)
    verdicts = {record["file"]: record["verdict"] for record in records(done)}
    assert done.returncode == 2
    assert verdicts == {
        "./broken.apt": "error",
        "./deep/won.apt": "realizable",
        "./lost.apt": "unrealizable",
    }
    strategy = folder.parent / "out" / "deep" / "won.strategy.apt"
    assert petrisynth.check(petrisynth.load(ALARM), strategy).winning


def test_a_table_ends_in_a_summary_and_skips_our_own_output(folder):
    for _ in range(2):
        done = run("solve", folder, "--out", folder)
        assert done.stdout.splitlines()[-1] == "2 games: 1 realizable, 1 unrealizable"


@pytest.mark.parametrize(
    ("verdict", "status"), [("unrealizable", 0), ("open", 0), ("realizable", 1)]
)
def test_expectations(folder, verdict, status):
    table = folder / "expected.tsv"
    table.write_text(f"file\tverdict\nlost.apt\t{verdict}\ndeep/won.apt\trealizable\n")
    assert run("solve", folder, "--expect", table).returncode == status


def test_the_order_of_exit_statuses():
    assert [worst(map(Exit, pair)) for pair in [(1, 4), (1, 2), (3, 2), (0, 3)]] == [4, 1, 2, 3]


def test_every_command_that_takes_bad_takes_pending(tmp_path):
    for command in COMMANDS.values():
        names = {flag for parameter in command.params for flag in parameter.opts}
        assert ("--bad" in names) == ("--pending" in names)
    run("convert", INSTANCES / "alarm.apt", tmp_path / "g.pnml", "--pending", "go=Env")
    (record,) = records(run("info", tmp_path / "g.pnml", "--pending", "A", "--json"))
    assert record["objective"]["duties"] == {"go": ["Env"], "A": ["A"]}
