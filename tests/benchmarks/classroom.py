"""Scripted visitors who speak Streamlit's WebSocket protocol, on loopback."""

import asyncio
import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager

import numpy as np
import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from pages.parts import site
from tests import live

CALLERS = ThreadPoolExecutor(32)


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
        assert self.component("figure")
        return spent

    def component(self, name):
        return next(
            json.loads(one.json) for one in self.all("bidi_component") if one.component_name == name
        )

    async def drag(self, url, page, rng):
        """Two seconds of frames, each asked for once the last is back; then the release."""
        told, times = self.component("follow"), []
        slider = next(one for one in self.all("slider") if one.id.endswith(told["main"]["key"]))
        steps, ends = round((slider.max - slider.min) / slider.step), time.perf_counter() + 2
        while (began := time.perf_counter()) < ends:
            value = slider.min + slider.step * round(steps * rng.uniform(0.05, 0.5))
            asked = {"secret": told["secret"], "moved": {told["main"]["key"]: f"{value:.10g}"}}
            await asyncio.get_running_loop().run_in_executor(CALLERS, live.frame, url, asked)
            times.append(time.perf_counter() - began)
            await asyncio.sleep(max(0.05 - times[-1], 0))
        self.states = {slider.id: {"double_array_value": {"data": [value]}}}
        return times, await self.run(page)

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


async def _student(url, number, drags):
    """A drag of two seconds in every ten. Returns each one's frames, and its wait on release."""
    rng, rate = random.Random(number), 1 + number / 1000
    page = site.PLACES[number % len(site.PLACES)].address
    async with _visit(url) as visitor:
        await asyncio.sleep(rng.uniform(0, 10) * (drags > 1))
        await visitor.run(page)
        found = []
        for _ in range(drags):
            began = time.perf_counter()
            found.append(await visitor.drag(url, page, rng))
            await asyncio.sleep((10 + began - time.perf_counter()) * (drags > 1))
        visitor.states = {}
        await visitor.paste_counts(rate)
        assert visitor.all("metric")[0].body == f"{rate:.3f}"
    return found


def thirty():
    async def lesson(url, process):
        for number in range(len(site.PLACES)):  # the first visit to a page imports it
            await _student(url, 60 + number, 1)
        everyone, peak = asyncio.gather(*(_student(url, number, 12) for number in range(30))), 0
        while not everyone.done():
            peak = max(peak, process.memory_info().rss)
            await asyncio.sleep(0.5)
        for name, part in (("first", slice(6)), ("second", slice(6, 12))):
            drags = [drag for student in everyone.result() for drag in student[part]]
            frames = np.concatenate([times for times, _ in drags])
            print(
                f"  In the {name} minute: {len(frames) / len(drags) / 2:.1f} frames a second in a "
                f"drag. At the 95th percentile a frame took {np.quantile(frames, 0.95):.2f} s, and "
                f"a release {np.quantile([wait for _, wait in drags], 0.95):.2f} s."
            )
        print(
            f"  No errors, each saw only their own counts, and the peak was {peak / 2**20:.0f} MB."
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
