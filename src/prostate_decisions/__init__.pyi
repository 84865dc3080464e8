"""The public names, for editors and type checkers. __init__.py loads each one on first use."""

from . import plots as plots
from .analysis.censoring import fit_censoring as fit_censoring
from .analysis.costs import acceptability as acceptability
from .analysis.costs import icers as icers
from .analysis.costs import net_benefit as net_benefit
from .analysis.decision import Decision as Decision
from .analysis.information import evpi as evpi
from .analysis.information import evppi as evppi
from .analysis.utilities import compare_rules as compare_rules
from .analysis.utilities import joint_states as joint_states
from .analysis.utilities import joint_utility as joint_utility
from .calibration.fit import Calibration as Calibration
from .calibration.fit import calibrate as calibrate
from .calibration.priors import Prior as Prior
from .compat import radiotherapy as radiotherapy
from .compat import surveillance as surveillance
from .engine.declaration import Declaration as Declaration
from .errors import InputError as InputError
from .methods.chunks import Compute as Compute
from .notebook.run import Run as Run
from .notebook.run import start as start
from .readers.life_tables.read import read_life_table as read_life_table
from .readers.trials.read import read_trial as read_trial
from .study.grid import Grid as Grid
from .study.study import Study as Study
