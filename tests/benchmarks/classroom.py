"""Scripted visitors who speak Streamlit's WebSocket protocol, on loopback."""

import asyncio
import random
import time
from contextlib import asynccontextmanager

import numpy as np
import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from pages.parts import site
from tests import live
from tests.benchmarks.measure import within


class Visitor:
    def __init__(self, socket):
        self.socket, self.states, self.elements, self.blocks = socket, {}, [], []

    async def run(self, page):
        """Ask for a page, and return the seconds until it has all come."""
        message, started = BackMsg(), time.perf_counter()
        message.rerun_script.page_name = page
        for widget, value in self.states.items():
            message.rerun_script.widget_states.widgets.add(id=widget, **value)
        await self.socket.send(message.SerializeToString())
        self.elements, self.blocks = [], []
        while (reply := ForwardMsg.FromString(await self.socket.recv())).WhichOneof(
            "type"
        ) != "script_finished":
            self.elements.append(reply.delta.new_element)
            self.blocks.append(reply.delta.add_block)
        assert not self.all("exception")
        assert not [alert.body for alert in self.all("alert") if alert.format == alert.ERROR]
        return time.perf_counter() - started

    def all(self, kind):
        return [
            getattr(element, kind)
            for element in self.elements
            if element.WhichOneof("type") == kind
        ]

    async def slide(self, page, share):
        slider = self.all("slider")[0]
        value = slider.min + share * (slider.max - slider.min)
        self.states = {
            slider.id: {
                "double_array_value": {
                    "data": [round(value) if slider.step == 1 or slider.max > 100 else value]
                }
            }
        }
        spent = await self.run(page)
        assert self.all("plotly_chart")
        return spent

    async def paste_counts(self, rate):
        await self.run("lotka-trend")
        self.states = {
            next(block.popover.id for block in self.blocks if "Paste" in block.popover.label): {
                "bool_value": True
            }
        }
        await self.run("lotka-trend")
        self.states[self.all("text_area")[0].id] = {
            "string_value": "year,count\n"
            + "".join(f"{2000 + t},{1000 * rate**t}\n" for t in range(8))
        }
        await self.run("lotka-trend")
        self.states = {}


@asynccontextmanager
async def _visit(url):
    async with websockets.connect(
        f"ws{url[4:]}/_stcore/stream",
        subprotocols=["streamlit"],
        max_size=None,
        proxy=None,
        open_timeout=60,
    ) as socket:
        yield Visitor(socket)


async def _student(url, number, moves, pause):
    rng, page, rate = random.Random(number), site.PLACES[number % 6].address, 1 + number / 1000
    async with _visit(url) as visitor:
        await asyncio.sleep(rng.uniform(0, 2 * pause))
        if page != "lotka-trend":  # counts would take that page away from its opening view
            await visitor.paste_counts(rate)
        await visitor.run(page)
        await asyncio.sleep(2 * pause)
        times = []
        for _ in range(moves):
            times.append(await visitor.slide(page, rng.uniform(0.05, 0.5)))
            await asyncio.sleep(max(pause - times[-1], 0))
        visitor.states = {}
        await visitor.run("lotka-trend")
        own = visitor.all("metric")[0]
        assert own.label == "Growth rate, λ" if page == "lotka-trend" else own.body == f"{rate:.3f}"
    return times


def thirty():
    async def lesson(url, process):
        for number in range(6):  # the first visit to a page imports it
            await _student(url, 60 + number, 1, 0)
        alone = [await _student(url, 90 + number, 24, 0.2) for number in range(6)]
        everyone, peak = asyncio.gather(*(_student(url, number, 24, 5) for number in range(30))), 0
        while not everyone.done():
            peak = max(peak, process.memory_info().rss)
            await asyncio.sleep(0.5)
        within(
            "A class of 30: 95th percentile, against a lone visitor's",
            np.quantile(everyone.result(), 0.95),
            np.quantile(alone, 0.95),
            4,
        )
        print(
            "  No errors, each saw only their own counts, and the server peaked at "
            f"{peak / 2**20:.0f} MB."
        )

    with live.server() as (url, process):
        asyncio.run(lesson(url, psutil.Process(process.pid)))


def memory():
    async def browse(url, process):
        async with _visit(url) as visitor:
            await visitor.run("stochastic-growth")
            for count, share in enumerate(np.linspace(0.05, 0.5, 3000), 1):
                await visitor.slide("stochastic-growth", share)
                if count % 500 == 0:
                    print(
                        f"  After {count:,} parameter sets: "
                        f"{process.memory_info().rss / 2**20:.0f} MB",
                        flush=True,
                    )

    with live.server() as (url, process):
        asyncio.run(browse(url, psutil.Process(process.pid)))
