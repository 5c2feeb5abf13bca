"""What holds for popcore as a whole."""

import inspect
import json
import pickle
import pkgutil
import subprocess
import sys

import pytest
from dask.distributed import Client, LocalCluster

from popcore import InputError, lotka, plc, reproductive_value, risk, stochastic, vital_rates
from popcore.vital_rates.simulation import EDGES, SEED_BANK
from sample_data import simulate
from tests.shared import ROOT


def test_popcore_imports_neither_streamlit_nor_plotly():
    code = """import importlib, pkgutil, sys, popcore
for module in pkgutil.walk_packages(popcore.__path__, 'popcore.'):
    importlib.import_module(module.name)
print(sorted({'streamlit', 'plotly', 'pages'} & set(sys.modules)))"""
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"
    )
    assert not [
        path
        for path in (ROOT / "popcore").rglob("*.py")
        for name in ("streamlit", "plotly")
        if f"import {name}" in path.read_text(encoding="utf-8")
    ]


def replicated(**options):
    rates = lotka.solve(
        early_survival=0.44, reproduction=0.35, adult_survival=0.94, first_age=4, last_age=20
    )
    matrices = vital_rates.build(
        vital_rates.fit_all(vital_rates.simulate_plants(100), vital_rates.Plan(EDGES)), SEED_BANK
    )
    herd = reproductive_value.simulate_herd()
    return [
        plc.experiment(0.3, replicates=600, **options).plc.tolist(),
        vital_rates.study(200, 150, **options).mean_squared_error.to_numpy().tolist(),
        vital_rates.bootstrap(matrices, 100, **options).replicates.tolist(),
        lotka.bootstrap(
            lotka.from_sizes(rates, early_survival=50, reproduction=50, adult_survival=50),
            30_000,
            **options,
        ).replicates.tolist(),
        reproductive_value.estimate(herd.records, **options).log_rate_interval,
        stochastic.growth_rate(stochastic.two_stages(), chains=3000, **options).log_rate,
        risk.simulate(
            stochastic.two_stages(),
            [40, 20],
            threshold=10,
            runs=12_000,
            years=20,
            demographic=True,
            **options,
        ).probability.tolist(),
        risk.from_series(
            range(8), [50, 55, 48, 44, 52, 47, 41, 45], threshold=20, years=20, **options
        ).high.tolist(),
    ]


def test_a_dask_cluster_gives_the_same_numbers():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        assert replicated(seed=5, executor=client.get_executor()) == replicated(seed=5)


def test_a_seed_settles_a_result_and_is_recorded():
    first, again, other = (
        stochastic.growth_rate(stochastic.two_stages(), seed) for seed in (1, 1, 2)
    )
    assert pickle.dumps(first) == pickle.dumps(again)
    assert (other.seed, other.log_rate != first.log_rate) == (2, True)


@pytest.mark.parametrize(
    "work",
    [
        lambda: risk.simulate(stochastic.two_stages(), [5, 5], years=100_000, runs=1_000_000),
        lambda: stochastic.growth_rate(stochastic.two_stages(), chains=1_000_000, years=100_000),
        lambda: stochastic.trajectories(stochastic.two_stages(), years=100_000, runs=10_000),
        lambda: plc.experiment(1, replicates=10**7),
        lambda: vital_rates.study(100_000, 100_000),
        lambda: vital_rates.studies([10**6]),
    ],
)
def test_too_much_work_is_refused_before_it_begins(work):
    with pytest.raises(InputError):
        work()


def test_simulated_examples_come_from_their_script():
    for name, table in simulate.files().items():
        assert (ROOT / f"sample_data/{name}").read_text(encoding="utf-8") == table


def test_the_released_interface_stays():
    """Each name, where it was exported and where it was defined, with its arguments in order."""
    for name, (module, positional, keywords, members) in json.loads(
        (ROOT / "tests/saved/interface.json").read_text()
    ).items():
        found = pkgutil.resolve_name(name)
        assert pkgutil.resolve_name(f"{module}:{found.__name__}") is found
        now = inspect.signature(found).parameters.values()
        in_order = [one.name for one in now if one.kind is one.POSITIONAL_OR_KEYWORD]
        needed = {
            one.name for one in now if one.default is one.empty and "VAR" not in one.kind.name
        }
        assert in_order[: len(positional)] == positional, name
        assert needed <= {*positional, *keywords} <= {one.name for one in now}, name
        assert set(members) <= set(dir(found)), name
