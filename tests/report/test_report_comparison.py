import math
from dataclasses import replace

import pytest

import runner
from runner.report import paper_numbers as paper
from runner.report.comparison import comparison_section
from runner.report.figures.headline import headline_section
from runner.report.figures.objectives import compare_objectives
from runner.report.matching import reported
from runner.report.runs import grouped, load_rows, load_runs

FOUR = "strategy.logicals=[4,5,7,10]"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    for job in (
        f"{FOUR} objective=protection,fixed_count shots=0",
        "code=surface strategy=surface_hook decoder=pymatching shots=2000",
    ):
        runner.run([*job.split(), "workers=1", f"out={out}"], quiet=True)
    return out


@pytest.fixture(scope="module")
def runs(out):
    found = load_runs(out)
    return {run["objective"] if run["n"] == 144 else "surface": run for run in found}


def changed(run, changes):
    """gates and the keys with a dot are options; the others are columns."""
    options = {key: value for key, value in changes.items() if "." in key or key == "gates"}
    return replace(run, row=run.row | changes, options=run.options | options)


def tables(*runs):
    return {table.name: table.rows for table in comparison_section(runs).tables}


def test_the_papers_row_sits_above_ours(runs):
    found = tables(runs["protection"])
    assert set(found) == {
        "paper_bb144-uniform",
        "paper_discard-factors",
        "paper_surface-comparison",
    }
    theirs, ours = found["paper_bb144-uniform"]
    assert (theirs["source"], theirs["states"], theirs["total_over_p"]) == ("paper", 4, "6.27")
    assert ours["source"] == "ours"
    assert ours["total_over_p"] == pytest.approx(6.262, abs=1e-3)
    assert ours["total_per_state_over_p"] == pytest.approx(6.262 / 4, abs=1e-3)
    assert ours["correlated_over_p"] == pytest.approx(0.067, abs=1e-3)
    assert ours["bell_pairs"] == int(theirs["bell_pairs"]) == 3


def test_an_unsampled_run_offers_no_sampled_number(runs):
    theirs, ours = tables(runs["protection"])["paper_surface-comparison"]
    assert theirs["error_per_state"] == "1.7e-3"
    assert ours["error_per_state"] is ours["discard_rate"] is ours["volume_four_states"] is None


def test_surface_costs_are_for_four_patches(runs):
    run = runs["surface"]
    theirs, ours = tables(run)["paper_surface-comparison"]
    assert (theirs["volume_four_states"], theirs["qubits_four_states"]) == ("6274", "968")
    assert ours["volume_four_states"] == pytest.approx(6274, rel=0.05)
    assert ours["qubits_four_states"] == 4 * 241
    assert reported(run, "error_per_state") == 8.4e-4
    assert reported(run, "error_marginal") is None
    assert ours["decoder"] == "pymatching, correlated"


def test_the_sampled_four_state_error_needs_those_logicals_and_rounds(runs):
    run = changed(runs["protection"], {"rounds": 4})
    assert tables(run)["paper_four-states"][0]["error_total"] == "0.00647"
    other = changed(run, {"logicals": [1, 4, 10, 11], "strategy.logicals": None})
    assert set(tables(other)) == {"paper_bb144-uniform", "paper_discard-factors"}


@pytest.mark.parametrize(
    "changes",
    [
        {"code.a": "x^3 + y + y^2"},
        {"code.logicals.alpha": "1"},
        {"noise": "asymmetric"},
        {"p": 2e-3},
        *({rate: 2e-3} for rate in ("p_init", "p_meas", "p_idle", "p_1q", "p_2q", "p_wait")),
        {"rounds": 5},
        {"noise.bias": 10.0},
        {"noise.calibration": "device.csv"},
        {"gates": "cz"},
        {"schedule": "optimized"},
        {"strategy": "mixed"},
        {"theta": [math.pi / 2] * 3 + [math.pi / 4]},
        {"postselect": "soft"},
        {"schedule": "coloring"},
        {"objective": "fixed_count"},
        {"strategy": "annealed"},
        {"strategy": "saved"},
        {"strategy.sites": [64, 122, 38, 93]},
        {"strategy.logicals": [1, 4, 10, 11], "logicals": [1, 4, 10, 11]},
        {"strategy.budget": 1, "exhaustive": False},
    ],
    ids=str,
)
def test_any_other_setting_hides_the_papers_numbers(runs, changes):
    run = changed(runs["protection"], changes)
    assert tables(run) == {}
    assert reported(run, "discard_rate") is None


@pytest.mark.parametrize(
    "changes", [{"code.distance": 9}, {"strategy.inject_distance": 3}, {"strategy.rotation": "zz"}]
)
def test_another_surface_patch_is_not_the_papers(runs, changes):
    assert tables(changed(runs["surface"], changes)) == {}


def test_the_papers_numbers_obey_their_own_identities():
    """A slip in copying would break one."""
    entries = [entry for result in paper.RESULTS for entry in result.entries]
    assert len(entries) == 3 * 6 + 18 + 12 + 2
    for entry in entries:
        v = {key: float(text) for key, text in entry.values.items()}
        if "correlated_share" in v:
            for part in ("total", "correlated"):
                each = v[f"{part}_over_p"] / entry.states
                assert v[f"{part}_per_state_over_p"] == pytest.approx(each, abs=0.0076)
            share = v["correlated_over_p"] / v["total_over_p"]
            assert v["correlated_share"] == pytest.approx(share, abs=0.0076)
        if "accept_fixed" in v:
            accepted = v["accept_fixed"] * v["accept_parity"]
            assert v["discard_proxy"] == pytest.approx(1 - accepted, abs=1.5e-4)
        if "volume_four_states" in v:
            injection, growth = (1600, 3872) if entry.code == "surface" else (288 * 21, 0)
            discard = 1 - injection / (v["volume_four_states"] - growth)
            assert v["discard_rate"] == pytest.approx(discard, abs=0.0051)


def test_objectives_are_compared_configuration_by_configuration(out, runs):
    candidates = grouped(load_rows(out, "candidates"), lambda row: row["task_id"])
    ((_, rows),) = compare_objectives(list(runs.values()), candidates)
    assert len(rows) == len(candidates[runs["protection"]["task_id"]])
    for objective in ("protection", "fixed_count"):
        best = min(row[f"first_order_total_{objective}"] for row in rows)
        assert best == pytest.approx(runs[objective]["first_order_total"], rel=1e-3)
    elsewhere = changed(runs["fixed_count"], {"p_meas": 0.0})
    assert compare_objectives([runs["protection"], elsewhere], candidates) == []


def test_the_headline_takes_the_longest_run_at_the_papers_settings(runs):
    surface = runs["surface"]
    sampled = {key: surface[key] for key in ("shots", "kept")}
    hook = changed(runs["protection"], sampled | {"strategy": "hook", "states": 12})
    longer = replace(changed(hook, {"shots": 10**6}), number=7)
    unlike = replace(changed(hook, {"shots": 10**9, "rounds": 2}), number=8)
    (plot,) = headline_section([hook, longer, unlike, surface], {}).plots
    assert plot.caption.endswith(f"Runs 7, {surface.number}.")
    assert not headline_section([unlike, surface], {}).plots


def test_the_headline_keeps_each_rotation_in_its_own_panel(runs):
    def point(run, number, changes):
        rates = {f"error_marginal{end}": 1e-4 * number for end in ("", "_low", "_high")}
        own = rates | {"shots": 100, "kept": 50, "errors": 1, "task_id": str(number)}
        return replace(changed(run, own | changes), number=number)

    zz, hook = {"strategy.rotation": "zz"}, {"strategy": "hook", "states": 12}
    block, surface = runs["protection"], runs["surface"]
    every = [
        point(block, 1, hook | {"postselect": "soft"}),
        point(block, 2, hook | zz),
        point(block, 3, {}),
        point(surface, 4, {"decoder.correlated": False}),
        point(surface, 5, zz),
        point(block, 6, hook | {"noise.bias": 10.0}),
    ]
    curves = {"1": [every[0].row, point(block, 7, {"kept": 90}).row]}
    figure = headline_section(every, curves).plots[0].draw()
    shown = [
        {round(y * 1e4) for line in axes.lines for y in line.get_ydata()} for axes in figure.axes
    ]
    assert shown == [{1, 7, 3, 4}, {2, 3, 5}]
    assert sum("plain matching" in text.get_text() for text in figure.legends[0].texts) == 1
