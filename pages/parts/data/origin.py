"""Whose numbers a view shows: an example's, the user's, or some of each."""

from pages.parts.data.uploads import File
from pages.parts.state.drawing import Drawing, Origin
from popcore.errors import named, quote

EXAMPLE = "Example"


def _one(origin: Origin, *, among_others: bool) -> str:
    text = f"**{EXAMPLE}** {origin.name}" if origin.example else f"Your data: {quote(origin.name)}"
    return f"{text} (for {origin.role.lower()})" if among_others and origin.role else text


def mark(drawing: Drawing) -> str:
    """One line of Markdown, for the head of the page and of its report."""
    origins = list(dict.fromkeys(drawing.origins.values()))
    parts = [_one(origin, among_others=len(origins) > 1) for origin in origins]
    if all(origin.example for origin in origins):
        unused = [file.name for file in drawing.memory.files.values() if isinstance(file, File)]
        parts = parts or [f"**{EXAMPLE}**"]
        parts += [f"This view does not use {named(dict.fromkeys(unused))}"] * bool(unused)
    return " · ".join(parts)
