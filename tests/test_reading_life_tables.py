"""Made-up tables, in the layouts that agencies publish."""

import io
import math
import zipfile

import openpyxl
import pytest

from prostate_decisions import InputError, read_life_table
from prostate_decisions.inputs import files

QX = (0.0125, 0.025, 0.05)
PLAIN = "age,qx\n65,0.0125\n66,0.025\n67,0.05\n"


def rows(pattern):
    return "".join(
        pattern.format(age=age, next=age + 1, q=q, half=q / 2, m=-math.log(1 - q), percent=100 * q) + "\n"
        for age, q in enumerate(QX, 65)
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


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
        ("age,qx\n60-64,0.1\n65-69,0.2\n", "row 2: '60-64' is an age band"),
        (PLAIN.replace("66,0.025\n", ""), "row 3: ages are missing between 65 and 67"),
        (PLAIN + "67,0.06\n", "row 5: age 67 is already in row 4"),
        (PLAIN.replace("0.025", "2.5"), "row 3: qx is 2.5, outside 0 to 1"),
        (PLAIN.replace("0.025", "-0.1"), "row 3: qx is -0.1, outside 0 to 1"),
        (PLAIN.replace("0.025", "n/a"), "row 3: qx is 'n/a', which is not a number"),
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
        archive.writestr("sheet.xml", b" " * (files.MOST_UNPACKED_BYTES + 1))
    with pytest.raises(InputError, match="unpacked, it is larger"):
        read_life_table(saved(buffer.getvalue()))
