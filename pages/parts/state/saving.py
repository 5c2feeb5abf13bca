"""A visit as a saved file, and back."""

from pages.parts.state.memory import Memory
from pages.parts.state.population import File, Population
from pages.parts.state.visits import Visit
from popcore import saved


def content(visit: Visit) -> bytes:
    files = [
        saved.File(file.name, file.content, kind, **file.options, settings=file.settings.written())
        for kind, file in visit.population.files.items()
    ]
    pages = {
        address: saved.Page(memory.written(), memory.pending, memory.examples, memory.lead)
        for address, memory in visit.pages.items()
    }
    return saved.dumps(saved.Population(visit.population.given_name, files, pages))


def restore(visit: Visit, given: bytes) -> None:
    """In place of all that the visit holds. If the file is refused, nothing changes."""
    found = saved.load(given)
    population, pages = Population(found.name), {}
    for one in found.files:
        file = File.of(
            one.name,
            one.content,
            columns=dict(one.columns),
            answers=dict(one.answers),
            sites=list(one.sites),
            step=one.step,
        )
        file.settings.restore(one.settings)
        population.add(one.kind, file)
    seen = {file.token for file in population.files.values()}
    for address, page in found.pages.items():
        pages[address] = memory = Memory(
            pending=dict(page.link), examples=page.examples, lead=page.lead, seen=set(seen)
        )
        memory.restore(page.settings)
    visit.begin(population, pages)
