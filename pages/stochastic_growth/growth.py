"""Long-run growth: theory against simulation, and where the variance comes from."""

from pages.parts.data import reproduction
from pages.parts.display import charts, controls, show, steps
from pages.parts.display.charts import DATA, MAIN, OTHER, YOURS
from pages.parts.state.work import compute
from pages.stochastic_growth import environment
from popcore import stochastic
from popcore.errors import fact


def draw() -> None:
    model = environment.chosen()
    world, seed = model.environment, controls.folded_seed()
    found, theory = environment.headline(model, seed), compute(stochastic.theory, world)
    curve = compute(stochastic.against_noise, world, seed)
    noise, simulated, margin = curve["noise"], curve["simulated"], 1.96 * curve["standard_error"]
    traces = [
        charts.line(noise, [theory.log_mean_rate] * len(noise), "ln λ", DATA),
        charts.line(noise, curve["theory"], "Tuljapurkar's s", OTHER),
        charts.points(
            noise,
            simulated,
            "Simulated",
            MAIN,
            error_y=charts.errors(simulated, simulated - margin, simulated + margin, MAIN),
        ),
        charts.points([1], [found.log_rate], "This setting", YOURS, size=16),
    ]
    shares = 100 * theory.shares / (theory.shares.sum() or 1)
    show.figures(
        {
            "Growth against noise": charts.figure(
                traces,
                "Noise, as a multiple of the present setting",
                steps.label("Long-run growth, log λs", world.step),
            ),
            "Each rate's share of the environmental variance": charts.heat(
                shares, world.classes, "Share of σe² (%)", signed=bool((shares < 0).any())
            ),
        },
        [
            *model.notes,
            None if world.varies else fact("Nothing varies here, so log λs equals ln λ."),
        ],
        pin=True,
    )
    show.merits(
        show.merit(
            steps.label("Environmental variance, σe²", world.step),
            theory,
            "environmental_variance",
            style=".5f",
        ),
        *([] if model.proposed else _demographic(theory, world.step)),
    )
    show.text(
        f"For the demographic variance, confirm “{reproduction.TITLE}”, below."
        if model.proposed
        else "The demographic variance assumes Poisson births"
        + (", to the survivors." if world.census == "after" else ", whatever the mother's fate.")
    )
    with controls.folded("Stochastic elasticities") as opened:
        if opened:
            elasticities = compute(stochastic.elasticities, world, seed)
            show.figures(
                {
                    "Stochastic elasticities": charts.heat(
                        elasticities.elasticity, world.classes, "Elasticity of λs"
                    )
                }
            )
            show.matrix("Their standard errors", elasticities.standard_error, world.classes)
    environment.hand_over(model)


def _demographic(theory: stochastic.Theory, step: float) -> list[show.Merit]:
    return [
        show.merit(steps.label("Demographic variance, σd²", step), theory, "demographic_variance"),
        show.merit("Size below which σd² outweighs σe²", theory, "critical_size", style=",.0f"),
    ]
