"""The bias of every split: the modified partial life cycle."""

from pages.parts.display import show
from pages.parts.state.work import compute
from pages.plc_bias import figures, history
from popcore import plc


def draw() -> None:
    b, life = history.shape(), history.history()
    found = compute(
        plc.splits, life.survival(b), life.top_row(), pool_fecundity=history.pool_fecundity()
    )
    show.answer(
        f"The least bias comes from a split **after age {found.best.split}**. The usual one, at "
        f"maturity, is after age {found.usual.split}.",
        show.merit("Leslie λ", found, "usual", "leslie_rate"),
        show.merit("Bias, split at maturity", found, "usual", "bias", style="+.3f"),
        show.merit("Bias, best split", found, "best", "bias", style="+.3f"),
    )
    show.figures(
        {
            "Bias of each split": figures.by_split(found),
            "Survival with the best split": figures.steps(found.best),
        }
    )
    figures.split_table(found)
