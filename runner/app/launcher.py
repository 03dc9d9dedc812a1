"""Around whichever launcher was chosen: check jobs first, share the cores, outlive a failure."""

import io
import os
import re
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from dataclasses import replace
from multiprocessing.pool import ThreadPool
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus, env_override
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, open_dict

from codes import InputError
from runner.api.console import Console
from runner.app.compose import compose_job, kind_of, raw, resolving
from runner.app.job import Failure, Job
from runner.app.messages import one_line
from runner.app.remote import portable
from runner.app.sweeps import has_short_form, params_of
from runner.cores import available_cores
from runner.errors import RunError
from runner.options.settings import Settings


class _Checked(NamedTuple):
    overrides: list[str]
    config: DictConfig
    settings: Settings


class CheckingLauncher(Launcher):
    def __init__(self, **options: Any) -> None:
        """They are the wrapped launcher's, which reads them from the config."""

    def setup(self, *, hydra_context: HydraContext, task_function: Any, config: DictConfig) -> None:
        with open_dict(config.hydra.launcher):
            config.hydra.launcher._target_ = config.hydra.launcher.pop("wrapped")
        self.context, self.job, self.config = hydra_context, task_function, config
        self.kind = kind_of(config.hydra.launcher)
        self.searching = kind_of(config.hydra.sweeper) != "PresetSweeper"
        self.n_jobs = config.hydra.launcher.get("n_jobs", -1)
        self.console, self.launched = Console(self.job.quiet), 0
        if self.searching:
            self.job.best_values = Path(config.hydra.sweep.dir, "optimization_results.yaml")

    def launch(self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int) -> list[Any]:
        jobs = [list(overrides) for overrides in job_overrides]
        shared = set(jobs[0]).intersection(*jobs)
        labels = [" ".join([text for text in job if text not in shared] or job) for job in jobs]
        task = Job(self.job.quiet, cores=self._cores_per_job(len(jobs)))
        returns: dict[int, JobReturn] = {}
        ready: dict[int, _Checked] = {}
        for index, overrides in enumerate(jobs):
            try:
                ready[index] = self._check(task, overrides, self.launched + len(ready))
            except InputError as error:
                returns[index] = _failed(error)
        if ready:
            for index, refusal in returns.items():
                self.console.note(f"Skipping {labels[index]}: {_result(refusal)}")
            task.among_others = len(jobs) > 1 or self.searching or self.kind != "BasicLauncher"
            if self.kind == "BasicLauncher" and task.among_others:
                of = "" if self.searching else f" of {self.launched + len(ready)}"
                numbered = enumerate(ready, start=self.launched)
                task.titles = {n: f"Job {n + 1}{of}: {labels[index]}" for n, index in numbered}
            returns |= dict(zip(ready, self._run(task, list(ready.values())), strict=True))
            self.launched += len(ready)
        for index, done in returns.items():
            if isinstance(result := _result(done), Exception):
                self.job.failures.append(Failure(result, labels[index], index in ready))
            else:
                self.job.rows.append(result)
        return [_QuietReturn(**vars(returns[index])) for index in sorted(returns)]

    def _check(self, task: Job, overrides: list[str], number: int) -> _Checked:
        """Compose a job as the launcher would, and read its options."""
        hydra = self.config.hydra
        config = compose_job([*raw(hydra.overrides.hydra), *overrides], hydra.job.config_name)
        if self.searching and self._has_own_sweep(config):
            raise InputError(
                f"experiment={config.hydra.runtime.choices.experiment} runs sweeps of its own, "
                "which needs hydra/sweeper=basic."
            )
        OmegaConf.copy_cache(self.config, config)  # which holds ${now:...}
        config.hydra.job.id = config.hydra.job.num = number
        with resolving(config):
            folder = os.path.join(config.hydra.sweep.dir, config.hydra.sweep.subdir)
        config.hydra.runtime.output_dir = os.path.abspath(folder)
        with resolving(config), env_override(config.hydra.job.env_set):
            return _Checked(overrides, config, task.settings(config))

    def _has_own_sweep(self, config: DictConfig) -> bool:
        choices = [each.hydra.runtime.choices.experiment for each in (config, self.config)]
        nested = "experiment" in params_of(config) and choices[0] == choices[1]
        return nested or has_short_form(config) or params_of(config) != params_of(self.config)

    def _cores_per_job(self, jobs: int) -> int:
        """Slurm gives each job cores of its own; local jobs share this machine's."""
        if self.kind == "SlurmLauncher":
            return self.config.hydra.launcher.cpus_per_task or 1
        if self.kind == "BasicLauncher":
            jobs = 1
        return max(1, available_cores() // (min(jobs, self.n_jobs) if self.n_jobs > 0 else jobs))

    def _run(self, task: Job, checked: list[_Checked]) -> list[JobReturn]:
        jobs, settings = [job.overrides for job in checked], [job.settings for job in checked]
        at_once = max(1, available_cores() // max(each.workers for each in settings))
        if self.kind == "JoblibLauncher":
            task.isolated_from = os.getpid()
            if self.n_jobs == -1:
                self.config.hydra.launcher.n_jobs = min(at_once, len(jobs))
        context = portable(self.context, settings)
        if self.kind == "BasicLauncher":  # composing a job again would take longer than a small run
            configs = (job.config for job in checked)
            loader: Any = SimpleNamespace(load_sweep_config=lambda *_: next(configs))
            context = HydraContext(loader, self.context.callbacks)
        launcher = Plugins.instance().instantiate_launcher(context, task, self.config)
        if self.kind in ("BasicLauncher", "JoblibLauncher"):
            return self._submit(launcher, jobs, self.launched)

        from runner.api.summary import summarise

        logs = self.config.hydra.sweep.dir
        self.console.note(f"Submitting {len(jobs)} job(s), with logs in {logs}")
        if self.kind == "LocalLauncher":
            # Given them all, it would start them all at once, and stop waiting at the first to die.
            with ThreadPool(at_once) as pool:
                alone = [(launcher, [job], self.launched + n) for n, job in enumerate(jobs)]
                returns = [done for (done,) in pool.starmap(self._submit, alone, chunksize=1)]
        else:
            returns = self._submit(launcher, jobs, self.launched)
        for each, result in zip(settings, map(_result, returns), strict=True):
            if isinstance(result, dict) and not task.quiet:
                print(summarise(result, each.out), flush=True)
        return returns

    def _submit(self, launcher: Launcher, jobs: list[list[str]], first: int) -> list[JobReturn]:
        watching: Any = nullcontext
        if self.kind == "SlurmLauncher":
            from runner.app.slurm import watching_the_queue as watching
        try:
            with watching():
                return list(launcher.launch(jobs, initial_job_idx=first))
        except Exception as error:
            reason = f"The launcher failed: {one_line(error)[:300] or repr(error)}"
            # submitit names a lost job only in its message.
            if job := re.match(r"(Job \S* ?)\(task", str(error)):
                reason = (
                    f"{job[1]}ended without a result; see its log in {self.config.hydra.sweep.dir}."
                    " Its counts are saved, and the same command continues."
                )
            if self.kind != "LocalLauncher":
                raise RunError(reason) from error
            return [_failed(RunError(reason))]


class _QuietReturn(JobReturn):
    """For the sweeper: raises a job's error without Hydra's line about it, as we report it."""

    @property  # type: ignore[misc]
    def return_value(self) -> Any:
        with redirect_stderr(io.StringIO()):
            return super().return_value


def _failed(error: Exception) -> JobReturn:
    done = JobReturn(status=JobStatus.FAILED)
    done.return_value = error
    return done


def _result(done: JobReturn) -> Any:
    """A job's row, or its exception, which a job that counts as completed gives back unraised."""
    value = replace(done, status=JobStatus.COMPLETED).return_value
    return getattr(value, "row", value)
