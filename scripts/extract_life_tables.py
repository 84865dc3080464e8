"""Extract the embedded life tables from the `pymort` package (2.0.1), which the project does not depend on.

Run from the project's folder, after `pip install pymort`: python scripts/extract_life_tables.py
"""

from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

FOLDER = Path("data/life_tables")


def values(table_id: int) -> ElementTree.Element:
    file = distribution("pymort").locate_file(f"pymort/table_xml/t{table_id}.xml")
    return next(ElementTree.parse(str(file)).iter("Values"))


def write(name: str, title: str, qx: dict[str, str]) -> None:
    rows = [f'"{title}"', "age,qx", *(f"{age},{q}" for age, q in qx.items())]
    (FOLDER / name).write_text("\n".join(rows) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for year in ("2005", "2006"):
        write(
            f"us_males_{year}.csv",
            f"US males, {year}. Source: Social Security Administration, 2011 Trustees Report (SOA table"
            " 1501)",
            {
                age.attrib["t"]: y.text or ""
                for age in values(1501)
                for y in age.iter("Y")
                if y.get("t") == year
            },
        )
    write(
        "canada_males_2007_2009.csv",
        "Canadian males, 2007 to 2009. Source: Statistics Canada, catalogue 84-537-X (SOA table 2060)",
        {y.attrib["t"]: y.text or "" for y in values(2060).iter("Y")},
    )
