import ast
import re
import subprocess
import sys

from support import INSTANCES, ROOT

PACKAGE = ROOT / "src" / "petrisynth"


def imports():
    """Pairs of a package of ours and one that it imports."""
    for path in PACKAGE.rglob("*.py"):
        importer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        tree = ast.parse(path.read_text())
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and node.name.startswith("_repr_"):
                node.body = []
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("petrisynth"):
                imported = [*node.module.split(".")[1:], node.names[0].name][0]
                if not importer.startswith("__"):
                    yield importer, imported


def test_imports_follow_the_order_in_the_manual():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "architecture.md").read_text(), re.M)
    order = re.findall(r"`(\w+)`", " ".join(rows))
    assert not {(a, b) for a, b in imports() if order.index(b) > order.index(a)}


def test_the_checker_knows_only_the_model():
    assert {b for a, b in imports() if a == "checker"} == {"checker", "model"}


def test_a_plain_solve_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "petrisynth", "solve"]
    log = subprocess.run([*command, INSTANCES / "alarm.apt"], capture_output=True, text=True).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "pysat.solvers" in loaded
    assert loaded.isdisjoint({"z3", "rich", "pydantic", "pygraphviz", "distributed", "psutil"})
