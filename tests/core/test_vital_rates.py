import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special, stats

import popcore
from popcore import InputError, vital_rates
from popcore.vital_rates import Plan, Recruitment, bfgs, curves, sample
from popcore.vital_rates.simulation import EDGES, SEED_BANK
from tests import plain, shared

KINDS = ("survival", "growth", "fecundity")


def field(name):
    return popcore.read(shared.field(f"size_{name}.csv"), "size_records").table


@pytest.mark.parametrize("name", ["hypericum_years", "iceplant"])
def test_against_the_reference(name):
    (case,) = (case for key, case in shared.reference("field").items() if name in key)
    fitted = vital_rates.fit_all(field(name), Plan(case["edges"]))
    for kind in KINDS:
        found, expected = getattr(fitted, kind), case[kind]
        assert found.n == expected["n"]
        assert found.average == approx(np.array(expected["average"]), rel=1e-3, abs=1e-3)
        for model, values in expected["models"].items():
            gain = (
                found.models.at[model, "log_likelihood"]
                - found.models.at["separate", "log_likelihood"]
            )
            assert (
                gain
                >= values["log_likelihood_kernel"]
                - expected["models"]["separate"]["log_likelihood_kernel"]
                - 0.01
            )
            assert found.models.at[model, "weight"] == approx(values["weight"], abs=0.005)
            assert found.models.at[model, "parameters"] == values["parameters"]


@pytest.mark.parametrize("seed", range(4))
def test_weights_and_columns_sum_to_one_in_cm_and_in_mm(seed):
    plants = vital_rates.simulate_plants(100, seed)
    cm = vital_rates.fit_all(plants, Plan(EDGES))
    mm = vital_rates.fit_all(
        plants.assign(size=10 * plants["size"], size_next=10 * plants["size_next"]),
        Plan([10 * edge for edge in EDGES]),
    )
    assert cm.growth.average.sum(axis=0) == approx(1)
    for kind in KINDS:
        assert getattr(cm, kind).models["weight"].sum() == approx(1)
        assert getattr(mm, kind).average == approx(getattr(cm, kind).average, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_fits_are_no_worse_than_nelder_mead(seed):
    plants = vital_rates.simulate_plants(100, seed)
    fitted = vital_rates.fit_all(plants, Plan(EDGES))
    peer = plain.nelder_mead(
        *(plants[name].to_numpy() for name in ("size", "size_next", "offspring")), np.array(EDGES)
    )
    assert fitted.survival.models.at["logistic", "log_likelihood"] >= peer["survival"] - 1e-4
    assert fitted.growth.models.at["lognormal_linear", "log_likelihood"] >= peer["growth"] - 1e-4


@pytest.mark.parametrize(
    ("n", "ratios"),
    [(50, [0.8, 0.75, 0.55, 1]), (100, [1.05, 0.65, 0.5, 1]), (200, [0.95, 0.55, 0.5, 1])],
)
def test_the_study_gives_the_known_ratios(n, ratios):
    found = vital_rates.study(n)
    errors = found.mean_squared_error.loc[
        ["growth_rate", "damping_ratio", "size_transitions", "seed_production"]
    ]
    assert (errors["averaged"] / errors["separate"]).tolist() == approx(ratios, abs=0.15)
    assert found.failed_share < 0.01


def test_separation_gives_finite_estimates_and_a_note():
    size = np.arange(1.0, 61)
    found = vital_rates.survival(size, size > 20, [20.5, 40.5])
    assert found.average == approx([0, 1, 1], abs=1e-3)
    assert found.average.max() <= 1
    assert "survived" in " ".join(found.notes)


def test_an_empty_class_is_named_with_edges_that_merge_it():
    size, survived = [1, 2, 3, 4, 11, 12, 13, 14], [0, 1] * 4
    with pytest.raises(vital_rates.EmptyClass, match="5 to 10") as caught:
        vital_rates.survival(size, survived, [5, 10])
    assert vital_rates.survival(size, survived, caught.value.merged).separate == approx([0.5, 0.5])


def test_an_unknown_fate_is_not_a_death():
    found = vital_rates.survival([1, 1, 1, 5, 5, 5], [1, 0, np.nan, 1, 1, np.nan], [3])
    assert (found.n, found.separate.tolist()) == (4, [0.5, 1])


def test_logged_sizes_rule_out_only_the_models_that_take_logs():
    plants = vital_rates.simulate_plants()
    found = vital_rates.growth(np.log(plants["size"]), np.log(plants["size_next"]), np.log(EDGES))
    assert found.models["weight"][["separate", "proportional_odds"]].sum() == approx(1)
    assert "zero" in " ".join(found.notes)


def test_qaicc_allows_for_overdispersion():
    rng = np.random.default_rng(0)
    size = rng.uniform(1, 50, 600)
    seeds = rng.negative_binomial(0.5, 0.5 / (0.5 + 2 * size))
    usual, quasi = (
        vital_rates.fecundity(size, seeds, [10, 20, 30, 40], quasi=on) for on in (False, True)
    )
    assert "QAICc" in " ".join(usual.notes)
    assert usual.dispersion > 20
    k, kernel = usual.models["parameters"] + 1, usual.models["log_likelihood"]
    score = -2 * kernel / usual.dispersion + 2 * k + 2 * k * (k + 1) / (600 - k - 1)
    assert quasi.models["delta"].tolist() == approx((score - score.min()).tolist())


def test_ranges_are_modelled_apart():
    plants = vital_rates.simulate_plants(400)
    large = plants[plants["size"] >= 20]
    apart = vital_rates.survival(plants["size"], plants["survived"], EDGES, breaks=[2])
    assert apart.average[2:] == approx(
        vital_rates.survival(large["size"], large["survived"], EDGES[2:]).average, abs=1e-5
    )


def test_stages_are_pooled_with_their_neighbours():
    stage = np.repeat(["small", "medium", "large"], 100)
    survived = np.arange(300) % 100 < np.repeat([30, 80, 80], 100)
    records = pd.DataFrame(
        {
            "stage": stage,
            "stage_next": np.where(survived, stage, None),
            "survived": survived.astype(float),
        }
    )
    found = vital_rates.fit(records, Plan(), "survival")
    assert len(found.models) == 4
    assert found.models.at[found.models["weight"].idxmax(), "parameters"] == 2
    assert found.average == approx([0.3, 0.8, 0.8], abs=1e-6)


def test_the_separate_matrix_against_plain_proportions():
    plants = vital_rates.simulate_plants(300)
    found = vital_rates.build(
        vital_rates.fit_all(plants, Plan(EDGES, fixed={"fecundity": {4: 9}})), Recruitment(0.1)
    ).separate
    origin = np.digitize(plants["size"], EDGES)
    expected = np.array(
        [
            [
                np.mean(
                    (np.digitize(plants["size_next"], EDGES) == to)[origin == at]
                    * plants["survived"][origin == at]
                )
                for at in range(5)
            ]
            for to in range(5)
        ]
    )
    expected[0] += 0.1 * np.r_[plants["offspring"].groupby(origin).mean()[:4], 9]
    assert found.matrix == approx(expected)


def test_seeds_are_never_taken_for_recruits():
    with pytest.raises(InputError, match="establishment"):
        vital_rates.build(
            vital_rates.fit_all(vital_rates.simulate_plants(), Plan(EDGES)), Recruitment()
        )


def test_iceplant_establishment_comes_from_its_recruits():
    found = vital_rates.build(
        vital_rates.fit_all(field("iceplant"), Plan([0.1, 0.3, 1, 3])), Recruitment()
    )
    assert found.establishment == approx(12 / 1192)


def test_the_bootstrap_spread_against_the_spread_over_data_sets():
    plan = Plan(
        EDGES,
        models={
            "survival": ["separate", "logistic"],
            "growth": ["separate"],
            "fecundity": ["separate"],
        },
    )
    built = [
        vital_rates.build(
            vital_rates.fit_all(vital_rates.simulate_plants(400, seed), plan), SEED_BANK
        )
        for seed in range(60)
    ]
    spreads = [vital_rates.bootstrap(one, 100).replicates.std() for one in built[:8]]
    assert np.mean(spreads) == approx(np.std([one.averaged.growth_rate for one in built]), rel=0.25)


def test_each_year_gets_its_own_matrix():
    years = [vital_rates.simulate_plants(200, seed).assign(year=2000 + seed) for seed in range(2)]
    plan = Plan(EDGES, models={kind: ["separate"] for kind in KINDS})
    first, both = (
        vital_rates.build(vital_rates.fit_all(records, plan), SEED_BANK)
        for records in (years[0], pd.concat(years))
    )
    assert vital_rates.by_year(pd.concat(years), both, corrected=False).matrices[0] == approx(
        first.averaged.matrix
    )


def test_eq_10_as_printed():
    size, origin = np.array([[1.0, 2, 4, 7, 9, 12]]), np.array([[0, 0, 0, 1, 1, 2]])
    data = sample.gather(size, origin, origin >= 0, origin, 3, 3)
    b, z, x = -1.3, np.array([-0.4, 0.9]), stats.zscore(size[0])[:, None]
    cumulative = np.exp(z + b * x) / (1 + np.exp(z + b * x))
    each = pd.DataFrame(np.diff(cumulative, prepend=0, append=1))
    found = curves.CumulativeLogit(log=False).expected(data, np.array([[b, z[0], np.log(1.3)]]))
    assert found[0][0] == approx(each.groupby(origin[0]).mean().to_numpy())


@pytest.mark.parametrize(
    ("curve", "theta"),
    [
        (curves.CumulativeLogit(log=True), [-1.3, -0.4, 0.2]),
        (curves.Lognormal(True, 2, (3, 8)), [0.1, 0.8, -0.1, 0.3, 0.05]),
        (curves.LogPolynomial(True, 2), [0.5, 0.8, -0.2]),
        (curves.PiecewiseLinear(log=False), [1, 1]),
    ],
)
def test_the_derivatives_of_each_curve_against_finite_differences(curve, theta):
    size, origin = np.array([[1.0, 2, 4, 7, 9, 12]]), np.array([[0, 0, 0, 1, 1, 2]])
    data, theta = sample.gather(size, origin, origin >= 0, origin, 3, 3), np.array([theta], float)
    value, jacobian = curve.expected(data, theta)
    for at, step in enumerate(1e-7 * np.eye(theta.size)):
        slope = (curve.expected(data, theta + step)[0] - value) / 1e-7
        assert jacobian[..., at] == approx(slope, abs=1e-5)


def test_the_average_against_aicc_weights_by_hand():
    fitted = vital_rates.fit_all(vital_rates.simulate_plants(120, 1), Plan(EDGES))
    cells = np.count_nonzero(fitted.growth.separate)
    for kind, parameters in zip(KINDS, ([5, 2], [cells, 5, 4, 5], [5, 2, 3, 2]), strict=True):
        rate, k = getattr(fitted, kind), np.array(parameters)
        aicc = -2 * rate.models["log_likelihood"] + 2 * k + 2 * k * (k + 1) / (rate.n - k - 1)
        weight = special.softmax(-aicc.to_numpy() / 2)
        assert rate.models["aicc"].tolist() == approx(aicc)
        assert rate.average == approx(np.tensordot(weight, list(rate.estimates.values()), 1))
        assert rate.best == approx(rate.estimates[aicc.drop("separate").idxmin()])


def test_intervals_of_separate_rates_against_the_exact_ones():
    size = [1] * 6 + [5] * 6
    found = vital_rates.survival(size, [1, 0, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1], [3])
    assert found.interval[:, 0] == approx(tuple(stats.binomtest(2, 6).proportion_ci()))
    seeds = np.array([0, 9, 1, 2, 0, 6, 3, 20, 4, 8, 1, 12])
    found = vital_rates.fecundity(size, seeds, [3])
    dispersion = (seeds[:6].var(ddof=1) / 3 + seeds[6:].var(ddof=1) / 8) / 2
    limits = stats.chi2.ppf([0.025, 0.975], 2 * 18 / dispersion + np.array([0, 2])) / 2
    assert (found.dispersion, *found.interval[:, 0]) == approx(
        (dispersion, *limits * dispersion / 6)
    )


def test_establishment_is_recruits_for_each_offspring():
    plants = vital_rates.simulate_plants(100)
    records = pd.concat([plants, pd.DataFrame({"size_next": [3, 4, 5, 15]})], ignore_index=True)
    plan = Plan(EDGES, models={kind: ["separate"] for kind in KINDS})
    found = vital_rates.build(vital_rates.fit_all(records, plan), Recruitment())
    assert found.establishment == approx(4 / plants["offspring"].sum())
    assert found.separate.fecundity[:2] == approx(
        np.outer([3, 1], found.rates.fecundity.separate) / plants["offspring"].sum()
    )


def test_a_seed_bank_takes_the_first_two_classes():
    bank = vital_rates.SeedBank(0.3, 0.1, 0.4, 0.2, 0.75, sizes=[4, 1])
    found = bank.matrices(np.eye(2)[None] / 2, np.array([[10, 20]]), np.zeros((1, 2)), np.ones(1))
    assert found[0].sum(axis=0) == approx(
        np.array([[0.4, 0, 3, 6], [0.2, 0, 1, 2], [0, 0.6, 0.5, 0], [0, 0.15, 0, 0.5]])
    )


def test_the_true_matrix_of_the_study_is_the_papers_eq_15():
    """Its last cell is printed as 0.755, but its survival of 0.95 and its λ both need 0.775."""
    truth = vital_rates.study(50, 2).truth
    assert np.diag(truth)[2:] == approx([0.713, 0.390, 0.499, 0.643, 0.775], abs=0.01)
    assert np.diag(truth, -1) == approx([0.2, 0.75, 0.033, 0.349, 0.303, 0.204], abs=0.01)
    assert plain.eigenvalue(truth) == approx(1.021, abs=5e-4)


def test_the_broken_line_and_the_log_line_against_nelder_mead():
    plants = vital_rates.simulate_plants(100)
    size, seeds = plants["size"].to_numpy(), plants["offspring"].to_numpy()
    found = vital_rates.fecundity(size, seeds, EDGES).estimates
    member = np.eye(5)[np.digitize(size, EDGES)].T

    def means(curve, at):
        return member @ curve(*at) / member.sum(axis=1)

    def misfit(at, curve):
        expected = means(curve, at)
        return member.sum(axis=1) @ expected - special.xlogy(member @ seeds, expected).sum()

    for name, curve in {
        "piecewise_linear": lambda a, b: np.maximum(a + b * size, 0),
        "log_linear": lambda a, b: np.exp(a) * size**b,
    }.items():
        peer = optimize.minimize(misfit, [-0.1, 0.1], (curve,), "Nelder-Mead", tol=1e-10)
        assert found[name] == approx(means(curve, peer.x), rel=1e-3, abs=1e-4)


def test_the_mean_next_class_has_students_interval():
    plants = vital_rates.simulate_plants(300).dropna()
    found = vital_rates.growth(plants["size"], plants["size_next"], EDGES, models=["separate"])
    reached = np.digitize(plants["size_next"], EDGES)[plants["size"].between(20, 40)] + 1
    assert found.summary.loc["20 to 40", ["low", "high"]].tolist() == approx(
        stats.t.interval(0.95, len(reached) - 1, reached.mean(), stats.sem(reached))
    )


def test_clean_records_get_no_note_and_ranges_are_named_by_their_classes():
    size = np.arange(1.0, 81)
    found = vital_rates.survival(size, size % 4 > 0, [20.5, 40.5, 60.5], breaks=[2])
    assert found.notes == ()
    assert found.models.index[::2].tolist() == ["separate (classes 1–2)", "separate (classes 3–4)"]


def test_suggested_edges_share_out_the_individuals_or_the_log_range():
    assert vital_rates.suggest_edges(np.arange(101), 4) == (25, 50, 75)
    assert vital_rates.suggest_edges([1] * 80 + [*range(3, 23)], 2) == (3,)
    assert vital_rates.suggest_edges(np.geomspace(2, 2000, 50), 3, "log") == (20, 200)


def test_many_individuals_are_binned_with_little_loss(monkeypatch):
    plants = vital_rates.simulate_plants(3000)
    binned = vital_rates.survival(plants["size"], plants["survived"], EDGES)
    monkeypatch.setattr(sample, "MOST_POINTS", 5000)
    whole = vital_rates.survival(plants["size"], plants["survived"], EDGES)
    assert binned.estimates["logistic"] == approx(whole.estimates["logistic"], abs=1e-5)
    assert ["binned" in " ".join(one.notes) for one in (binned, whole)] == [True, False]


def test_the_bfgs_update_meets_the_secant_equation():
    step, change = np.array([[1.0, 2], [1, 2]]), np.array([[3.0, 1], [-3, 1]])
    updated, valid = bfgs._update(np.array([[[2, 0.5], [0.5, 1]]] * 2), step, change)
    assert (updated[0] @ step[0], valid.tolist()) == (approx(change[0]), [True, False])


@pytest.mark.parametrize("unit", [1, 0.1, 2.54])
def test_a_size_on_an_edge_belongs_to_the_class_above(unit):
    size = np.array([1, 2, 3, 3, 3, 4]) * unit
    assert vital_rates.survival(size, [0, 1] * 3, [3 * unit]).counts.tolist() == [2, 4]
