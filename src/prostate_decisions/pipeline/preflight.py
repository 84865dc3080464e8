"""Read and check every input before any output is touched."""

from ..compendium.stages import read_stages
from ..errors import InputError
from ..inputs.settings import blaming
from ..inputs.study import Study
from ..methods.chunks import Compute
from ..radiotherapy.calibration import CALIBRATED
from ..radiotherapy.cohort import cohort_of
from ..surveillance.analyses import reachable_ages

INPUT_FILES = ("utilities_file", "trial_file", "radiotherapy_life_table", "surveillance_life_table")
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

    study.shares("elliott", "elliott2011")
    lorent = study.shares("lorent", "lorent2019")
    for names in _LORENT_SHARES:
        if sum(lorent.get(name, 0) for name in names) > 1 + 1e-12:
            raise InputError(f"{params}, lorent_overrides: {' + '.join(names)} is more than 1")
    _ = study.utilities, study.targets

    centre = study.uncalibrated()
    with blaming(f"{params}, calibration_multipliers"):
        for multiplier in (min(settings.calibration_multipliers), max(settings.calibration_multipliers)):
            centre.with_values(**{name: getattr(centre.parameters, name) * multiplier for name in CALIBRATED})
    radiotherapy = study.radiotherapy(calibrated={})
    study.ranges("radiotherapy", radiotherapy)
    with blaming(f"{params}, radiotherapy_life_table"):
        _ = cohort_of(centre).ages, cohort_of(radiotherapy).ages
    with blaming(f"{params}, radiotherapy_distributions"):
        for size in (settings.simulation_samples, settings.information_draws):
            radiotherapy.records(radiotherapy.sample(size, settings.seed))

    surveillance = study.surveillance()
    study.ranges("surveillance", surveillance)
    with blaming(f"{params}, surveillance_life_table"):
        reachable_ages(surveillance)
    with blaming(f"{params}, surveillance_distributions"):
        surveillance.records(
            surveillance.sample(max(settings.psa_draws, settings.information_draws), settings.seed)
        )

    if settings.scheduler:
        with blaming(params):
            Compute(scheduler=settings.scheduler).connect().close()
    tables = {decision: study.life_table(decision) for decision in ("radiotherapy", "surveillance")}
    return [
        *(
            f"Life table for {decision}: {read.table.name}: {'; '.join(read.notes)}"
            for decision, read in tables.items()
        ),
        *(
            f"Warning: {settings.trial_file}: {text}"
            for fit in study.censoring.values()
            for text in fit.warnings
        ),
    ]
