"""Whatever is done to a file, reading it gives a table or an InputError."""

import io
import random

import pandas as pd
import pytest

import popcore
from popcore import InputError, reading

JUNK = [
    b"",
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b'"',
    b"\x00",
    b"\xff\xfe",
    b"\xe9",
    b"NA",
    b"-",
    b"+",
    b"%",
    b"1e999",
    b"#",
    b"0",
    b"2001",
    b"dead",
    b"year",
    b"Total",
    b".",
    b"9" * 30,
    "٣²".encode(),
    b"inf",
]
WIDE = [
    b"id,size_2001,size_2002,size_2003\na,1,2,3\nb,4,dead,\nc,,5,6\n",
    b"site,2001,2002,2003\na,10,12,13\nb,40,,35\n",
    b"2001\n,y,a\ny,0,1.2\na,0.3,0.7\n2002\n,y,a\ny,0,1\na,0.2,0.8\n",
    b"id,year,size\na,2001,1\na,2002,2\nb,2001,4\nb,2002,dead\n",
    b"year,0,1,2+\n2001,5,7,3\n2002,6,8,4\n",
]


def damage(content, rng):
    for _ in range(rng.randint(1, 4)):
        at, way = rng.randrange(len(content) + 1), rng.random()
        if way < 0.75:
            content = content[:at] + rng.choice(JUNK) + content[at + rng.choice([0, 0, 1, 3, 10]) :]
        elif way < 0.85:
            content = content[:at]
        else:
            lines = content.split(b"\n")
            content = b"\n".join(rng.choices(lines, k=len(lines)))
    return content


def outcome(content, kind):
    try:
        kind = kind or popcore.recognise(content) or "counts"
        table = popcore.read(content, kind).table
    except InputError as error:
        return bool(str(error))
    return isinstance(table, pd.DataFrame) and not table.empty


@pytest.mark.parametrize("kind", reading.KINDS)
def test_damaged_text(kind, rounds=50):
    rng = random.Random(kind)
    for _ in range(rounds):
        content = damage(
            rng.choice(
                [
                    reading.template(kind),
                    rng.choice(WIDE),
                    reading.template(rng.choice(list(reading.KINDS))),
                ]
            ),
            rng,
        )
        assert outcome(content, rng.choice([kind, None])), content


def test_damaged_workbooks():
    rng, stream = random.Random(0), io.BytesIO()
    pd.DataFrame({"year": [2000, 2001], "count": [5, 6]}).to_excel(stream, index=False)
    assert all(outcome(damage(stream.getvalue(), rng), "counts") for _ in range(100))
