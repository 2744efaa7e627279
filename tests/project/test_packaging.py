import os
import signal
import subprocess
import sys
import zipfile

from support import INSTANCES, ROOT, long


def test_the_wheel_holds_the_whole_package_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = set(wheel.namelist())
    sources = (p for p in (ROOT / "src").rglob("*") if p.is_file() and p.suffix != ".pyc")
    assert {path.relative_to(ROOT / "src").as_posix() for path in sources} <= packed

    script = "import petrisynth.cli.app as a; print(a.__file__); a.main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", INSTANCES / "alarm.apt"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    location, verdict, *_ = done.stdout.splitlines()
    assert location.startswith(str(tmp_path))
    assert verdict == "REALIZABLE"


@long
def test_the_tests_pass_where_ctrl_c_is_inherited_as_ignored():
    selection = ["tests/running/test_hosts.py", "-k", "left_behind and linux-2-False"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "-p", "no:cacheprovider", *selection],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
