"""The site in Chromium, from file:// and from a sub-path of a server."""

import re
import subprocess
from urllib.parse import quote

import pytest
import resvg_py
from axe_playwright_python.sync_playwright import Axe
from matplotlib.image import imread
from playwright.sync_api import expect

from autodiag.website.content import outline
from tests.support.browser import visit
from tests.support.formulas import term
from tests.support.methods import terms_of
from tests.support.tools import require

RING = term("ccsd", "<2| V T2 (1-2:ph)").topology.hash
RING_PAGE = f"diagrams/{RING}.html"
CCSD_PAGE = "methods/ccsd/index.html"
KINDS_OF_PAGE = [
    "index.html",
    "guide.html",
    "search.html?q=V+T2",
    "search.html?q=V+T4",
    RING_PAGE,
    "methods/lccd/index.html",
    "methods/mp3/index.html",
    "methods/ccd-closed-shell/index.html",
    "methods/scaled/index.html",
    f"diagrams/{term('mp2', '<0| V / V (1-2:pphh)').topology.hash}.html",
]


def shown(page):
    ids = page.locator(".card:visible").evaluate_all("cards => cards.map(card => card.id)")
    return {anchor[-16:] for anchor in ids}


def lit(page):
    """The lit lines, and the lit indices of the formula."""
    indices = "all => all.map(element => element.dataset.index)"
    return [
        page.locator(f".plate {kind}.lit").evaluate_all(indices) for kind in (":is(.particle, .hole)", "mi")
    ]


def test_browsing_from_the_home_page_to_a_diagram_and_back(page):
    page.goto("index.html")
    page.get_by_role("link", name="CCSD", exact=True).click()
    page.get_by_role("link", name="<2| V T2 (1-2:ph)", exact=True).click()
    page.wait_for_url(RING_PAGE)
    expect(page.get_by_role("heading", level=1)).to_have_text("Ring")
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == [
        "loaded"
    ]
    assert page.locator("img").evaluate_all("all => all.length && all.every(image => image.naturalWidth)")
    page.get_by_role("link", name="CCSD", exact=True).first.click()
    expect(page.locator(f".card:target[id$='{RING}']")).to_be_in_viewport()


def test_filtering(page):
    def holding(test):
        return {t.topology.hash for t in terms_of("ccsd") if test(t.topology.product.split())}

    page.goto(CCSD_PAGE)
    page.get_by_label("New in this method").check()
    assert shown(page) == holding(bool) - {t.topology.hash for t in terms_of("ccd")}
    page.get_by_role("button", name="Show all").click()
    expect(page.locator("#filters output")).to_have_text("48 diagrams")

    page.get_by_label("F", exact=True).check()
    page.get_by_label("T2", exact=True).check()
    assert shown(page) == holding(lambda product: {"F", "T2"} <= set(product))
    page.get_by_role("switch").check()
    page.reload()
    assert shown(page) == {term("ccsd", f"<2| F T2 (1-2:{line})").topology.hash for line in "ph"}
    expect(page.locator("#filters output")).to_have_text("2 of 48 diagrams")
    page.get_by_label("Scaling").select_option("o^2 v^4")
    expect(page.get_by_text("No diagram on this page")).to_be_visible()

    page.goto(f"{CCSD_PAGE}?scaling={quote('o^2 v^4')}")
    assert shown(page) == {term("ccsd", "<2| V T2 (1-2:pp)").topology.hash}


def test_filters_carry_over_to_the_next_page(browser, build, monkeypatch):
    monkeypatch.setattr(outline, "PAGE_SIZE", 6)
    with visit(browser, build("ccd").as_uri() + "/") as page:
        page.goto("methods/ccd/index.html")
        page.get_by_label("F", exact=True).check()
        page.get_by_role("link", name="2", exact=True).first.click()
        expect(page.locator(".tally")).to_contain_text("2 of 6 diagrams on this page")


def test_an_index_lights_its_line_and_the_line_its_index(page):
    page.goto(RING_PAGE)
    page.locator(".plate mi[data-index=a]").last.hover()
    assert lit(page) == [["a"], ["a"] * 3]
    page.locator("h1").hover()
    assert lit(page) == [[], []]

    # A few pixels off the line is near enough.
    point = page.locator(".plate .hole[data-index=i]").evaluate(
        "line => DOMMatrix.fromMatrix(line.getScreenCTM()).transformPoint(line.getPointAtLength(25)).toJSON()"
    )
    page.mouse.move(point["x"] + 5, point["y"])
    assert lit(page) == [["i"], ["i"] * 3]


def test_the_keyboard_reaches_every_line_and_index(page):
    page.goto(RING_PAGE)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")  # the source of the name
    reached = []
    for _ in range(12):
        page.keyboard.press("Tab")
        tag, index = page.evaluate("[document.activeElement.localName, document.activeElement.dataset.index]")
        assert lit(page)[0] == [index] and set(lit(page)[1]) == {index}
        reached.append((tag, index))
    assert sorted(reached) == sorted((tag, index) for tag in ("mi", "path") for index in "aiABIJ")
    page.keyboard.press("/")
    expect(page.get_by_role("searchbox")).to_be_focused()


def test_copying(page):
    page.goto(RING_PAGE)
    # The button says "Copied" for a moment only, however slow the machine.
    page.evaluate("() => { window.setTimeout = () => {} }")
    for what, start in [
        ("LaTeX", re.escape(r"P(ij) P(ab) \sum_{kc} \langle kb\|cj\rangle t_{ik}^{ac}")),
        ("TikZ", r"(%.*\n)*\\begin\{tikzpicture\}"),
        ("einsum", r"term = np\.einsum"),
        ("BibTeX", "@misc"),
        ("Pattern", r"<2\| V T2 \(1-2:ph\)$"),
        ("Hash", RING),
    ]:
        button = page.get_by_role("button", name=f"Copy {what}")
        button.click()
        expect(button).to_have_text("Copied")
        assert re.match(start, page.evaluate("navigator.clipboard.readText()")), what


def saved(page, label, folder):
    with page.expect_download() as download:
        page.get_by_role("button", name=f"Save {label}").click()
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def test_the_saved_png_is_the_drawing_on_white_even_in_the_dark_theme(local, site, tmp_path):
    with local(color_scheme="dark") as page:
        page.goto(RING_PAGE)
        file = saved(page, "PNG", tmp_path)
    drawing = (site / f"diagrams/{RING}.svg").read_text(encoding="utf-8")
    (tmp_path / "expected.png").write_bytes(resvg_py.svg_to_bytes(drawing, background="white", zoom=4))
    got, expected = (imread(path)[..., :3] for path in (file, tmp_path / "expected.png"))
    assert file.name == f"{RING}.png" and got.shape == expected.shape
    # Under the ink of one label.
    assert (abs(got - expected).max(axis=2) > 0.5).sum() < 0.01 * (expected.min(axis=2) < 0.5).sum()


def test_the_saved_tikz_compiles(local, tmp_path):
    with local() as page:
        page.goto(RING_PAGE)
        file = saved(page, "TikZ", tmp_path)
    command = [require("pdflatex", "texlive-pictures"), "-interaction=nonstopmode", file.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "(1 page" in done.stdout, done.stdout
    assert file.read_text().count(r"\draw[particle]") == 3


def test_a_perturbation_series_can_be_switched_to_hugenholtz_and_back(page):
    page.goto("methods/mp3/index.html")
    page.get_by_label("Style").select_option("hugenholtz")
    expect(page.locator("circle.interaction")).to_have_count(9)
    page.reload()
    expect(page.locator("circle.interaction")).to_have_count(9)
    expect(page.locator("#filters output")).to_have_text("3 diagrams")
    page.get_by_label("Style").select_option("")
    expect(page.locator("path.interaction")).to_have_count(9)


def test_each_search_that_the_home_page_suggests_finds_something(local):
    with local() as page:
        for number in range(3):
            page.goto("index.html")
            page.locator("#suggestions a").nth(number).click()
            expect(page.locator("#results a").first).to_be_visible()


def test_an_index_has_the_colour_of_its_line(local):
    with local() as page:
        page.goto(RING_PAGE)
        colours = page.locator(".spread [data-index]").evaluate_all(
            "all => all.map(element => [element.dataset.index, getComputedStyle(element).color])"
        )
    assert len(set(map(tuple, colours))) == 6 and len({colour for _, colour in colours}) == 2


def test_copying_without_the_clipboard_api(page):
    page.goto(RING_PAGE)
    page.evaluate("() => { navigator.clipboard.writeText = undefined }")
    page.get_by_role("button", name="Copy BibTeX").click()
    assert page.evaluate("navigator.clipboard.readText()").startswith("@misc")


def test_the_theme_follows_the_system_until_it_is_switched_and_colours_the_drawings(browser, base):
    def is_bright(page, selector, attribute):
        colour = page.locator(selector).first.evaluate(f"element => getComputedStyle(element).{attribute}")
        return sum(map(int, re.findall(r"\d+", colour))) > 3 * 128

    with visit(browser, base, color_scheme="dark") as page:
        page.goto(RING_PAGE)
        assert not is_bright(page, "body", "backgroundColor") and is_bright(page, ".cluster", "stroke")
        page.get_by_role("button", name="theme").click()
        page.goto("guide.html")
        assert is_bright(page, "body", "backgroundColor") and not is_bright(page, ".cluster", "stroke")


def test_the_shipped_font_has_every_character_of_the_site(local, site):
    written = {character for path in site.rglob("*.html") for character in path.read_text(encoding="utf-8")}
    with local() as page:
        page.goto("index.html")
        # MathML turns a plain letter into one of the italics.
        page.locator("h1").evaluate("(h1, text) => h1.textContent = text", "".join(sorted(written)) + "𝐴𝑧ℎ𝜀𝜏")
        page.evaluate("document.fonts.ready.then(() => document.body.offsetHeight)")
        tools = page.context.new_cdp_session(page)
        tools.send("DOM.enable")
        tools.send("CSS.enable")
        root = tools.send("DOM.getDocument")["root"]["nodeId"]
        heading = tools.send("DOM.querySelector", {"nodeId": root, "selector": "h1"})
        fonts = tools.send("CSS.getPlatformFontsForNode", heading)["fonts"]
        assert [font["isCustomFont"] for font in fonts] == [True]


def test_everything_is_readable_without_javascript(local):
    with local(java_script_enabled=False) as page:
        page.goto(CCSD_PAGE)
        expect(page.locator(".card math:visible")).to_have_count(48)
        expect(page.locator("button:visible, input:visible")).to_have_count(0)
        page.goto(RING_PAGE)
        page.get_by_text("TikZ", exact=True).click()
        expect(page.get_by_text("coordinate")).to_be_visible()
        page.get_by_role("link", name="Its frame").click()
        expect(page.get_by_text("begin{tikzpicture}")).to_be_visible()


def test_the_print_layout_is_every_diagram_on_white_and_no_control(local):
    with local(color_scheme="dark") as page:
        page.goto(CCSD_PAGE)
        page.emulate_media(media="print")
        expect(page.locator(".diagram:visible")).to_have_count(48)
        expect(page.locator(":is(nav, form, button, .button):visible")).to_have_count(0)
        expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


@pytest.mark.parametrize(("width", "theme"), [(390, "dark"), (1440, "light")])
def test_each_kind_of_page_fits_the_screen_and_passes_axe(local, width, theme):
    with local(viewport={"width": width, "height": 900}, color_scheme=theme) as page:
        for address in KINDS_OF_PAGE:
            page.goto(address)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, address
            # Preloading would have axe itself fetch the style sheets, which file:// forbids.
            options = {"resultTypes": ["violations"], "preload": False}
            violations = Axe().run(page, options=options).response["violations"]
            assert not [(v["id"], v["nodes"][0]["html"]) for v in violations], address
