"""The reviewers' report: web pages, two PDFs and a workbook, built from the stored outputs."""

# The report stage's deps and outs in dvc.yaml. It also takes all of params.yaml.
READS = (
    "data",
    "figures",
    "notebooks/support",
    "reports/claims.csv",
    "reports/conclusions.csv",
    "reports/notebooks",
    "reports/stages",
    "reports/tables",
)
WRITES = (
    "reports/explore.html",
    "reports/index.html",
    "reports/pages",
    "reports/paper.pdf",
    "reports/supplement.pdf",
    "reports/tables.xlsx",
)
