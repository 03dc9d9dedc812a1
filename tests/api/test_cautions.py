"""An option without effect is named, and so is a first-order figure that samples contradict."""

import pytest
from library_helpers import SURFACE, command, job

from runner.api.cautions import breakdown
from runner.app.command import command as command_line


def test_pairs_of_faults_can_outweigh_a_small_first_order_total(recwarn):
    def made(p):
        # With nothing but measurement errors, no single fault spoils a hook.
        noise = {"p": 0, "p_meas": p, "p_2q": p / 100}
        return job(SURFACE, strategy="surface_hook", postselect="fixed", noise=noise)

    mild, harsh = made(1e-3), made(0.2)
    mild.sample(5000)
    assert harsh.analyse().first_order_total < 0.1 and "far" not in str(harsh) + str(mild)
    assert not recwarn
    with pytest.warns(UserWarning, match="broken down: it is far below the sampled error"):
        row = harsh.sample(5000)
    assert row.error_total_low > 2 * row.first_order_total
    assert "far below the sampled error" in str(harsh)


@pytest.mark.parametrize("column", ["total", "marginal"])
@pytest.mark.parametrize(
    ("low", "high", "word"),
    [(0, 1, None), (0.019, 0.03, None), (0.021, 0.03, "below"), (0, 0.0049, "above")],
)
def test_only_a_whole_interval_beyond_a_factor_of_two_is_far(column, low, high, word):
    row = {"kept": 1}
    for name in ("total", "marginal"):
        row |= {f"first_order_{name}": 0.01, f"error_{name}_low": 0, f"error_{name}_high": 1}
    row |= {f"error_{column}_low": low, f"error_{column}_high": high}
    assert breakdown(row) == (word and f"far {word} the sampled error")


def test_an_option_without_effect_is_named(tmp_path, recwarn):
    saved = "strategy=saved", f"strategy.path={tmp_path / command(tmp_path).design_path}"
    command(tmp_path, *saved)
    job(strategy="noise_aware", objective="fixed_count")
    assert not recwarn
    with pytest.warns(UserWarning, match="objective=fixed_count has no effect"):
        job(objective="fixed_count")
    with pytest.warns(UserWarning) as caught:
        command(tmp_path, *saved, "code=bb72", "schedule=coloring", "statistics=paper")
    said = " ".join(str(warning.message) for warning in caught)
    assert "own code" in said and "schedule=coloring has no" in said and "statistics=paper" in said


@pytest.mark.parametrize("preset", [[], ["experiment=beyond"]])
def test_statistics_needs_a_preset(capsys, preset):
    command_line([*preset, "statistics=paper", "--cfg", "hydra"])
    assert ("Warning: statistics=paper has no effect" in capsys.readouterr().err) == (not preset)
