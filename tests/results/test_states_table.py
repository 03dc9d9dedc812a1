import numpy as np
import pytest
from random_codes import random_css_code
from workbench import assert_same_rate

import runner

BICYCLE = {"type": "bicycle", "l": 3, "m": 3, "a": "1+x+y", "b": "1+x^2+y^2"}


def test_each_state_matches_stims_own_undetected_flips():
    job = runner.inject(BICYCLE, strategy="general_k", postselect="all", workers=1)
    circuit, kept = job.circuit(), job.sample(30_000).kept
    states, first_order = job.table("states"), np.zeros(job.states)
    for error in circuit.detector_error_model().flattened():
        targets = error.targets_copy()
        if error.type == "error" and all(t.is_logical_observable_id() for t in targets):
            first_order[[t.val for t in targets]] += error.args_copy()[0]
    assert states.first_order.tolist() == pytest.approx(first_order)

    events, flips = circuit.compile_detector_sampler(seed=0).sample(
        30_000, separate_observables=True
    )
    flips = flips[~events.any(axis=1)]
    assert_same_rate(states.errors.to_numpy(), kept, flips.sum(axis=0), len(flips))
    assert (states.error == states.errors / kept).all()


@pytest.mark.filterwarnings("ignore:the first-order")
@pytest.mark.parametrize("seed", range(4))
def test_the_states_add_up_to_the_run_on_random_codes(seed):
    rng = np.random.default_rng(seed)
    code = random_css_code(rng, 10)
    options = {"strategy": "general_k", "schedule": "coloring", "postselect": "none", "workers": 1}
    job = runner.inject(code, theta=rng.uniform(0, 3, code.k), **options)
    assert job.table("states")[["kept", "errors", "error"]].isna().all(axis=None)
    row, states = job.sample(500), job.table("states")
    assert tuple(states.kind) == job.design.kinds and list(states.logical) == list(row.logicals)
    assert states.first_order.mean() == pytest.approx(row.first_order_marginal)
    assert states.errors.sum() == row.wrong_states > 0
