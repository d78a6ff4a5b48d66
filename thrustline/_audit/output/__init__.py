"""The findings for a terminal, a report and the page of errata."""
