import os
import signal
import subprocess
import time

import nbformat
import psutil
import pytest
from helpers import COMMAND, fingerprint, run

from prostate_decisions.errors import RunError
from prostate_decisions.pipeline import verify

MOMENTS = "reports/tables/wallis2017/censoring_moments.csv"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8", newline="\n")


def append_cell(folder, source):
    path = folder / "notebooks/02_censoring.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(source))
    nbformat.write(notebook, path)


def test_a_second_run_recomputes_and_changes_no_byte(folder):
    before = fingerprint(folder)
    output = run(*COMMAND, "reproduce", cwd=folder).stdout
    assert output.count("Running stage") == 3
    assert "Warning" not in output
    assert "lorent2019: 6 of 6 full tests reproduced" in output
    assert fingerprint(folder) == before


def test_a_changed_parameter_reruns_only_its_stages(folder):
    edit(folder / "params.yaml", "lorent_overrides: {}", "lorent_overrides: {u_base: 0.5}")
    output = run(*COMMAND, "reproduce", "--resume", cwd=folder).stdout
    assert "Running stage '01_utilities'" in output
    assert "Running stage '02_censoring'" not in output
    assert "no longer a reproduction" in output
    assert 'not_checkable,"Inputs were changed' in (folder / "reports/claims.csv").read_text(encoding="utf-8")
    assert (
        "prostatectomy,before,0.76,0.456,"
        in (folder / "reports/tables/lorent2019/six_utilities.csv").read_text()
    )


def test_a_quick_run_is_labelled_and_leaves_the_full_outputs(folder):
    before = fingerprint(folder)
    assert "QUICK RUN" in run(*COMMAND, "reproduce", "--quick", cwd=folder).stdout
    assert b"QUICK RUN" in (folder / "quick/figures/wallis2017/figure_s2_censoring.svg").read_bytes()
    assert {
        name: digest for name, digest in fingerprint(folder).items() if not name.startswith("quick/")
    } == before


def test_a_bad_parameter_is_refused_before_anything_is_touched(folder, cli):
    edit(folder / "params.yaml", "surveillance_overrides: {}", "surveillance_overrides: {u_ed: 7}")
    before = fingerprint(folder)
    status, _, errors = cli("reproduce", folder)
    assert (status, fingerprint(folder)) == (2, before)
    assert "params.yaml, surveillance_overrides: u_ed is 7" in errors


def test_a_failed_notebook_fails_the_run_shows_its_cell_and_keeps_the_outputs(folder):
    append_cell(folder, "share = 1 / 0")
    before = fingerprint(folder / "reports")
    errors = run(*COMMAND, "reproduce", "--resume", cwd=folder, status=1).stderr
    assert "share = 1 / 0" in errors
    assert "ZeroDivisionError" in errors
    assert fingerprint(folder / "reports") == before


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_a_run_keeps_out_a_second_and_ctrl_c_stops_it_cleanly(folder):
    append_cell(folder, "import os, time\nopen('../kernel', 'x').write(str(os.getpid()))\ntime.sleep(600)")
    before, started = fingerprint(folder / "reports"), folder / "kernel"
    with subprocess.Popen(
        [*COMMAND, "reproduce", "--resume"],
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as first:
        try:
            while first.poll() is None and not started.exists():
                time.sleep(0.1)
            assert (
                "another run is using this folder" in run(*COMMAND, "reproduce", cwd=folder, status=1).stderr
            )
            kernel = psutil.Process(int(started.read_text()))
        finally:
            first.send_signal(signal.SIGINT)
        errors = first.communicate(timeout=60)[1]
    assert first.returncode == 130
    assert "--resume" in errors
    assert "Traceback" not in errors
    assert not kernel.is_running() or kernel.status() == psutil.STATUS_ZOMBIE
    assert fingerprint(folder / "reports") == before
    edit(folder / "notebooks/02_censoring.ipynb", "sleep(600)", "sleep(0)")
    started.unlink()
    assert "Running stage '01_utilities'" not in run(*COMMAND, "reproduce", "--resume", cwd=folder).stdout


def test_a_users_files_are_never_overwritten(cli, tmp_path):
    mine = tmp_path / "mine/reports/claims.csv"
    mine.parent.mkdir(parents=True)
    mine.write_text("my own")
    assert "a run would replace reports/claims.csv" in cli("reproduce", "mine")[2]
    assert [path.read_text() for path in (tmp_path / "mine").rglob("*") if path.is_file()] == ["my own"]


def test_verify_names_a_changed_digit_and_a_missing_file_and_changes_nothing(folder):
    edit(folder / MOMENTS, "Salvage,9.56", "Salvage,9.57")
    (folder / "reports/tables/lorent2019/six_utilities.csv").unlink()
    before = fingerprint(folder)
    done = run(*COMMAND, "verify", cwd=folder, status=1)
    assert f"{MOMENTS}, row 2, column mean_years: stored '9.57" in done.stdout
    assert "six_utilities.csv: the file is missing" in done.stdout
    assert "Not verified: 2 differences" in done.stderr
    assert fingerprint(folder) == before


def test_verify_allows_another_processors_last_digit_but_no_lost_row(folder, small_study, capsys):
    lines = (folder / MOMENTS).read_text().splitlines()
    mean = lines[1].split(",")[1]
    edit(folder / MOMENTS, mean, f"{float(mean) + 1e-7:.8g}")
    verify.report(folder, small_study)
    assert "Verified" in capsys.readouterr().out
    (folder / MOMENTS).write_text("\n".join(lines[:-1]))
    with pytest.raises(RunError):
        verify.report(folder, small_study)
