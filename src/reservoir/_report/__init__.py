"""The report: Altair charts on a Jinja page."""
