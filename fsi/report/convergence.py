"""The table of a mesh convergence study."""

from fsi.report.numbers import QUANTITIES
from fsi.sweeps.convergence import ERROR_KEYS, Convergence
from fsi.text.table import Table


def tables(study: Convergence) -> list[Table]:
    header = ["Fineness", "Nodes", "Elements", "Gap nodes", "Time\ns"]
    rows = [
        [
            f"{row['fineness']:g}",
            *(str(row[key]) for key in ("nodes", "elements", "gap_nodes")),
            f"{row['seconds']:.2f}",
        ]
        for row in study.rows
    ]
    notes = []
    for key, error in ERROR_KEYS.items():
        name, unit = QUANTITIES[key]
        header += [f"{name}\n{unit}", "Error\nestimated", "Error\ntrue"]
        for cells, row in zip(rows, study.rows, strict=True):
            cells += [f"{row[key]:#.7g}", f"{row[error]:.1e}", f"{row[f'true_{error}']:.1e}"]
        order = "not steady" if study.order[key] is None else f"{study.order[key]:.2f}"
        notes.append(f"{name}: limit {study.limit[key]:#.7g} {unit}, observed order {order}.")
    return [Table("Mesh convergence", header, rows, notes)]
