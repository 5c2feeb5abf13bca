"""The page's views and exercises."""

from pages.parts import site
from pages.parts.frame import Exercise, Page, View
from pages.plc_bias import bias, life_table, split, two_rates, variation, why
from popcore import plc


def _model(shape: float) -> plc.Comparison:
    history = plc.LifeHistory()
    return plc.compare(history.survival(shape), history.top_row())


def _even() -> str:
    return (
        f"None: both models give λ = {_model(1).leslie_rate:.3f}. At b = 1 every age has the same "
        "survival, so pooling loses nothing."
    )


def _old_die() -> str:
    young, old = _model(0.3), _model(2)
    return (
        f"Too high, by {old.bias:.3f}. Where the young die most (b = 0.3) it is too low, by "
        f"{-young.bias:.3f}. The sign follows whether survival falls or rises with age."
    )


def _best_split() -> str:
    model = _model(0.3)
    found = plc.splits(model.survival, model.fecundity)
    return (
        f"After age {found.best.split}, where survival changes most. The bias shrinks from "
        f"{found.usual.bias:+.3f} at maturity to {found.best.bias:+.3f}."
    )


def _twenty_years() -> str:
    model = _model(0.05)
    return (
        f"A bias of {model.bias:+.3f} a year compounds: after 20 years the PLC foretells "
        f"{model.ratio_after_20_years:.0%} of the true population."
    )


PAGE = Page(
    site.place_of(__package__),
    {
        "bias": View("Bias", bias.draw),
        "why": View("Why", why.draw),
        "split": View("Where to split", split.draw),
        "table": View("From a life table", life_table.draw),
        "two_rates": View("Only two survival rates", two_rates.draw),
        "variation": View("The paper's experiment", variation.draw, from_paper=True),
    },
    [
        Exercise(
            "How large is the bias when every age has the same survival?",
            "view=bias&shape=1",
            _even,
        ),
        Exercise(
            "When the old die most, is the PLC's λ too high or too low?",
            "view=bias&shape=2",
            _old_die,
        ),
        Exercise(
            "With very heavy early deaths, how far out is a 20-year forecast?",
            "view=bias&shape=0.05",
            _twenty_years,
        ),
        Exercise(
            "If you may have only two stages, where should they meet?",
            "view=split&shape=0.3",
            _best_split,
        ),
    ],
)
