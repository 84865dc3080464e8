"""Made-up tables, in the layouts that agencies publish."""

import io
import json
import math
import zipfile

import pytest
from helpers import workbook
from made_up import banded, gompertz, years_left

from prostate_decisions import InputError, read_life_table
from prostate_decisions.readers import files, workbooks

QX = (0.0125, 0.025, 0.05)
PLAIN = "age,qx\n65,0.0125\n66,0.025\n67,0.05\n"


def rows(pattern):
    return "".join(
        pattern.format(age=age, next=age + 1, q=q, half=q / 2, m=-math.log(1 - q), percent=100 * q) + "\n"
        for age, q in enumerate(QX, 65)
    )


FORMS = {
    **{
        encoding: ("Mortalité\n" + PLAIN).encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "case and stray spaces": " AGE , Qx \n" + rows(" {age} , {q} "),
    "titles, gaps and footnotes": (
        "Life table, 2019\n\nage,qx\n\n" + rows("{age},{q}\n") + "1,Provisional\nSource: us\n"
    ),
    "percent signs": "age,qx\n" + rows("{age},{percent}%"),
    "exponents": "age,qx\n" + rows("{age:.2E},{q:E}"),
    "age ranges": "age,qx\n" + rows("{age}-{next},{q}"),
    "ages in words, and an open group": "Age,qx\n" + rows("{age} years,{q}") + "68 years and over,1\n",
    "death rates": "age,mx\n" + rows("{age},{m}"),
    "survivors": 'age,lx\n65,"640,000"\n66,"632,000"\n67,"616,200"\n68,"585,390"\n',
    "a sex column": "sex,age,qx\n" + rows("Female,{age},{half}") + rows("Male,{age},{q}"),
    "a column per sex": "age,female qx,male qx\n" + rows("{age},{half},{q}"),
    "sexes side by side": "Females,,,,Males\nage,mx,qx,,age,mx,qx\n" + rows("{age},9,{half},,{age},9,{q}"),
    "the Human Mortality Database's layout": (
        "Utopia, Males\n\n Year  Age  mx  qx  ax\n"
        + rows(" 2019  {age}  9  {q}  0.5")
        + " 2019  68+  9  1.0  1.2\n"
    ),
    "a workbook": workbook(
        Notes=[["Read me"]],
        Females=[["age", "qx"], [65, 0.1], [66, 0.1]],
        Males=[["Title"], [], ["age", "qx"], *enumerate(QX, 65)],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(saved, form):
    table = read_life_table(saved(FORMS[form])).table
    assert (table.first_age, table.qx) == (65, pytest.approx(QX))


def test_it_says_what_it_picked(saved):
    assert read_life_table(saved(FORMS["a column per sex"])).notes[:2] == (
        "males",
        "qx from column 3 ('male qx')",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Life table for females\n" + PLAIN, "row 2: this table is of females only"),
        ("age,qx\n40-64,0.1\n65-69,0.2\n", "row 2: this band of ages is wider than the limit"),
        (PLAIN.replace("66,0.025\n", ""), "row 3: ages are missing between 65 and 67"),
        (PLAIN + "67,0.06\n", "row 5: age 67 is already in row 4"),
        (PLAIN.replace("0.025", "2.5"), "row 3: qx is 2.5, outside 0 to 1"),
        (PLAIN.replace("0.025", "-0.1"), "row 3: qx is -0.1, outside 0 to 1"),
        (PLAIN.replace("0.025", "n/a"), "row 3: qx is 'n/a', which is not a number"),
        (PLAIN.replace("0.0125", ".."), "row 2: qx is '..', which is not a number"),
        (PLAIN.replace("0.025", "0,025"), "row 3: it has more cells than the header"),
        ("age,lx\n65,1000\n66,1001\n", "row 3: lx goes from 1000 to 1001"),
        ("age,ex\n65,17\n66,16\n", "life expectancy alone is not enough"),
        ("", "the file is empty"),
        (b"PK broken", "not a readable .xlsx"),
    ],
)
def test_a_fault_is_refused_with_its_file_row_and_cause(saved, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_life_table(saved(content))


def test_several_years_are_listed_and_one_can_be_chosen(saved):
    path = saved("year,age,qx\n" + rows("2018,{age},{half}") + rows("2019,{age},{q}"))
    with pytest.raises(InputError, match=r"2018, 2019\. Choose one with --year"):
        read_life_table(path)
    assert read_life_table(path, year=2019).table.qx == QX


def test_a_column_for_each_year_under_a_title_with_a_comma(saved):
    path = saved("Death probabilities, males\nAge,2017,2018,2019\n" + rows("{age},{half},{q},{half}"))
    assert read_life_table(path, year=2018).table.qx == QX


def test_several_sheets_are_listed_and_one_can_be_chosen(saved):
    path = saved(
        workbook(North=[["age", "qx"], [1, 0.1], [2, 0.1]], South=[["age", "qx"], *enumerate(QX, 65)])
    )
    with pytest.raises(InputError, match=r"'North', 'South'\. Choose one with --sheet"):
        read_life_table(path)
    assert read_life_table(path, sheet="south").table.qx == QX


def test_files_past_the_size_limits_are_refused(saved):
    with pytest.raises(InputError, match="larger than the limit of 50 MB"):
        read_life_table(saved(b" " * (files.MOST_BYTES + 1)))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", b" " * (workbooks.MOST_UNPACKED_BYTES + 1))
    with pytest.raises(InputError, match="unpacked, it is larger"):
        read_life_table(saved(buffer.getvalue()))


def in_panels(header, pattern, count):
    lines = gompertz(pattern).split()
    height = math.ceil(len(lines) / count)
    return "\n".join([",".join([header] * count), *(",".join(lines[n::height]) for n in range(height))])


MENDED = {
    "labels off centre": ",,Females,,Males\nage,qx,px,qx,px\n" + gompertz("{age},{w},0.5,{q},0.5"),
    "qx rounded beside lx": "age,qx,lx\n" + gompertz("{age},{q:.2f},{l:.1f}"),
    "closed at 85": "age,qx\n" + gompertz("{age},{q}", range(40, 85)) + "85,1\n",
    "per 1,000": "age,qx per 1000\n" + gompertz("{age},{k:.4f}"),
    "deaths and population": "age,deaths,population\n" + gompertz("{age},{d:.0f},1000000"),
    "marks at the top ages": "age,mx\n" + gompertz("{age},{m}") + "101,.\n102,.\n",
    "a column for each age": (
        f"Probabilities of death, males\nYear,{','.join(gompertz('{age}').split())}\n"
        f"2019,{','.join(gompertz('{q}').split())}\n"
    ),
    "probabilities called rates, beside lx": "age,mortality rate,lx\n" + gompertz("{age},{q:.5f},{l:.0f}"),
    "probabilities called rates, beside ex": "age,death rate,ex\n" + gompertz("{age},{q:.5f},{e:.1f}"),
    "probabilities called rates, beside counts": (
        "age,death rate,deaths,population\n" + gompertz("{age},{q:.5f},{d:.0f},1000000")
    ),
    "probabilities per 1,000 called rates": "age,death rate per 1000,lx\n"
    + gompertz("{age},{k:.2f},{l:.0f}"),
    "probabilities of bands called rates": "age,death rate,lx\n" + banded("{age},{q},{l}"),
    "rates called probabilities": "age,qx,lx\n" + gompertz("{age},{m:.5f},{l:.0f}"),
    "rates that are rates": "age,mortality rate,ex\n" + gompertz("{age},{m:.5f},{e:.1f}"),
    "a symbol after misleading words": "age,Mortality rate (qx)\n" + gompertz("{age},{q}"),
    "measures stacked, under an age that is not understood": (
        "Indicator,Age,Male\n"
        + "".join(banded(f"{name},{{age}},{{{name[0]}}}", "the young") for name in ("mx", "qx", "lx"))
    ),
    "a sex typed in two ways": "sex,age,qx\n" + gompertz("Male,{age},{q}").replace("Male", "MALE.", 9),
    "a web page's escapes": "age,qx\n" + gompertz("{age}&nbsp;years,{q}"),
    "ages with a foreign unit": "age,qx\n" + gompertz("{age} лет,{q}") + "101 лет и старше,1\n",
    "'sex' over the sexes": ",Sex,\n,Female,Male\nAge,qx,qx\n" + gompertz("{age},{w},{q}"),
    "'year' over a year": ",Year,\n,2019,2019\nAge,qx,lx\n" + gompertz("{age},{q},{l}"),
    "row names from R": '"age" "qx"\n' + gompertz('"r{age}" {age} {q}'),
    "three panels": in_panels("age,qx", "{age},{q}", 3),
    "two panels of both sexes": in_panels("age,female qx,male qx,", "{age},{w},{q},", 2),
    "two panels between spaces": in_panels("age,qx,ex", "{age},{q},{e}", 2).replace(",", "  "),
    "a heading over two rows": ",Probability of dying,\nAge,Men,Women\n" + gompertz("{age},{q},{w}"),
}


@pytest.mark.parametrize("form", MENDED)
def test_life_expectancy_is_that_of_the_closed_form(saved, form):
    table = read_life_table(saved(MENDED[form])).table
    assert table.life_expectancy(65) == pytest.approx(years_left(65), abs=0.02)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,qx,lx\n" + gompertz("{age},{w},{l}"), "Choose with --columns qx=2 or --columns lx=3"),
        ("age,qx,ex\n" + gompertz("{age},{w},{e}"), "life expectancy at 65 is 16.13 .* gives 20.22"),
        ("age,male qx,female qx\n" + gompertz("{age},{w},{q}"), "the labels may be swapped"),
        ("age,qx\n" + gompertz("{age},{q}e-2", range(50, 101)), "which is not human"),
        ("Sterbetafel, weibliches Geschlecht\n" + PLAIN, "females only"),
        ("F\n" + PLAIN, "females only"),
        ("Aois,Fir,Mná\n" + gompertz("{age},{q},{w}"), "1 'Aois', 2 'Fir', 3 'Mná'.*--columns"),
        ("area,age,qx\n" + rows("N,{age},{q}") + rows("S,{age},{half}"), 'N, S.*--where "area=N"'),
        (workbook(Men=[["age", "qx"], [65, 0.1], [66, "=B2*1.1"], [67, 0.2]]), "row 3: .*formula"),
    ],
)
def test_conflicting_or_lacking_evidence_is_refused_with_what_settles_it(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_life_table(saved(content))


@pytest.mark.parametrize(
    ("content", "columns", "warning"),
    [
        ("age,qx,lx\n" + gompertz("{age},{w},{l}"), "qx=2", "but lx in column 3"),
        ("age,qx,ex\n" + gompertz("{age},{w},{e}"), "qx=2", "life expectancy at 65 is 16.13"),
        ("age,male qx,female qx\n" + gompertz("{age},{w},{q}"), "qx=2", "the labels may be swapped"),
        ("age,male qx,female qx\n" + gompertz("{age},{q},{w}"), "qx=3", "labelled as females"),
        ("age,mx\n" + gompertz("{age},{m}"), "qx=2", "its label says otherwise"),
        ("age,risk,lx\n" + gompertz("{age},{m},{l}"), "qx=2", "read as mx and not as qx"),
        ("age,death rate,lx\n" + gompertz("{age},{q},{l}"), None, "read as qx and not as mx"),
        ("age,mortality rate\n" + gompertz("{age},{q}"), None, "if it holds death probabilities"),
    ],
    ids=range(8),
)
def test_named_columns_and_doubtful_headings_are_checked_too(saved, content, columns, warning):
    (found,) = read_life_table(saved(content), columns=columns).warnings
    assert warning in found


def test_a_named_column_that_passes_the_checks_draws_no_warning(saved):
    read = read_life_table(saved("age,risk,lx,ex\n" + gompertz("{age},{q},{l},{e}")), columns="qx=risk")
    assert not read.warnings and "16.13 by the file" in read.notes[-1]


def test_a_files_name_can_say_that_it_is_of_women(saved):
    with pytest.raises(InputError, match="females only"):
        read_life_table(saved(PLAIN, "fltper_1x1.txt"))


def test_the_year_of_publication_is_not_the_tables(saved):
    path = saved("Life table for 2007, published in 2011\n" + PLAIN)
    assert read_life_table(path, year=2007).table.qx == QX
    with pytest.raises(InputError, match="no year 2011, only: 2007"):
        read_life_table(path, year=2011)


def test_a_zip_is_refused_as_one(saved):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("men.csv", PLAIN)
    with pytest.raises(InputError, match=r"a ZIP archive of men\.csv; unzip it"):
        read_life_table(saved(buffer.getvalue()))


def test_strict_open_xml_is_read(saved):
    plain = zipfile.ZipFile(io.BytesIO(workbook(Men=[["age", "qx"], *enumerate(QX, 65)])))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as strict:
        for name in plain.namelist():
            text = plain.read(name).decode()
            for part in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
                text = text.replace(
                    f"schemas.openxmlformats.org/{part}", f"purl.oclc.org/ooxml/{part.replace('2006/', '')}"
                )
            strict.writestr(name, text)
    assert read_life_table(saved(buffer.getvalue())).table.qx == QX


def test_a_table_in_any_language_is_one_command_away_and_is_saved_tidy(saved, cli, tmp_path):
    path = saved(
        "Cúige,Aois,Mná,Fir\n" + gompertz("Ulaidh,{age},{w},{q}") + gompertz("Laighin,{age},{w},{w}")
    )
    options = ["--columns", "age=2,qx=Fir", "--where", "cúige=Ulaidh", "--save", "men.csv", "--json"]
    status, printed, _ = cli("life-table", path, *options)
    assert (status, json.loads(printed)["life_expectancy"]) == (0, pytest.approx(years_left(65), abs=0.02))
    directed = read_life_table(path, columns={"age": "Aois", "qx": 4}, where={"Cúige": "Ulaidh"})
    assert read_life_table(tmp_path / "men.csv").table.qx == directed.table.qx
    assert cli("life-table", path, *options)[::2] == (2, "Error: --save men.csv: it already exists\n")
