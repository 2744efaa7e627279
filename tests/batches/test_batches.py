"""Results files, CSV, progress and the outputs of a batch on one machine."""

import csv
import json
import os
import pty
import shutil
import signal
import subprocess
from contextlib import suppress
from unittest.mock import Mock

import psutil
import pytest

import petrisynth
from desk import WON, Desk
from petrisynth.batches import local as batch
from petrisynth.batches.results_file import ResultsFile
from petrisynth.errors import InputError
from petrisynth.running.jobs import Job, run_job
from petrisynth.running.settings import Settings
from support import COMMAND, INSTANCES, ROOT, long, pigeonhole, records, run

FIXTURE = ROOT / "tests" / "fixtures" / "results-schema-1"


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_a_line_is_the_json_record_and_a_rerun_repeats_it(desk):
    first = records(desk.solve("--json"))
    stored = desk.results.read_bytes()
    assert all(line.items() > r.items() for line, r in zip(desk.lines(), first, strict=True))
    again = records(desk.solve("--json", "--timeout", 500, "--memory", 9000))
    assert again == [record | {"resumed": True} for record in first]
    assert desk.results.read_bytes() == stored


def test_skipped_games_count_everywhere(desk):
    desk.solve()
    (desk.path / "known.tsv").write_text("file\tverdict\na.apt\trealizable\nb.apt\trealizable\n")
    done = desk.solve("--expect", "known.tsv", "--csv", "t.csv")
    assert done.returncode == 1
    assert "(EXPECTED realizable)" in done.stdout
    assert done.stdout.endswith("1 unrealizable, 1 not as expected (2 from the results file)\n")
    rows = csv.DictReader((desk.path / "t.csv").read_text().splitlines())
    assert [(row["verdict"], row["expected"], row["places"]) for row in rows] == [
        ("realizable", "", "17"),
        ("unrealizable", "realizable", ""),
    ]


@pytest.mark.parametrize("flags", ["--engine exact", "--solver z3", "--max-bound 50", "--bad pB"])
@long
def test_other_options_ask_another_question(desk, flags):
    desk.solve()
    assert desk.solved(*flags.split()) == ["a.apt", "b.apt"]


@long
def test_renamed_copied_and_changed_games(desk):
    shutil.copy(WON, desk.games / "twin.apt")
    assert desk.solved("--jobs", 3) == ["a.apt", "b.apt"]
    (desk.games / "b.apt").rename(desk.games / "c.apt")
    assert desk.solved() == []
    assert desk.recorded() == ["a.apt", "b.apt", "twin.apt"]
    shutil.copy(INSTANCES / "coin.apt", desk.games / "a.apt")
    assert desk.solved() == ["a.apt"]


@long
def test_unknowns_and_errors_are_tried_again(desk):
    (desk.games / "broken.apt").write_text("nonsense")
    (desk.games / "dangling.apt").symlink_to("nowhere")
    (desk.games / "hard.apt").write_text(pigeonhole(22))
    desk.solve("--timeout", 2)
    assert desk.solved("--timeout", 0.2) == ["broken.apt", "dangling.apt", "hard.apt"]
    assert desk.recorded().count("broken.apt") == 1


@long
def test_an_unproved_minimum_is_tried_again_under_a_wider_limit_only(desk):
    desk.solve("--minimize", "--timeout", 50)
    desk.edit(lambda line: line["strategy"].update(minimal=False, places=99))
    assert desk.solved("--minimize", "--timeout", 50) == []
    assert desk.solved("--minimize", "--timeout", 60) == ["a.apt"]
    assert desk.recorded() == ["a.apt", "b.apt"]
    assert desk.solved("--minimize", "--timeout", 70) == []


@long
def test_a_second_search_never_replaces_a_smaller_strategy(desk):
    desk.solve("--minimize", "--timeout", 50)
    desk.edit(lambda line: line["strategy"].update(minimal=False, places=3))
    assert records(desk.solve("--minimize", "--json"))[0]["strategy"]["places"] == 3
    assert (desk.lines()[-1]["strategy"]["places"], desk.lines()[-1]["limits"]["timeout"]) == (
        3,
        None,
    )


@long
def test_missing_and_stale_files_are_made_again_and_the_game_stays_decided_once(desk):
    flags = "--out", "out", "--controllers", "out"
    strategy, controllers = desk.path / "out" / "a.strategy.apt", desk.path / "out" / "a"
    desk.solve()
    assert desk.solved(*flags) == ["a.apt"]
    assert desk.solved(*flags) == []
    strategy.write_text(strategy.read_text() + "// edited\n")
    assert desk.solved(*flags) == ["a.apt"]
    next(controllers.glob("*.apt")).unlink()
    assert desk.solved(*flags) == ["a.apt"]
    assert desk.recorded() == ["a.apt", "b.apt"]
    assert all(petrisynth.check(petrisynth.load(WON), path) for path in (strategy, controllers))


def test_a_verdict_that_contradicts_the_file_is_an_internal_error(desk):
    desk.solve()
    desk.edit(lambda line: line.update(verdict="unrealizable"))
    done = desk.solve("--out", "out")
    assert done.returncode == 4
    assert "realizable now, but unrealizable in" in done.stdout


@pytest.mark.parametrize(("game", "verdict"), [("a", "REALIZABLE"), ("b", "UNREALIZABLE")])
def test_a_single_game_resumes_with_its_warnings(desk, game, verdict):
    path = desk.games / f"{game}.apt"
    path.write_text(path.read_text().replace(".places", '.places\nspare[env="false"]'))
    first = desk.solve(what=path)
    again = desk.solve(what=path.rename(desk.path / "new.apt"))
    assert first.stdout.split()[0] == again.stdout.split()[0] == verdict
    assert "from the results file" in again.stdout
    assert "warning" in first.stderr
    assert again.stderr == first.stderr.replace(str(path), str(desk.path / "new.apt"))


@long
def test_a_batch_killed_half_way_ends_with_each_game_decided_once(desk):
    (desk.games / "c.apt").write_text(pigeonhole(22))
    shutil.copy(INSTANCES / "coin.apt", desk.games / "d.apt")
    with desk.running():
        desk.wait_for_lines(2)
        rival = desk.solve()
    assert (rival.returncode, rival.stdout) == (2, "")
    assert "another run is writing" in rival.stderr
    desk.results.write_bytes(desk.results.read_bytes()[:-40])
    (desk.games / "c.apt").write_text(pigeonhole(3))
    assert desk.solved() == ["b.apt", "c.apt", "d.apt"]
    assert desk.recorded() == ["a.apt", "b.apt", "c.apt", "d.apt"]


def test_a_file_cut_at_any_byte_keeps_its_whole_lines(tmp_path):
    whole, path = (FIXTURE / "results.jsonl").read_bytes(), tmp_path / "r.jsonl"
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        ResultsFile(path).close()
        assert path.read_bytes() == whole[: whole.rfind(b"\n", 0, size + 1) + 1]


def test_a_file_of_schema_1_resumes(tmp_path):
    shutil.copytree(FIXTURE, tmp_path, dirs_exist_ok=True)
    done = run("solve", ".", "--json", "--results", "results.jsonl", cwd=tmp_path)
    found = [(record["verdict"], record["resumed"]) for record in records(done)]
    assert found == [("unrealizable", True), ("realizable", True)]
    assert (tmp_path / "results.jsonl").read_bytes() == (FIXTURE / "results.jsonl").read_bytes()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"my notes", "not a line of a results file"),
        (b'{"name": "other"}', "not a line of a results file"),
        (b'{"name": "oth', "not a line of a results file"),
        (b"\xff\xfe\0\n", "not a line of a results file"),
        (b'{"schema": 1, "file": "a.apt", "verdict": "realizable"}\n', "not a line"),
        ((FIXTURE / "results.jsonl").read_bytes().replace(b'"places"', b'"x"'), "not a line"),
        (b'{"schema": 2}\n{"sch', "schema 2.*upgrade"),
    ],
    ids=range(7),
)
def test_any_other_file_is_refused_and_left_alone(tmp_path, content, message):
    (path := tmp_path / "r.jsonl").write_bytes(content)
    with pytest.raises(InputError, match=message):
        ResultsFile(path)
    assert path.read_bytes() == content


def test_a_crash_or_a_lack_of_memory_costs_one_game(monkeypatch):
    def work(job, send):
        if job.file == "greedy":
            raise MemoryError
        if job.file in ("SIGKILL", "SIGTERM"):
            os.kill(os.getpid(), signal.Signals[job.file])
        return run_job(job, send)

    monkeypatch.setattr(batch, "run_job", work)
    verdicts = {"SIGTERM": "error", "SIGKILL": "unknown", "greedy": "unknown", "ok": "realizable"}
    jobs, receiver = [Job(name, WON.read_bytes(), Settings()) for name in verdicts], Mock()
    batch.run_locally(2, jobs, receiver)
    outcomes = (call.args for call in receiver.finished.call_args_list)
    assert {job.file: outcome.record["verdict"] for job, outcome in outcomes} == verdicts
    assert not psutil.Process().children()


def test_ctrl_c_keeps_the_results_and_the_old_table(desk):
    (desk.games / "c.apt").write_text(pigeonhole(22))
    (desk.path / "t.csv").write_text("old")
    with desk.running("--csv", "t.csv", "--json") as process:
        assert [json.loads(process.stdout.readline()) for _ in range(2)]
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, desk.recorded()) == (130, ["a.apt", "b.apt"])
    assert "1 not finished" in errors
    assert (desk.path / "t.csv").read_text() == "old"


def test_names_stay_text_in_the_csv_and_on_the_terminal(desk):
    formulas = ["=1+1.apt", "+1.apt", "@SUM(1).apt", " =1.apt", "\uff1d1.apt"]
    names = [*formulas, 'a;=1,"b.apt', "\x1b[2J\n=1.apt"]
    for name in names:
        shutil.copy(WON, desk.path / name)
    done = run("solve", *names, "--csv", "t.csv", "--results", "r.jsonl", cwd=desk.path)
    rows = csv.DictReader((desk.path / "t.csv").read_text("utf-8-sig").splitlines())
    wanted = [*(f"'{name}" for name in formulas), 'a;=1,"b.apt', "\\x1b[2J\\n=1.apt"]
    assert [row["file"] for row in rows] == wanted
    assert "\x1b" not in done.stdout + done.stderr


def test_the_progress_bar_is_on_a_terminal_only_and_is_wiped(desk):
    ours, theirs = pty.openpty()
    command, shown = [*COMMAND, "solve", desk.games, "--json"], b""
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    os.close(theirs)
    with suppress(OSError), open(ours, "rb", buffering=0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    assert b"[##########..........] 1/2" in shown
    assert shown.endswith(b"\r\x1b[K")
    assert len(records(done)) == 2
    assert run("solve", desk.games).stderr == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("games --csv games/a.apt", "over an input"),
        ("games --results link.apt", "over an input"),
        ("games --csv known.tsv --expect known.tsv", "over an input"),
        ("games/a.apt --report games/a.apt", "over an input"),
        ("games --csv x --results games/../x", "both be written"),
        ("games/a.apt --strategy x --report x", "both be written"),
        ("games --out o --csv o/a.strategy.apt", "both be written"),
        ("games --out o --results o", "both be written"),
        ("games/a.apt --controllers o --strategy o", "both be written"),
        ("games games/a.apt a.pnml --out o", "both be written"),
        ("games/a.apt a.pnml --controllers o", "both be written"),
        ("games/a.apt --controllers o --csv o/controllers.txt", "would replace"),
        ("games/a.apt --controllers o --strategy o/s.controller.apt", "would replace"),
        ("games --csv games", "is a directory"),
        ("games --out known.tsv", "not a directory"),
        ("games --report r.html", "add --out"),
    ],
)
def test_clashing_outputs_are_refused_before_the_work(desk, arguments, message):
    os.link(desk.games / "a.apt", desk.path / "link.apt")
    (desk.path / "known.tsv").write_text("file\tverdict\n")
    before = sorted(desk.path.rglob("*"))
    done = run("solve", *arguments.split(), cwd=desk.path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert sorted(desk.path.rglob("*")) == before


@long
def test_each_game_gets_a_report_below_out(desk):
    flags = "--out", "out", "--report", "r.html"
    assert desk.solved(*flags) == ["a.apt", "b.apt"]
    assert sorted(p.name for p in desk.path.rglob("*.html")) == ["a.report.html", "b.report.html"]
    (desk.path / "out" / "b.report.html").unlink()
    assert desk.solved(*flags) == ["b.apt"]


def test_a_pipe_among_the_games_does_not_block_the_batch(desk):
    os.mkfifo(desk.games / "pipe.apt")
    assert len(records(desk.solve("--json"))) == 2


def test_pending_patterns_ask_another_question(desk):
    desk.solve()
    assert desk.solved("--pending", "Env") == ["a.apt", "b.apt"]
    assert desk.solved("--pending", "Env") == desk.solved() == []


@pytest.mark.parametrize(("option", "solved"), [("pending", ["a.apt"]), ('name="pending"', [])])
def test_a_verdict_from_before_duties_were_read_is_not_resumed(desk, option, solved):
    (desk.games / "b.apt").unlink()
    (desk.games / "a.apt").write_text(f".places p[{option}] .initial_marking {{}}")
    desk.solve()
    desk.edit(lambda line: line["options"].pop("pending"))
    assert desk.solved() == solved
    assert desk.solved() == []


def test_a_recorded_loop_is_shown_again(desk):
    desk.solve(what="games/b.apt")
    desk.edit(lambda line: line["plays"][0].update(loop=["x", "y"]))
    assert "repeated for ever: x, y" in desk.solve(what="games/b.apt").stdout
    desk.edit(lambda line: line["plays"][0].update(loop=3))
    assert "not a line of a results file" in desk.solve(what="games/b.apt").stderr
