"""Refresh what is stored beside the source, after a change to a notebook, to data/ or to a result.

Each notebook has a quick run, which gives the outputs that nbval compares and its stage in dvc.yaml. One whose tables
others read runs first, and at full size too. Afterwards, `python3 run.py` recomputes the results.
"""

import argparse
import shutil
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from prostate_decisions.errors import InputError, RunError
from prostate_decisions.methods.chunks import available_cores
from prostate_decisions.notebook.stages import SUMMARIES, read_stages, upstream, within
from prostate_decisions.pipeline.declare import CODE, parameters_of, try_notebook
from prostate_decisions.pipeline.dvc.stages_file import write_stages
from prostate_decisions.pipeline.environment import prepare_for_dvc
from prostate_decisions.pipeline.jupyter.execute import run_notebook, write_notebook
from prostate_decisions.pipeline.jupyter.kernels import Kernels
from prostate_decisions.pipeline.stage import run_stage
from prostate_decisions.study.calibrated import POSTERIOR_TABLE
from prostate_decisions.study.paths import CALIBRATED_TABLE, released
from prostate_decisions.study.settings import read_settings
from prostate_decisions.study.updated import UPDATED_DRAWS

ROOT = Path(__file__).resolve().parents[1]
# The results that the package carries, and the number of the notebook that writes each.
RESULTS = {
    CALIBRATED_TABLE: "03",
    POSTERIOR_TABLE: "18",
    **{UPDATED_DRAWS.format(decision): "19" for decision in ("surveillance", "radiotherapy")},
}
# The report stage's deps and outs in dvc.yaml. It also takes all of params.yaml.
REPORT_READS = (
    "data",
    "figures",
    "notebooks/support",
    "reports/claims.csv",
    "reports/conclusions.csv",
    "reports/notebooks",
    "reports/stages",
    "reports/tables",
)
REPORT_WRITES = (
    "reports/explore.html",
    "reports/index.html",
    "reports/pages",
    "reports/paper.pdf",
    "reports/supplement.pdf",
    "reports/tables.xlsx",
)


def copy_inputs() -> None:
    """Renew the package's own copy of the inputs, by which it tells a user's from the released ones."""
    shutil.rmtree(released() / "data", ignore_errors=True)
    shutil.copytree(ROOT / "data", released() / "data", ignore=shutil.ignore_patterns(".*"))
    shutil.copyfile(ROOT / "params.yaml", released() / "params.yaml")


def copy_results(notebook: str) -> None:
    """Renew the package's copy of what this notebook has just computed. Another's stored tables may be stale."""
    for name in (name for name, number in RESULTS.items() if notebook.startswith(number)):
        if not (released() / name).exists() or (released() / name).read_bytes() != (ROOT / name).read_bytes():
            (released() / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, released() / name)


def summaries() -> dict[str, Any]:
    outputs = [out for stage in read_stages(ROOT).values() for out in stage.outputs]
    reads = [
        dep
        for dep in REPORT_READS
        if not dep.startswith("reports/") or any(within(out, [dep]) for out in outputs)
    ]
    files = {
        "claims": (["data", "reports/stages"], ["reports/claims.csv"]),
        "report": (reads, list(REPORT_WRITES)),
    }
    return {
        name: {
            "cmd": f"prostate-decisions stage {name}",
            "deps": [*deps, *CODE],
            "params": [{"params.yaml": None}],
            "outs": outs,
        }
        for name, (deps, outs) in files.items()
    }


class Refresh:
    def __init__(self, names: list[str], kernels: Kernels) -> None:
        self.names, self.kernels, self.settings = names, kernels, read_settings(ROOT / "params.yaml")
        self.tried: dict[str, list[bytes]] = {}  # with the stored results as they then were
        self.stored: dict[str, list[bytes]] = {}
        self.failed: dict[str, str] = {}

    def tables_read(self, name: str) -> list[bytes]:
        stage = read_stages(ROOT).get(name)
        files = (
            [dep for dep in stage.dependencies if dep.startswith(("reports/", "figures/"))] if stage else []
        )
        return [(ROOT / file).read_bytes() for file in files if (ROOT / file).is_file()]

    def first(self) -> set[str]:
        """The notebooks whose tables others read, as far as dvc.yaml yet knows."""
        stages = {name: stage for name, stage in read_stages(ROOT).items() if name not in SUMMARIES}
        read = {earlier for name in stages for earlier in upstream(stages, name) - {name}}
        return {name for name in self.names if name in read or name[:2] in RESULTS.values()}

    def complete(self) -> None:
        progress = 0
        while True:
            stages, first = read_stages(ROOT), self.first()
            due = [
                name
                for name in self.names
                if name not in self.failed
                and (self.stored if name in first else self.tried).get(name) != self.tables_read(name)
            ]
            if early := [name for name in due if name in first]:
                name = min(
                    early, key=lambda name: len(upstream(stages, name) & {*early}) if name in stages else 1
                )
                self.try_all([name] if self.tried.get(name) != self.tables_read(name) else [])
                self.store(name)
            elif due:
                self.try_all(due)
            elif missing := self.writers_of_missing_tables():
                self.store(missing[0])
            elif len(self.stored) > progress and any(
                "not computed yet" in text for text in self.failed.values()
            ):
                progress = len(self.stored)
                self.failed = {
                    name: text for name, text in self.failed.items() if "not computed yet" not in text
                }
            else:
                return

    def writers_of_missing_tables(self) -> list[str]:
        errors = " ".join(self.failed.values()).replace("\\", "/")
        return [
            name
            for name, stage in read_stages(ROOT).items()
            if name in self.tried and name not in self.stored | self.failed
            if any(out in errors and not (ROOT / out).exists() for out in stage.outputs)
        ]

    def try_all(self, names: list[str]) -> None:
        before, definitions = read_stages(ROOT), {}
        with ThreadPoolExecutor(available_cores()) as pool:
            trials: dict[str, Future[Any]] = {name: pool.submit(self.try_one, name) for name in names}
            for name, trial in trials.items():
                try:
                    if definition := trial.result():
                        definitions[name] = definition
                except (InputError, RunError) as error:
                    self.failed[name] = str(error)
                print(f"{name}: {'failed' if name in self.failed else 'quick run stored'}", flush=True)
        write_stages(ROOT, definitions, in_order=True)
        self.tried |= {name: self.tables_read(name) for name in names if name not in self.failed}
        written = {out for stage in read_stages(ROOT).values() for out in stage.outputs}
        for gone in {out for stage in before.values() for out in stage.outputs} - written:
            (ROOT / gone).unlink(missing_ok=True)

    def try_one(self, name: str) -> dict[str, Any] | None:
        path = ROOT / "notebooks" / f"{name}.ipynb"
        if not name[0].isdigit():  # it is no stage
            write_notebook(run_notebook(self.kernels, path, {}, ROOT / "scratch")[0], path)
            return None
        definition, notebook = try_notebook(ROOT, self.settings, name, self.kernels)
        write_notebook(notebook, path)
        if unlisted := [key for key in definition.get("params", []) if key not in parameters_of(path)]:
            print(f"{name}: its parameters cell should list {', '.join(unlisted)}", flush=True)
        return definition

    def store(self, name: str) -> None:
        if name in self.failed:
            return
        try:
            run_stage(ROOT, name, self.settings, self.kernels)
        except (InputError, RunError) as error:
            self.failed[name] = str(error)
            return
        self.stored[name] = self.tables_read(name)
        copy_results(name)
        print(f"{name}: full-size tables stored", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all")
    parser.add_argument("--inputs", action="store_true", help="only renew the package's copy of the inputs")
    options = parser.parse_args()
    copy_inputs()
    if options.inputs:
        return
    present = sorted(path.stem for path in ROOT.glob("notebooks/*.ipynb"))
    names = [
        name for name in present if any(name.startswith(path.stem) for path in options.notebooks or [Path()])
    ]
    if not names:
        parser.error("no notebook has such a name")
    with Kernels() as kernels:
        write_stages(ROOT, {name: None for name in read_stages(ROOT) if name not in (*present, *SUMMARIES)})
        refresh = Refresh(names, kernels)
        prepare_for_dvc(ROOT, refresh.settings)
        refresh.complete()
    write_stages(ROOT, summaries(), in_order=True)
    if refresh.failed:
        sys.exit("\n\n".join([*refresh.failed.values(), f"Failed: {', '.join(refresh.failed)}"]))


if __name__ == "__main__":
    main()
