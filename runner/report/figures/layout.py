"""The section of designs: one picture for each scheme."""

from collections.abc import Sequence
from functools import partial

from runner.digest import digest
from runner.report.content import Plot, Section, file_name
from runner.report.figures.design import design_figure
from runner.report.figures.geometry import geometry
from runner.report.runs import RowsByTask, Run, by_scheme, representative, run_numbers


def layout_section(
    runs: Sequence[Run], layouts: RowsByTask, states: RowsByTask | None = None
) -> Section:
    def content(run: Run) -> str:
        layout = layouts[run["task_id"]][0]
        return digest({key: value for key, value in layout.items() if not key.endswith("_id")})

    plots = []
    for members in by_scheme(run for run in runs if run["task_id"] in layouts):
        run = representative(members)
        layout = layouts[run["task_id"]][0] | run.device | {"sites": run["sites"]}
        own = (states or {}).get(run["task_id"], [])
        title = ", ".join((*run.words, f"p = {run['p']:g}") if own else run.scheme)
        if not run["basis_changed"]:
            title += f", on logicals {run['logicals']}"
        caption = f"{geometry(layout).caption} {run_numbers([run])}"
        if others := [member for member in members if content(member) != content(run)]:
            caption += f" Other designs of this scheme are in layouts.csv. {run_numbers(others)}"
        draw = partial(design_figure, layout, own, title)
        plots.append((not run["shots"], Plot(file_name("design", *run.scheme), caption, draw)))
    text = (
        "How each data qubit is prepared. A filled qubit lies on a fixed check of its own basis, "
        "which catches a fault in its preparation. A bold number is a state, and q a qubit. A bad "
        "part is one that the calibration makes worse than the noise model does; the darkest "
        "are the worst of their operation."
    )
    return Section("Designs", text, [plot for _, plot in sorted(plots, key=lambda pair: pair[0])])
