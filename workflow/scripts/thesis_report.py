from reservoir._reproduction.report import statements, thesis_page
from reservoir._reproduction.tables import read_tables, write_tables
from reservoir._store.files import write_text
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    tables = read_tables(task.input)
    stated = statements(tables)
    write_tables(task.output, {"numbers": stated})
    write_text(task.output["report"], thesis_page(tables, stated))
