"""Two contracts for import-linter, which `make lint` runs."""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from importlinter import Contract, ContractCheck, fields, output

FOR_ALL = {"errors", "periods"}
SELF_CONTAINED = "nlts"


class Faults(Contract):
    def check(self, graph, verbose, **_):
        imports = {module: graph.find_modules_directly_imported_by(module) for module in sorted(graph.modules)}
        faults = list(self.faults(imports))
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)


class ImportTable(Faults):
    """Reads the table from the manual itself, so that the two cannot differ."""

    page = fields.StringField()

    def faults(self, imports):
        allowed = read_table(Path(self.page).read_text(encoding="utf-8"))
        for importer, modules in imports.items():
            own = package(importer)
            for imported in sorted(modules):
                if own not in ("", "__main__") and package(imported) not in {own, "", *allowed.get(own, ())}:
                    yield f"{importer} imports {imported}, which the row of `{own}` in {self.page} does not allow."


class NoModuleCircle(Faults):
    """`acyclic_siblings` does not see a circle through a package's own __init__."""

    def faults(self, imports):
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            yield " -> ".join(reversed(error.args[1]))


def package(module):
    return f"{module}.".split(".")[1]


def read_table(page):
    allowed = {"periods": {"errors"}}
    table = page.split("| package | job | may import |")[1].split("\n\n")[0]
    for name, cell in re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", table, re.MULTILINE):
        named = set(allowed) if "all of the above" in cell else set(re.findall(r"`(\w+)`", cell))
        allowed[name] = named if name == SELF_CONTAINED else named | FOR_ALL
    return allowed
