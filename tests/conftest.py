import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """The whole suite takes every core. Named files run in this process, unless -n says more."""
    whole = config.args_source != pytest.Config.ArgsSource.ARGS
    unasked = getattr(config.option, "numprocesses", "no xdist") is None
    if whole and unasked and not (config.option.usepdb or hasattr(config, "workerinput")):
        config.option.numprocesses, config.option.dist = "auto", "worksteal"
