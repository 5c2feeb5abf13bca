import numpy as np
import pandas as pd
import pytest
from pytest import approx

import popcore
from popcore import InputError, matrix
from tests import plain, shared

STAGES = np.array([[0.2, 0.1, 3.0], [0.3, 0.5, 0.1], [0, 0.3, 0.8]])
BIRTHS = np.eye(3, k=2)


@pytest.mark.parametrize("name", ["teasel", "whale", "tortoise_med_high"])
def test_against_popbio(name):
    case = shared.reference("popbio")[name]
    found, output = (
        matrix.analyse(case["input"]["A"], np.array(case["input"]["F"]) > 0),
        case["output"],
    )
    assert found.growth_rate == approx(output["lambda1"])
    assert found.stable_distribution == approx(output["stable_stage"], abs=1e-8)
    assert found.reproductive_value / found.reproductive_value[0] == approx(
        output["repro_value"], abs=1e-7
    )
    assert found.sensitivity == approx(np.array(output["sensitivities"]), abs=1e-7)
    assert found.elasticity == approx(np.array(output["elasticities"]), abs=1e-8)
    # popbio rounds the eigenvalues to five decimals before it divides them.
    moduli = np.sort(np.abs(np.linalg.eigvals(found.matrix)))
    assert moduli[-1].round(5) / moduli[-2].round(5) == approx(output["damping_ratio"])
    assert found.damping_ratio == approx(moduli[-1] / moduli[-2])
    for field in ("net_reproductive_rate", "generation_time"):
        assert getattr(found, field) == approx(output[field])


def test_ltre_against_popbio():
    case = shared.reference("popbio")["hudsonia_ltre"]
    assert matrix.ltre(**case["input"]).contributions == approx(
        np.array(case["output"]["contributions"]), abs=1e-9
    )


@pytest.mark.parametrize(
    ("file", "key"), [("separate", "separate (Table 1)"), ("averaged", "averaged (Table 2)")]
)
def test_silene_against_the_reference(file, key):
    case = shared.reference("papers")["silene"][key]
    table = popcore.read(shared.ROOT / f"sample_data/silene_{file}.csv", "matrix").table
    found = matrix.analyse(table, np.outer(np.arange(12) < 2, np.arange(12) >= 5))
    assert found.matrix == approx(np.array(case["matrix"]))
    for field in ("growth_rate", "damping_ratio", "stable_distribution"):
        assert getattr(found, field) == approx(case[field], abs=1e-6)
    survival = matrix.vital_rates(found).query("kind == 'survival'")["elasticity"]
    assert survival.tolist()[6:] == approx(case["survival_elasticity_stages_7_to_12"], abs=1e-6)


def test_batches_against_plain_eigenvalues():
    stack = np.random.default_rng(0).uniform(0, 1, (200, 5, 5)) ** 4
    found = matrix.analyse_many(stack)
    assert found.growth_rate == approx([plain.eigenvalue(a) for a in stack])
    assert found.elasticity.sum(axis=(1, 2)) == approx(1)
    assert found.sensitivity[7] == approx(matrix.analyse(stack[7]).sensitivity)


def test_vital_rates_against_finite_differences_and_the_target():
    model = matrix.analyse(STAGES, BIRTHS)
    reach = matrix.reach_target(model, 1.3)
    assert 0 < reach["needed"].isna().sum() < len(reach)
    for name, rate in matrix.vital_rates(model).iterrows():
        assert rate["sensitivity"] == approx(
            (model.growth_rate - matrix.changed(model, name, rate["value"] - 1e-7)) / 1e-7, abs=1e-5
        )
        if np.isnan(needed := reach.at[name, "needed"]):
            ends = matrix.response(model, name, [0, min(rate["most"], 1e6)])
            assert not min(ends) <= 1.3 <= max(ends)
        else:
            assert matrix.changed(model, name, needed) == approx(1.3)


def test_scaled_reproduction_scales_r0():
    model = matrix.analyse(STAGES, BIRTHS + np.diag([0.5, 0, 0]))
    assert matrix.scaled(model, 2).net_reproductive_rate == approx(2 * model.net_reproductive_rate)


def test_a_projection_against_matrix_powers():
    model, start = matrix.analyse(STAGES, BIRTHS), np.array([10, 0, 5])
    found = matrix.project(model, start, 60)
    last = np.linalg.matrix_power(STAGES, 60) @ start
    assert np.exp(found.log_total[-1]) == approx(last.sum())
    assert found.inertia == approx(last.sum() / 15 / model.growth_rate**60)
    assert found.reactivity == approx((STAGES @ start).sum() / 15 / model.growth_rate)


def test_a_life_cycle_that_breeds_once_cycles():
    found = matrix.analyse([[0, 0, 12], [0.25, 0, 0], [0, 0.5, 0]])
    assert found.growth_rate == approx(1.144714, abs=1e-6)
    assert "never settles" in " ".join(found.notes)


def test_a_post_reproductive_class_has_no_value():
    found = matrix.analyse(
        [[0, 1.5, 0], [0.5, 0.6, 0], [0, 0.2, 0.7]], classes=["calf", "cow", "granny"]
    )
    assert found.reproductive_value[2] == 0
    assert np.isfinite(found.elasticity).all()
    assert "granny" in " ".join(found.notes)


def test_a_class_that_nothing_enters_is_named():
    found = matrix.analyse([[0, 1.5, 1], [0.5, 0.6, 0.3], [0, 0, 0]], classes=["a", "b", "stray"])
    assert found.stable_distribution[2] == 0
    assert "stray" in " ".join(found.notes)


def test_no_reproduction():
    found = matrix.analyse([[0.3, 0], [0.4, 0.8]])
    assert (found.growth_rate, found.net_reproductive_rate, found.generation_time) == (
        approx(0.8),
        0,
        None,
    )
    assert found.life_expectancy == approx([(1 + 0.4 * 5) / 0.7, 5])


def test_survival_above_one_is_named():
    assert "above 1 in class `young`" in " ".join(
        matrix.analyse([[0.6, 2], [0.6, 0.5]], [[0, 1], [0, 0]], classes=["young", "old"]).notes
    )


def test_a_transposed_matrix_is_noticed():
    leslie = plain.leslie([0.4, 0.6, 0.7], [0, 0, 3, 4])
    assert (matrix.looks_transposed(leslie), matrix.looks_transposed(leslie.T)) == (False, True)


def test_two_kinds_of_offspring():
    births, fates = (
        np.array([[0, 0, 5], [0, 0, 0.4], [0, 0, 0]]),
        np.array([[0, 0, 0], [0.1, 0.3, 0], [0, 0.4, 0.6]]),
    )
    assert matrix.analyse(births + fates, births > 0).net_reproductive_rate == approx(
        plain.eigenvalue(births @ np.linalg.inv(np.eye(3) - fates))
    )


@pytest.mark.parametrize("last", [0, 0.6])
def test_a_life_table_gives_one_rate_before_and_after_breeding(last):
    table = pd.DataFrame(
        {"age": range(4), "survival": [0.5, 0.7, 0.8, last], "fecundity": [0, 0.4, 1.2, 1.5]}
    )
    before, after = (
        plain.eigenvalue(matrix.life_table(table, fecundity="births", census=when).matrix)
        for when in ("before", "after")
    )
    alive, births = np.cumprod([0.5, 0.7, 0.8] + [last] * 200), np.array([0.4, 1.2] + [1.5] * 201)
    assert before == approx(after)
    assert alive * births @ before ** -np.arange(1.0, 204) == approx(1)


@pytest.mark.parametrize(
    "bad", [[], [[1, 2, 3]], [[1, -1], [0, 1]], [[1, np.nan], [0, 1]], "text", np.ones((201, 201))]
)
def test_bad_matrices_are_refused(bad):
    with pytest.raises(InputError):
        matrix.analyse(bad)


@pytest.mark.parametrize(("births", "step"), [(1, 1), (0.4, 5), (1 / 1.55, 2)])
def test_lifetime_measures_against_the_sums_of_a_life_table(births, step):
    """The last case has λ = 1, where ln R0 / ln λ becomes the mean age of mothers."""
    alive, top = np.array([1, 0.5, 0.35]), births * np.array([0, 1, 3])
    a = plain.leslie([0.5, 0.7], top)
    found = matrix.analyse(a, np.outer([1, 0, 0], top > 0), step=step)
    net, rate = alive @ top, plain.eigenvalue(a)
    expected = alive * top @ [1, 2, 3] if net == approx(1) else np.log(net) / np.log(rate)
    assert (found.net_reproductive_rate, found.generation_time) == approx((net, step * expected))
    assert found.life_expectancy == approx([1.85, 1.7, 1])
    assert found.annual_growth_rate == approx(rate ** (1 / step))


def test_two_stages_against_the_closed_form():
    """The eigenvalues are 1.5 and −1."""
    a = [[0, 3], [0.5, 0.5]]
    one, many = matrix.analyse(a), matrix.analyse_many([a])
    for name, expected in {
        "growth_rate": 1.5,
        "damping_ratio": 1.5,
        "stable_distribution": [2 / 3, 1 / 3],
        "reproductive_value": [0.6, 1.8],
        "sensitivity": [[0.4, 0.2], [1.2, 0.6]],
        "elasticity": [[0, 0.4], [0.4, 0.2]],
    }.items():
        assert getattr(one, name) == approx(np.array(expected)), name
        assert getattr(many, name)[0] == approx(np.array(expected)), name


def test_contributions_use_the_sensitivities_half_way():
    middle, change = np.array([[0, 3], [0.5, 0.5]]), np.array([[0, 0.2], [-0.02, 0.05]])
    found = matrix.ltre(middle + change, middle - change)
    assert found.contributions == approx(2 * change * [[0.4, 0.2], [1.2, 0.6]])
    assert found.difference == approx(
        plain.eigenvalue(middle + change) - plain.eigenvalue(middle - change)
    )
    assert found.explained == approx(found.difference, rel=0.01)


def test_the_variance_of_a_top_row_is_that_of_a_product():
    table = pd.DataFrame({"age": [0, 1], "survival": [0.4, 0], "fecundity": [0, 3]}).assign(
        survival_variance=[0.02, 0], fecundity_variance=[0, 0.5]
    )
    assert matrix.life_table(table, fecundity="births").fecundity_variance == approx(
        [(0.4**2 + 0.02) * (3**2 + 0.5) - 1.2**2]
    )


def test_a_transposed_matrix_whose_births_could_pass_for_survival_is_noticed():
    assert matrix.looks_transposed(plain.leslie([0.4, 0.6, 0.7], [0, 0, 0.4, 0.5]).T)


def test_a_matrix_with_no_stable_structure_is_refused_with_the_reason():
    with pytest.raises(InputError, match="everyone dies out"):
        matrix.ltre([[0, 0], [0.5, 0]], [[0, 0], [0.4, 0]])


def test_the_change_that_reaches_a_target_is_a_share_of_the_rate():
    """λ² = 0.5 λ + 0.5 F, so λ = 1 needs F = 1 in place of 3."""
    found = matrix.reach_target(matrix.analyse([[0, 3], [0.5, 0.5]], [[0, 1], [0, 0]]))
    assert found.at["reproduction of 2", "change"] == approx(-2 / 3)


def test_ages_in_months_become_years():
    table = pd.DataFrame({"age": [0, 3, 6], "survival": [0.5, 0.5, 0], "fecundity": [0, 1, 2]})
    assert matrix.life_table(table, step=0.25).age_in_years == approx([0, 0.25, 0.5])
