import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest
from cli_helpers import python, run, stored, write_choice

import runner
from codes import css_code
from runner.noise import NoiseModel, Rates

PAGE = (Path(__file__).parents[2] / "docs" / "extending.md").read_text()


def _block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_example_in_the_manual(tmp_path):
    (tmp_path / "my_decoders.py").write_text(_block("python"))
    write_choice(tmp_path / "my_conf", "decoder", "lookup", _block("yaml"))
    done = python(*shlex.split(_block("sh"))[1:], "workers=2", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    row = stored(tmp_path / "outputs").iloc[0]
    assert (row.decoder, row.shots) == ("lookup", 100_000)
    # A decoder that corrects every single fault is as good as the analysis says.
    assert row.error_total_low / 1.5 < row.first_order_total < row.error_total_high * 1.5


@pytest.mark.parametrize(
    "launcher", ["basic", pytest.param("submitit_local", marks=pytest.mark.slow)]
)
def test_a_script_with_its_own_decoder_and_no_main_guard(tmp_path, launcher):
    write_choice(tmp_path / "conf", "decoder", "lookup", "type: lookup\n")
    typed = ["code=steane", "decoder=lookup", "workers=2", f"hydra/launcher={launcher}"]
    typed += ["schedule=coloring"]
    calls = f"""
print("started")
for shots in (1000, 3000):
    print(runner.run([*{typed}, f"shots={{shots}}"], config_dir="conf", quiet=True).shots[0])
"""
    (tmp_path / "script.py").write_text(_block("python") + calls)
    done = python("script.py", cwd=tmp_path)
    assert (done.stdout.split(), done.stderr) == (["started", "1000", "3000"], "")


def test_a_code_family_and_a_noise_model(tmp_path):
    @runner.register("code", "iceberg")
    @dataclass(frozen=True)
    class Iceberg:
        n: int

        def build(self):
            return css_code(f"iceberg{self.n}", [[1] * self.n], [[1] * self.n])

    @runner.register("noise", "readout")
    @dataclass(frozen=True)
    class Readout(NoiseModel):
        multiples = Rates(p_init=1, p_meas=10, p_idle=0, p_1q=1, p_2q=1)

    conf = write_choice(tmp_path / "my conf, é", "code", "iceberg", "type: iceberg\nn: 4\n")
    write_choice(conf, "noise", "readout", "type: readout\np: 1.0e-3\n")
    row = run(tmp_path, "code=iceberg", "code.n=6", "noise=readout", config_dir=conf).iloc[0]
    assert (row.code, row.k, row.noise, row.p_meas) == ("iceberg6", 4, "readout", 0.01)


def test_only_dataclasses_of_known_groups_register():
    with pytest.raises(runner.InputError, match="must be a dataclass"):
        runner.register("decoder", "plain")(type("Plain", (), {}))
    with pytest.raises(runner.InputError, match="choose from code"):
        runner.register("decoders", "plain")
