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
