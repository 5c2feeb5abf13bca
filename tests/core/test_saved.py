"""A saved population opens whole, or not at all."""

import io
import json
import random
import zipfile

import pytest

from popcore import InputError, saved

POPULATION = saved.Population(
    "Rum hinds",
    [
        saved.File(
            "../a b.csv", b"\xff\xfey\x00", "counts", {"site": None}, {"x": "y"}, ["a"], 2.0
        ),
        saved.File("t.xlsx", bytes(range(256)), "life_table", sites=[], settings={"s": ["1", ""]}),
    ],
    {"plc-bias": saved.Page({"shape": ["2", "III"]}, {"split": "1"}, True, "life_table")},
)


def edited(change):
    old, stream = zipfile.ZipFile(io.BytesIO(saved.dumps(POPULATION))), io.BytesIO()
    listing = json.loads(old.read("population.json"))
    change(listing)
    with zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, json.dumps(listing) if name.endswith("json") else old.read(name))
    return stream.getvalue()


def test_it_comes_back_as_it_was():
    content = saved.dumps(POPULATION)
    assert saved.is_saved(content)
    assert saved.load(content) == POPULATION
    assert not any(".." in name for name in zipfile.ZipFile(io.BytesIO(content)).namelist())


def test_damage_anywhere_is_refused_or_changes_nothing():
    content, rng, refused = saved.dumps(POPULATION), random.Random(0), 0
    for at in range(len(content)):
        flipped = bytes([content[at] ^ 1 << rng.randrange(8)])
        for damaged in (content[:at], content[:at] + flipped + content[at + 1 :]):
            try:
                assert saved.load(damaged) == POPULATION
            except InputError:
                refused += 1
    assert refused > 1.5 * len(content)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda listing: listing.update(version=2), "Update popcore"),
        (lambda listing: listing.update(more=1), "damaged"),
        (lambda listing: listing.update(name=3), "damaged"),
        (lambda listing: listing["files"][0].update(kind="life_table"), "damaged"),
        (lambda listing: listing["files"][0].update(member="gone"), "damaged"),
        (lambda listing: listing["files"][0].update(settings={"a": [1, 2]}), "damaged"),
        (lambda listing: listing["pages"].update(a={"link": []}), "damaged"),
    ],
)
def test_a_newer_or_altered_file_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        saved.load(edited(change))


def test_a_file_that_unpacks_past_the_limit_is_refused():
    bomb = saved.dumps(saved.Population("", [saved.File("a", bytes(60 * 2**20), "counts")]))
    with pytest.raises(InputError, match="unpacked"):
        saved.load(bomb)
