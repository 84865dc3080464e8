"""The reviewers' report: a web page, a PDF and a workbook, built from the stored outputs."""
