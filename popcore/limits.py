"""How much input, and how much work, one request may bring. Checked before the costly step."""

from popcore.errors import InputError

BYTES = 50 * 2**20
ROWS = 1_000_000
COLUMNS = 500
CELLS = 30_000_000
CLASSES = 200
COUNTS_IN_SERIES = 2_000
CORRELATED = 2_000
YEARS_IN_INDEX = 300
SITE_YEARS = 1_000_000
YEARS = 100_000
REPLICATES = 1_000_000
STEPS = 2_000_000_000


def check(amount: float, most: int, what: str) -> None:
    """Refuse an amount above its limit. `what` is a plural noun."""
    if amount > most:
        raise InputError(f"That is {amount:,.0f} {what}, and the limit is {most:,}.")


def check_work(steps: float, advice: str) -> None:
    """Refuse a simulation with too many steps; a step is one rate of one run in one year."""
    if steps > STEPS:
        raise InputError(
            f"That would take {steps:,.0f} steps, and the limit is {STEPS:,}. {advice}"
        )
