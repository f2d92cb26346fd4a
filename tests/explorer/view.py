"""One explorer on a page, and what a user does with it."""

from playwright.sync_api import expect

from fusion.rules import exact
from fusion.tables import percent

expect.set_options(timeout=60_000)


class View:
    def __init__(self, page, title):
        self.page = page
        self.root = page.locator(".fx", has=page.locator("header", has_text=title))
        self.find = self.root.locator
        self.root.scroll_into_view_if_needed()

    def press(self, name, role="button"):
        self.root.get_by_role(role, name=name, exact=True).first.click()

    def field(self, name):
        return self.root.get_by_label(name, exact=True)

    def enter(self, name, text):
        self.field(name).fill(text)
        self.field(name).press("Enter")

    def says(self, text):
        expect(self.find(".fx-status")).to_contain_text(text)

    def shows(self, point):
        """Wait until the thresholds and the figures on screen are this point's."""
        for name, value in point.thresholds.items():
            expect(self.field(f"{name}, typed")).to_have_attribute("title", exact(value))
        rates = {"far": point.far, "frr": point.frr}
        rates |= {f"spoof_{name}": rate for name, rate in point.spoof.items()}
        for key, rate in rates.items():
            shown = self.find(f'[data-key="{key}"] output')
            expect(shown).to_contain_text(percent(rate) if rate else "0 (<")
        seconds = self.find('[data-key="seconds"] output')
        expect(seconds).to_have_text(f"{point.seconds.genuine:.2f} s")

    def measured(self, rule, scores):
        """The rule at the thresholds that are on screen."""
        titles = {n: self.field(f"{n}, typed").get_attribute("title") for n in rule.threshold_names}
        return rule.measure(scores, {name: float(text) for name, text in titles.items()})

    def ranking(self, caption, systems):
        """Wait for the whole ranking, and give each row's cells under its label, in order."""
        expect(self.find('[data-part="rankingCaption"]')).to_contain_text(caption)
        expect(self.find('[data-part="progress"]')).to_have_text(f"{systems} systems")
        rows = self.find(".fx-ranked tbody tr").all_inner_texts()
        return {label.strip(): cells for label, *cells in (row.split("\t") for row in rows)}
