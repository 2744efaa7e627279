"""The content of a directory of controllers."""

from petrisynth.controllers.automata import controller_documents
from petrisynth.controllers.distribution import distribute
from petrisynth.controllers.tables import controller_report
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.controllers import CONTROLLER_SUFFIX, TABLES_FILE
from petrisynth.model.strategy import Strategy


def controller_files(strategy: Strategy) -> dict[str, str]:
    distribution = distribute(strategy)
    files = {TABLES_FILE: "\n".join(controller_report(distribution)) + "\n"}
    for document in controller_documents(distribution):
        # A name from a file must not become a path.
        stem = "".join(c if c.isalnum() else "_" for c in document.name)
        while any(name.lower() == f"{stem}{CONTROLLER_SUFFIX}".lower() for name in files):
            stem += "_"
        files[stem + CONTROLLER_SUFFIX] = format_apt(document)
    return files
