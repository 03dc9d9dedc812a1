"""Around whichever launcher was chosen: check jobs first, share the cores, outlive a failure."""

import io
import os
import re
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from dataclasses import replace
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus, env_override
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, open_dict

from codes import InputError
from runner.api.console import Console
from runner.app.composer import Composer, raw
from runner.app.config import resolving
from runner.app.job import Job, Outcome, row_of
from runner.app.plan import kind_of
from runner.app.sweeps import lists_sweeps, params_of
from runner.app.travel import travelling
from runner.cores import available_cores
from runner.errors import RunError

if TYPE_CHECKING:
    from runner.options.settings import Settings


class QuietReturn(JobReturn):
    """Raises a job's error without Hydra's line about it, as we report it ourselves."""

    @property  # type: ignore[misc]
    def return_value(self) -> Any:
        with redirect_stderr(io.StringIO()):
            return super().return_value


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
        self.launched = 0
        if self.searching:
            self.job.findings = Path(config.hydra.sweep.dir, "optimization_results.yaml")

    def launch(self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int) -> list[Any]:
        jobs = [list(overrides) for overrides in job_overrides]
        shared = set(jobs[0]).intersection(*jobs)
        labels = [" ".join([text for text in job if text not in shared] or job) for job in jobs]
        task = replace(self.job, outcomes=[], cores=self._cores_per_job(len(jobs)))
        returns: dict[int, JobReturn] = {}
        ready: dict[int, Settings] = {}
        for index, overrides in enumerate(jobs):
            try:
                ready[index] = self._check(task, overrides, self.launched + len(ready))
            except InputError as error:
                returns[index] = _failure(error)
        if ready:
            for index, refusal in returns.items():
                Console(task.quiet).note(f"Skipping {labels[index]}: {_result(refusal)}")
            task.among_others = len(jobs) > 1 or self.searching or self.kind != "BasicLauncher"
            if self.kind == "BasicLauncher" and task.among_others:
                of = "" if self.searching else f" of {self.launched + len(ready)}"
                numbered = enumerate(ready, start=self.launched)
                task.titles = {n: f"Job {n + 1}{of}: {labels[index]}" for n, index in numbered}
            done = self._run(task, [jobs[index] for index in ready], list(ready.values()))
            returns |= dict(zip(ready, done, strict=True))
            self.launched += len(ready)
        self.job.outcomes += [
            Outcome(labels[index], _result(done), index in ready) for index, done in returns.items()
        ]
        # The basic sweeper would stop at a failure; one that searches has to hear of it.
        ordered = [returns[index] for index in sorted(returns)]
        return [done for done in ordered if self.searching or done.status == JobStatus.COMPLETED]

    def _check(self, task: Job, overrides: list[str], number: int) -> "Settings":
        config = Composer.for_jobs_of(self.config, self.context.config_loader)(overrides)
        if self.searching and (lists_sweeps(config) or self._has_own_sweep(config)):
            raise InputError(
                f"experiment={config.hydra.runtime.choices.experiment} runs sweeps of its own, "
                "which needs hydra/sweeper=basic."
            )
        OmegaConf.copy_cache(self.config, config)
        config.hydra.job.id = config.hydra.job.num = number
        with resolving(config):
            folder = os.path.join(config.hydra.sweep.dir, config.hydra.sweep.subdir)
        config.hydra.runtime.output_dir = os.path.abspath(folder)
        with resolving(config), env_override(config.hydra.job.env_set):
            return task.settings(config)

    def _has_own_sweep(self, config: DictConfig) -> bool:
        choices = [raw(each.hydra.runtime.choices)["experiment"] for each in (config, self.config)]
        nested = "experiment" in params_of(config) and choices[0] == choices[1]
        return nested or params_of(config) != params_of(self.config)

    def _cores_per_job(self, jobs: int) -> int:
        """Slurm gives each job cores of its own; local jobs share this machine's."""
        if self.kind == "SlurmLauncher":
            return self.config.hydra.launcher.cpus_per_task or 1
        if self.kind == "BasicLauncher":
            jobs = 1
        return max(1, available_cores() // (min(jobs, self.n_jobs) if self.n_jobs > 0 else jobs))

    def _run(self, task: Job, jobs: list[list[str]], settings: list["Settings"]) -> list[JobReturn]:
        at_once = max(1, available_cores() // max(each.workers for each in settings))
        if self.kind == "JoblibLauncher":
            task.isolated_from = os.getpid()
            if self.n_jobs == -1:
                self.config.hydra.launcher.n_jobs = min(at_once, len(jobs))
        context = travelling(self.context, settings)
        launcher = Plugins.instance().instantiate_launcher(context, task, self.config)
        if self.kind in ("BasicLauncher", "JoblibLauncher"):
            return self._submit(launcher, jobs, self.launched)

        from runner.api.summary import summarise

        logs = self.config.hydra.sweep.dir
        Console(task.quiet).note(f"Submitting {len(jobs)} job(s), with logs in {logs}")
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
                returns = list(launcher.launch(jobs, initial_job_idx=first))
        except Exception as error:
            reason = f"The launcher failed: {' '.join(str(error).split())[:300] or repr(error)}"
            if job := re.match(r"(Job \S* ?)\(task", str(error)):  # submitit's words
                reason = (
                    f"{job[1]}ended without a result; see its log in {self.config.hydra.sweep.dir}."
                    " Its counts are saved, and the same command continues."
                )
            if self.kind != "LocalLauncher":
                raise RunError(reason) from error
            return [_failure(RunError(reason))]
        for done in returns:
            done.__class__ = QuietReturn
        return returns


def _failure(error: Exception) -> JobReturn:
    done = JobReturn(status=JobStatus.FAILED)
    done.return_value, done.__class__ = error, QuietReturn
    return done


def _result(done: JobReturn) -> Any:
    try:
        return row_of(done.return_value)
    except Exception as error:
        return error
