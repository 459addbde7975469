"""The `inflow.record` section. `reservoir inflows` has a flag for each of its options."""

from reservoir._study.fields import Section


class RecordSource(Section):
    path: str
    """A daily or monthly record, relative to the study file."""
    unit: str | None = None
    """The unit of its values, where the file does not state one."""
    column: str | None = None
    """The column that holds the inflow, where there are several."""
    sheet: str | None = None
    """The sheet of a workbook, where several hold data."""
