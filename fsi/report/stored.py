"""The table of a stored result, from the keys that its file has."""

from fsi.report.numbers import cell
from fsi.results.stored import StoredResult
from fsi.text.labels import label_of
from fsi.text.table import Table


def tables(result: StoredResult) -> list[Table]:
    values = {key: value for key, value in result.to_dict().items() if isinstance(value, int | float | str)}
    rows = [[str(label_of(key)), cell(value)] for key, value in values.items()]
    title = f"{result.inputs['case'].get('name')}, as solved by fsi {result.version}"
    return [Table(title, ["Quantity", "Value"], rows, text_columns=1)]
