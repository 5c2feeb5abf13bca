"""A visitor to the app, with no browser."""

import importlib
from unittest import mock
from urllib.parse import parse_qsl, urlencode

from streamlit.testing.v1 import AppTest

from pages.parts import frame, site
from pages.parts.state.visits import Tab, Visit
from tests.shared import ROOT, field

PAGES = {
    place.address: importlib.import_module(f"pages.{place.address.replace('-', '_')}.layout").PAGE
    for place in site.PLACES
}


class Visitor:
    """Every step checks that the app neither raised nor blamed itself."""

    def __init__(self, address, visit=None):
        """With the `visit` of another, this is a reload, or a second tab of the same browser."""
        self.app = AppTest.from_file(str(ROOT / "pages" / "main.py"), default_timeout=120)
        self.app.session_state["tab"] = Tab(visit or Visit())
        self.run()  # only a run makes the pages known
        self.go(address)

    def go(self, address):
        page, _, query = address.partition("?")
        self.app.query_params.clear()
        self.app.query_params.update(dict(parse_qsl(query)))
        self.app.switch_page(PAGES[page].place.file if page else "home/page.py")
        return self.run()

    def explained(self):
        """On to the page of the method for the newest file."""
        kinds = list(self.visit.population.files)
        return self.go(site.home_of(kinds[-1]).address) if kinds else self

    def follow(self, label):
        (link,) = (one.proto for one in self.app.get("page_link") if label in one.proto.label)
        return self.go(f"{link.page}?{link.query_string}")

    def reloaded(self):
        return Visitor(f"{self.drawing.place.address}?{self.query}", self.visit)

    @property
    def visit(self):
        return self.app.session_state["tab"].visit

    def run(self):
        drawings = []

        def record(*args):
            drawings.append(real(*args))
            return drawings[-1]

        real = frame.Drawing
        with mock.patch.object(frame, "Drawing", record):
            self.app.run()
        self.drawing = drawings[-1] if drawings else None
        assert not self.app.exception, self.app.exception[0].stack_trace
        if self.drawing:  # or a link could not carry the setting to a view that is not open
            assert set(self.drawing.memory.scopes) <= PAGES[self.drawing.place.address].settings
        assert not any("fault of its own" in error for error in self.errors)
        return self

    def upload(self, name, content=None):
        content = field(name).read_bytes() if content is None else content
        self.app.file_uploader[0].set_value(
            (name, content.encode() if isinstance(content, str) else content, "text/csv")
        )
        return self.run()

    def view(self, key):
        return self.link(view=key)

    def link(self, **settings):
        """Change settings by name, wherever their controls are folded away."""
        self.drawing.memory.pending |= {name: str(value) for name, value in settings.items()}
        self.run()
        assert not self.drawing.ignored
        assert not set(settings) & set(self.drawing.memory.pending)
        return self

    def control(self, label):
        kinds = (
            "slider",
            "number_input",
            "selectbox",
            "toggle",
            "text_input",
            "multiselect",
            "radio",
            "button",
        )
        return next(
            one for kind in kinds for one in getattr(self.app, kind) if one.label.startswith(label)
        )

    def set(self, label, value):
        self.control(label).set_value(value)
        return self.run()

    def press(self, label):
        self.control(label).click()
        return self.run()

    def finish(self):
        """Accept the proposed cells, and press the button if the work waits for one."""
        if any(button.label.startswith("Confirm") for button in self.app.main.button):
            self.press("Confirm")
        waiting = any(button.label.startswith("Run ") for button in self.app.button)
        return self.press("Run ") if waiting else self

    def open_folds(self):
        for _ in range(2):
            for fold in self.app.expander:
                self.app.session_state[f"{self.drawing.place.address}.fold.{fold.label}"] = True
            self.run()
        return self

    def shown(self, kind):
        return [item for what, item in self.drawing.shown if what == kind]

    @property
    def page(self):
        return PAGES[self.drawing.place.address]

    @property
    def query(self):
        return urlencode(self.app.query_params, doseq=True)

    @property
    def merits(self):
        return {merit.label: merit.text for row in self.shown("merits") for merit in row}

    @property
    def answer(self):
        assert self.shown("answer"), (self.errors, [info.value for info in self.app.info])
        return self.shown("answer")[0]

    @property
    def warnings(self):
        return " ".join(self.shown("warning"))

    @property
    def captions(self):
        return " ".join(self.shown("caption"))

    @property
    def errors(self):
        return [error.value for error in self.app.error]
