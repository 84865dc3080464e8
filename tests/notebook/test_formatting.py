import csv
import random

import pandas as pd
from helpers import ROOT

from prostate_decisions.notebook.formatting import heading, read_csv, shown_rows, write_csv


def cells(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_a_formula_is_stored_as_text_and_a_negative_number_as_a_number(tmp_path):
    frame = pd.DataFrame({"=arm": ["=1+1", "+1", "-2+3", "@SUM(A1)", "-0.05", "a=b"], "value": [-1.5] * 6})
    write_csv(frame, tmp_path / "table.csv")
    labels, values = zip(*cells(tmp_path / "table.csv"), strict=True)
    assert labels == ("'=arm", "'=1+1", "'+1", "'-2+3", "'@SUM(A1)", "-0.05", "a=b")
    assert set(values[1:]) == {"-1.5"}


def test_any_label_comes_back_as_it_was_typed(tmp_path):
    chance = random.Random(1)
    labels = ["".join(chance.choices("'=+-@1a, ", k=chance.randint(1, 4))) for _ in range(500)]
    write_csv(pd.DataFrame({"-arm": pd.Categorical(labels), "men": 1}), tmp_path / "table.csv")
    assert read_csv(tmp_path / "table.csv").to_dict("list") == {"-arm": labels, "men": [1] * 500}


def test_no_released_table_holds_a_guarded_cell():
    tables = [*ROOT.glob("reports/tables/*/*.csv"), *ROOT.glob("figures/*/*.csv")]
    assert [cell for path in tables for row in cells(path) for cell in row if cell.startswith("'")] == []


def test_our_code_names_are_shown_as_words_and_users_labels_as_typed():
    frame = pd.DataFrame({"reading": ["grid"], "x": ["as_written"], "arm": ["as_written"], "y": ["my_grid"]})
    assert shown_rows(frame, 3) == [["our assumed grid", "as the text describes it", "as_written", "my_grid"]]
    assert [heading(name) for name in ("liu2012", "mean_qalys", "my_Arm")] == [
        "Liu 2012",
        "Mean QALYs",
        "my_Arm",
    ]
