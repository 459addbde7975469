from reservoir._report.report import report_page
from reservoir._report.results import ResultRows
from reservoir._report.sections.summary import summary_text
from reservoir._store.files import write_text
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    results = ResultRows(task.input)
    write_text(task.output["page"], report_page(results))
    write_text(task.output["summary"], summary_text(results))
