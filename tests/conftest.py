import os

import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--long",
        action="store_true",
        help="also run the tests marked `long`, and those in a browser",
    )


def pytest_collection_modifyitems(config, items):
    for item in items:
        is_long = item.get_closest_marker("long") or "browser" in item.fixturenames
        if is_long and not config.getoption("--long"):
            item.add_marker(pytest.mark.skip(reason="a long run; pass --long"))


@pytest.fixture(autouse=True, scope="session")
def forking():
    """pytest's own thread would make every call start a fresh Python, which sees no patches.

    tests/running/test_hosts.py has the other way, in processes of its own.
    """
    with pytest.MonkeyPatch.context() as patch:
        for module in "launching", "limits":
            patch.setattr(f"petrisynth.running.{module}.can_fork", lambda: hasattr(os, "fork"))
        yield
