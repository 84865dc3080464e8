"""The reviewers' report: web pages, two PDFs and a workbook, built from the stored outputs."""
