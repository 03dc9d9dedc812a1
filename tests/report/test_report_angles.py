"""The figure of error and cost against θ."""

import pytest

import runner
from runner.report.figures.angles import angles_section
from runner.report.figures.style import render
from runner.report.runs import load_runs

pytestmark = pytest.mark.filterwarnings("ignore:the first-order")


@pytest.mark.parametrize("shots", [0, 3000])
def test_runs_that_differ_in_theta_alone_make_a_series(tmp_path, shots):
    common = ["code=steane", "strategy=general_k", f"shots={shots}", "workers=1", f"out={tmp_path}"]
    runner.run([*common, "theta=0.3,-0.1,0", "noise.p=0.01,0.02"], quiet=True)
    runner.run([*common, "theta=0.2", "noise.p=0.03"], quiet=True)
    runs = load_runs(tmp_path)
    (plot,) = angles_section(runs).plots
    lines = [line for line in plot.draw().axes[0].lines if line.get_linestyle() == "--"]
    first_order = {(run["p"], run["theta"][0]): run["first_order_marginal"] for run in runs}
    assert sorted(line.get_xydata().tolist() for line in lines) == [
        [[0.1, first_order[p, -0.1]], [0.3, first_order[p, 0.3]]] for p in (0.01, 0.02)
    ]
    assert render(plot)["png"].startswith(b"\x89PNG")
