"""Writing everything that a reduction gives: tables, matrices, the summary and the report."""

from collections.abc import Iterable
from pathlib import Path

from buildingreduce.domain.progress import Progress, silent
from buildingreduce.files.exporters.matrices import write_models
from buildingreduce.files.floorplan.writer import write_tables
from buildingreduce.files.output.destination import AnyPath, staged_folder
from buildingreduce.files.units.quantities import Units, check_units
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.reduction.summary import write_summary
from buildingreduce.report.reduction.tables import write_result_tables


def write_results(
    reduction: Reduction,
    out: AnyPath,
    *,
    units: Units = "si",
    step: float | None = None,
    pdf: bool = True,
    force: bool = False,
    inputs: Iterable[AnyPath] = (),
    progress: Progress = silent,
) -> list[Path]:
    """Write a reduction to the folder `out`, whole or not at all, and return the files written.

    `units`, "si" or "ip" (inch-pound), applies to the tables and the report; the matrices and
    summary.json are always in SI. A time `step` [s] adds the discrete model. An earlier result is
    replaced; a folder that holds anything else needs `force`. No path in `inputs` is written over.
    """
    check_units(units)
    with staged_folder(out, kind="reduce", inputs=inputs, force=force) as folder:
        progress("Writing the tables", 0)
        write_tables(reduction.reduced, folder, units)
        write_result_tables(reduction, folder, units)
        write_models(reduction.reduced, [folder / "model.mat", folder / "model.npz"], step)
        write_summary(reduction, folder / "summary.json", units, step)
        if pdf:
            from buildingreduce.report.reduction.document import (
                write_report,  # loads matplotlib and typst
            )

            write_report(reduction, folder / "report.pdf", units, step, progress)
        names = sorted(path.name for path in folder.iterdir())
    return [Path(out, name) for name in names]
