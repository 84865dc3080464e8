"""Read and check every input before any output is touched."""

import json
from collections.abc import Iterator
from pathlib import Path

from ..analysis.decisions import reachable_ages
from ..calibration.grid import CALIBRATED
from ..errors import InputError, listed, prefix_errors
from ..methods.chunks import Compute
from ..notebook.stages import read_stages
from ..readers.parameter_files import read_parameters
from ..study.changes import FIRST_MANIFEST, as_given, checksum
from ..study.paths import misnamed_settings, released, template
from ..study.scenarios import check_scenarios
from ..study.settings import LATER_SETTINGS, Settings
from ..study.study import Study
from .environment import ENVIRONMENT, PACKAGE, runs_other_code
from .folders import INPUT_FILES

_LORENT_SHARES = (
    ("p_ed_prostatectomy", "p_ed_ui_prostatectomy"),
    ("p_ed_radiohormonal", "p_ed_bd_radiohormonal", "p_ed_ui_bd_radiohormonal"),
)


def check(study: Study) -> list[str]:
    """Raise an `InputError` at the first fault. Return what the readers picked or warn of."""
    params, settings = study.root / "params.yaml", study.settings
    outputs = {
        (study.root / name).resolve() for stage in read_stages(study.root).values() for name in stage.outputs
    }
    for key in INPUT_FILES:
        if study.path(getattr(settings, key)).resolve() in outputs:
            raise InputError(f"{params}, {key}: the pipeline writes this file; keep your own elsewhere")
    _refuse_ignored_settings(study)
    _refuse_deleted_rows(study)

    study.shares("elliott", "elliott2011")
    lorent = study.shares("lorent", "lorent2019")
    for names in _LORENT_SHARES:
        if sum(lorent.get(name, 0) for name in names) > 1 + 1e-12:
            raise InputError(f"{params}, lorent_overrides: {' + '.join(names)} is more than 1")
    _ = study.utilities, study.targets

    centre = study.uncalibrated()
    with prefix_errors(f"{params}, calibration_multipliers"):
        for multiplier in (min(settings.calibration_multipliers), max(settings.calibration_multipliers)):
            centre.with_values(**{name: getattr(centre.parameters, name) * multiplier for name in CALIBRATED})
    radiotherapy = study.radiotherapy(calibrated={})
    study.ranges("radiotherapy", radiotherapy)
    with prefix_errors(f"{params}, radiotherapy_life_table"):
        _ = centre.problem().declare(), radiotherapy.problem().declare()
    with prefix_errors(f"{params}, radiotherapy_distributions"):
        for size in (settings.simulation_samples, settings.information_draws):
            radiotherapy.checked(radiotherapy.sample(size, settings.seed))

    surveillance = study.surveillance()
    study.ranges("surveillance", surveillance)
    with prefix_errors(f"{params}, surveillance_life_table"):
        reachable_ages(surveillance)
    with prefix_errors(f"{params}, surveillance_distributions"):
        surveillance.checked(
            surveillance.sample(max(settings.psa_draws, settings.information_draws), settings.seed)
        )

    if settings.scheduler:
        with prefix_errors(params):
            Compute(scheduler=settings.scheduler).connect().close()
    tables = {decision: study.life_table(decision) for decision in ("radiotherapy", "surveillance")}
    return [
        *(
            f"Life table for {decision}: {read.table.name}: {'; '.join(read.notes)}"
            for decision, read in tables.items()
        ),
        *(f"Warning: {settings.trial_file}: {text}" for text in study.trial_warnings),
        *(f"Warning: {text}" for text in (*check_scenarios(study), *_unused_files(study.root))),
    ]


def _unused_files(root: Path) -> Iterator[str]:
    for path in misnamed_settings(root):
        yield f"{path} is not used. The settings come from params.yaml beside it."
    if runs_other_code(root):
        yield (
            f"the code that runs is the installed copy in {PACKAGE}, and {root / 'src'} differs from it. To run src/,"
            " use 'python3 run.py' or 'pip install -e .'"
        )


def _refuse_ignored_settings(study: Study) -> None:
    """The first release's stages, which do not depend on the environment, know nothing of later keys."""
    own, shipped, defaults = read_stages(study.root), read_stages(template()), Settings()
    first = {name: stage for name, stage in own.items() if ENVIRONMENT not in stage.dependencies}
    for key in (*LATER_SETTINGS, "scenarios", "willingness_to_pay"):
        if getattr(study.settings, key) == getattr(defaults, key):
            continue
        users = [name for name, stage in shipped.items() if key in stage.parameters]
        ignoring = [name for name in users if name in first and key not in first[name].parameters]
        if ignoring or (users and not any(key in stage.parameters for stage in own.values())):
            which = f"the stages {listed(ignoring, 6)}" if ignoring else "every stage"
            raise InputError(
                f"{study.root / 'params.yaml'}, {key}: {which} in {study.root / 'dvc.yaml'} would ignore it. Take the"
                " newer stages with 'prostate-decisions upgrade'; renew one that you edited with"
                " 'prostate-decisions add'"
            )


def _refuse_deleted_rows(study: Study) -> None:
    first_release = json.loads(FIRST_MANIFEST.read_bytes())
    for shipped in sorted(released().glob("data/*/parameters.csv")):
        name = shipped.relative_to(released()).as_posix()
        own = read_parameters(study.path(name))
        # An earlier release's file lacks the rows that came later, and those take their defaults.
        needed = list(read_parameters(shipped))
        if as_given(study.root)["files"].get(name) != checksum(shipped.read_bytes()):
            needed = [row for row in needed if row in first_release["parameters"].get(name, "").split()]
        if missing := [row for row in needed if row not in own]:
            raise InputError(f"{study.path(name)}: there is no row for {listed(missing)}; restore it")
