"""Whose numbers a view shows: an example's, the user's, or some of each."""

from pages.parts.state.drawing import Drawing, Origin
from popcore.errors import named, quote

EXAMPLE = "Example"


def _role(origin: Origin, *, among_others: bool) -> str:
    return f" (for {origin.role.lower()})" if among_others and origin.role else ""


def mark(drawing: Drawing) -> str:
    """One line of Markdown, for the head of the page and of its report."""
    origins = list(dict.fromkeys(drawing.origins.values()))
    files = [file.name for file in drawing.files.values()]
    parts, own = [], []
    for origin in origins:
        role = _role(origin, among_others=len(origins) > 1)
        if origin.example:
            parts.append(f"**{EXAMPLE}** {origin.name}{role}")
        elif drawing.opened and origin.name in files:
            own.append(f"{quote(origin.name)}{role}")
        else:
            parts.append(f"Your data: {quote(origin.name)}{role}")
    if own:
        name = drawing.tab.visit.population.name
        parts.append(f"Your population {quote(name)}, from {' and '.join(own)}")
    elif all(origin.example for origin in origins):
        parts = parts or [f"**{EXAMPLE}**"]
        parts += [f"This view does not use {named(dict.fromkeys(files))}"] * bool(files)
    return " · ".join(parts)
