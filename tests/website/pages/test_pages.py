"""What the built pages say, read from their HTML."""

import json
import re
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import zip_longest
from math import prod
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree
from xml.etree.ElementTree import tostring

import pytest

from autodiag.catalog.store import Catalog
from autodiag.query.parse import parse_query
from autodiag.resources import packaged_catalog
from autodiag.theory.methods import derive
from autodiag.website.content.usual_cost import usual_cost
from tests.support.formulas import term
from tests.support.methods import terms_of
from tests.support.site_pages import AWKWARD_TITLE, letters, of_class, parsed, pictured, printed, text
from tests.support.svg_reader import Picture
from tests.support.tools import require

RING = "ccsd", "<2| V T2 (1-2:ph)"
PLAIN_METHODS = [
    *("ccsdt", "ccsd-t", "mp2", "mp3", "lambda-ccd", "eom-ip-ccsd", "eom-ea-ccsd"),
    *("ccd-fixpoint-2", "ccsd-fixpoint-1"),
]
"""Those of the site that the guide's first six rules cover."""


@pytest.fixture(scope="module")
def pages(site):
    return {path.relative_to(site).as_posix(): parsed(path) for path in sorted(site.rglob("*.html"))}


def diagram_page(pages, method, pattern):
    return pages[f"diagrams/{term(method, pattern).topology.hash}.html"]


def diagram_pages(pages):
    return {address[9:-5]: page for address, page in pages.items() if address.startswith("diagrams/")}


def cards(page, *, dropped=False):
    sections = [s for s in of_class(page, "equation") if ("dropped" in s.get("class")) == dropped]
    return [card for section in sections for card in of_class(section, "card")]


def hash_of(card):
    return card.get("id").rpartition(".")[2]


def rule(root, name):
    return root.find(f".//div[@data-rule='{name}']")


def vertices_of(tensors):
    return Counter((name, frozenset(zip_longest(upper, lower))) for name, upper, lower in tensors)


def assert_that_it_shows_its_formula(figure, address):
    """The same tensors with the same vertices, in the same letters."""
    formula, picture = printed(figure), pictured(figure)
    seen = [(op.name, frozenset(at)) for op, at in zip(picture.operators, picture.vertices, strict=True)]
    string = {index for name, at in seen if name == "d" for vertex in at for index in vertex}
    assert Counter(it for it in seen if it[0] != "d") == vertices_of(formula.tensors), address
    assert formula.summed == set(picture.ends) - picture.externals - string, address
    assert picture.denominators in (set(), formula.denominators), address
    assert letters(of_class(figure, "formula")[0], "mi") == letters(figure, "text"), address


def test_every_formula_is_what_the_picture_beside_it_reads_as(pages):
    scaled = term("ccsd", "<0| V T2 (1-2:pphh)").topology.hash
    plain = {t.topology.hash for name in PLAIN_METHODS for t in terms_of(name)}
    figures = [(address, figure) for address, page in pages.items() for figure in page.iter("figure")]
    with_factor, read = [], 0
    for address, figure in figures:
        assert_that_it_shows_its_formula(figure, address)
        # The hash is in the link round a picture, or else in its description.
        if re.search(r"[0-9a-f]{16}", tostring(of_class(figure, "picture")[0], "unicode"))[0] in plain:
            formula, picture, read = printed(figure), pictured(figure), read + 1
            assert picture.permutations == {frozenset(map(frozenset, p)) for p in formula.permutations}
            if factor := formula.coefficient / (picture.sign * picture.weight) - 1:
                with_factor.append((address, factor + 1))
    assert read > 500
    expected = [f"diagrams/{scaled}.html", "methods/scaled/index.html"]
    assert with_factor == [(address, Fraction(-3, 2)) for address in expected]


def test_the_ring_is_named_and_written_as_in_a_textbook(pages):
    page = diagram_page(pages, *RING)
    assert text(page.find(".//h1")) == "Ring" and text(page.find(".//title")).startswith("Ring")
    # A lower row of indices comes before an upper one.
    assert text(of_class(page, "formula")[0]) == "P(ij)P(ab)∑kc⟨kb‖cj⟩tikac"
    assert sorted(letter for _, letter in letters(of_class(page, "plate")[0], "text")) == list("abcijk")
    assert text(diagram_page(pages, "ccsd", "<2| V T1 (1-2:p)").find(".//h1")) == "V T1 in the CCSD doubles"
    card = next(c for c in cards(pages["methods/ccsd/index.html"]) if hash_of(c) == term(*RING).topology.hash)
    assert text(card.find("figcaption")).startswith("ring")


@pytest.mark.parametrize(
    ("setting", "options", "expected"),
    [
        ('notation = "paper"', {}, "P(A/B)P(I/J)∑iav"),
        ('letters = "ab,ij,ef,mn"', {}, "∑me⟨mb‖ej⟩timae"),
        ('notation = "paper"', {"notation": "textbook", "letters": "rs,ab,tu,cd"}, "∑ct⟨cs‖tb⟩tacrt"),
        ("", {"integrals": "chemists"}, "(kc‖bj)"),
    ],
)
def test_the_notation_is_the_configurations_or_the_callers(build, tmp_path, setting, options, expected):
    (tmp_path / "own.toml").write_text(setting)
    site = build("ccd", config=tmp_path / "own.toml", jobs=1, **options)
    assert expected in text(parsed(site / f"diagrams/{term(*RING).topology.hash}.html"))
    for path in site.rglob("*.html"):
        for figure in parsed(path).iter("figure"):
            assert_that_it_shows_its_formula(figure, path)


def test_the_json_holds_the_terms_as_drawn(site, pages):
    for path in site.glob("methods/*/equations.json"):
        equations = json.loads(path.read_text(encoding="utf-8"))["equations"]
        listed = {entry["hash"]: entry for equation in equations for entry in equation["terms"]}
        shown = cards(pages[f"methods/{path.parent.name}/index.html"])
        assert sorted(map(hash_of, shown)) == sorted(listed) != []
        for card in shown:
            entry, formula = listed[hash_of(card)], printed(card)
            assert Fraction(entry["coefficient"]) == formula.coefficient
            assert vertices_of((t["name"], t["upper"], t["lower"]) for t in entry["tensors"]) == vertices_of(
                formula.tensors
            )
            assert set(map(frozenset, entry["denominators"])) == formula.denominators


def test_each_card_leads_to_its_own_formula_and_svg_file(site, pages):
    for address, page in pages.items():
        for card in cards(page):
            target = urlsplit(card.find("a").get("href"))
            form = pages[target.path.removeprefix("../../")].find(
                f".//*[@id='{target.fragment or 'form-1'}']"
            )
            assert printed(of_class(form, "plate")[0]) == printed(card)
            assert f"../{address}#{card.get('id')}" in [link.get("href") for link in form.iter("a")]
            file = site / "diagrams" / form.find(".//a[@download]").get("href")
            saved, shown = Picture(file.read_text(encoding="utf-8")), pictured(card)
            assert (saved.vertices, saved.denominators) == (shown.vertices, shown.denominators)


def sets_in(element):
    return sorted(sorted(mi.get("data-index") for mi in each.iter("mi")) for each in of_class(element, "set"))


def result_of(row):
    """What stands after the last equals sign."""
    numbers = [int(text(number)) for math in row[-1].findall("math")[-1:] for number in math.iter("mn")]
    last = text(row[-1]).rpartition("=")[2].strip()
    return Fraction(*numbers) * (-1 if last[0] == "−" else 1) if numbers else int(last.replace("−", "-"))


def test_the_rules_are_worked_out_for_the_very_picture_and_give_its_coefficient(pages):
    explained = set()
    for hash_, page in diagram_pages(pages).items():
        for form in of_class(page, "form"):
            picture, sign, spin = pictured(form), rule(form, "sign"), rule(form, "spin")
            holes, loops, *paths = sign.iter("li")
            is_element = "external lines do not count" in text(sign)
            counted = picture.holes - picture.externals if is_element else picture.holes
            assert {index for each in sets_in(holes) for index in each} == counted, hash_
            assert sets_in(loops) == sorted(map(sorted, picture.loops)), hash_
            assert sum(len(sets_in(item)) for item in paths) == len(picture.paths) * (not is_element), hash_

            extra, exponent = re.match(r"(−?)\(−1\)([\d+]+) =", text(sign[-1])).groups()
            total = sum(map(int, exponent.split("+")))
            assert total == len(counted) + len(picture.loops) + sum(len(sets_in(item)) for item in paths)
            assert (-1) ** (total + len(extra)) == result_of(sign), hash_
            has_single_line = any(None in vertex for vertices in picture.vertices for vertex in vertices)
            assert ("single line" in text(sign)) == has_single_line, hash_
            assert ("one more minus sign" in text(sign)) == bool(extra), hash_
            if spin is not None:
                assert result_of(spin) == 2 ** len(picture.loops), hash_
            rows = (rule(form, name) for name in ("sign", "spin", "weight", "factor"))
            assert prod(result_of(row) for row in rows if row is not None) == printed(form).coefficient, hash_
            explained.add((has_single_line, is_element, spin is not None, extra))
    assert {kind[:3] for kind in explained} == {(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)}
    assert (1, 0, 0, "−") in explained


def test_a_diagram_with_another_factor_or_denominators_shows_each_form(pages):
    plain, scaled = of_class(diagram_page(pages, "ccsd", "<0| V T2 (1-2:pphh)"), "form")
    assert rule(plain, "factor") is None
    assert text(rule(scaled, "factor")[-1]) == "−32"
    bare, divided = of_class(diagram_page(pages, "ccsd", "<2| V"), "form")
    assert rule(bare, "denominators") is None
    assert "= 𝜀𝑖 + 𝜀𝑗 − 𝜀𝑎 − 𝜀𝑏" in text(rule(divided, "denominators"))


def test_a_triples_permutation_operator_is_written_out(pages):
    written = text(rule(diagram_page(pages, "ccsd-t", "<3| F T3 (1-2:h)"), "permutations"))
    assert re.search(r"P\((\w/\w\w|\w\w/\w)\)=1−P\w\w−P\w\w", written)


def linked(page, section):
    return [link.get("href")[:-5] for link in page.iterfind(f".//*[@id='{section}']/div/a")]


def test_the_siblings_are_what_the_linked_pattern_finds(site, pages):
    methods = [path.name for path in (site / "methods").iterdir() if path.name != "scaled"]
    topologies = {t.topology.hash: t.topology for name in methods for t in terms_of(name)}
    for hash_, page in diagram_pages(pages).items():
        topology, link = topologies[hash_], page.find(".//*[@id='siblings']/p/a")
        if topology.closed_shell:
            siblings = {other for other, it in topologies.items() if it.parent == topology.parent}
            assert set(linked(page, "siblings")) == siblings - {hash_}
        elif link is not None:
            query = parse_query(*parse_qs(urlsplit(link.get("href")).query)["q"])
            siblings = {
                other for other, it in topologies.items() if query.matches(it) and not it.closed_shell
            }
            assert set(linked(page, "siblings")) == siblings - {hash_} != set()
    assert len(linked(diagram_page(pages, *RING), "siblings")) == 2


@pytest.mark.parametrize(
    ("relation", "diagram", "other"),
    [
        ("mirror", ("ccsd", "<2| V T2 (1-2:pp)"), ("ccsd", "<2| V T2 (1-2:hh)")),
        ("mirror", ("eom-ip-ccsd", "<1h| F R1h (1-2:h)"), ("eom-ea-ccsd", "<1p| F R1p (1-2:p)")),
        ("conjugate", ("ccsd", "<2| V"), ("lambda-ccd", "<0| V |2>")),
        ("conjugate", ("hbar-ccd", "<2p1h| V |1p>"), ("hbar-ccd", "<1p| V |2p1h>")),
    ],
)
def test_mirrors_and_conjugates_lead_to_each_other(pages, relation, diagram, other):
    for here, there in ((diagram, other), (other, diagram)):
        assert linked(diagram_page(pages, *here), relation) == [term(*there).topology.hash]


def test_a_diagram_may_be_its_own_mirror_or_conjugate_or_have_none_on_the_site(pages):
    ring, second_order = diagram_page(pages, *RING), diagram_page(pages, "mp2", "<0| V / V (1-2:pphh)")
    assert "the same diagram" in text(ring.find(".//*[@id='mirror']"))
    assert "the same diagram" in text(second_order.find(".//*[@id='conjugate']"))
    assert ring.find(".//*[@id='conjugate']") is None


def test_the_ring_shows_its_four_goldstone_diagrams_and_they_lead_back(pages):
    ring = diagram_page(pages, *RING)
    shown = ring.findall(".//*[@id='goldstone']/div/a")
    assert [text(it.find("small")) for it in shown] == ["direct, 1 loop"] + ["exchange, no loop"] * 3
    assert [printed(it).coefficient for it in shown] == [2, -1, -1, -1]
    for hash_, it in zip(linked(ring, "goldstone"), shown, strict=True):
        page = pages[f"diagrams/{hash_}.html"]
        assert printed(of_class(page, "plate")[0]) == printed(it)
        assert linked(page, "parent") == [term(*RING).topology.hash]
        assert "= 1+PabPij" in text(rule(page, "permutations")).replace("=", "= ")


def test_a_part_of_an_element_says_in_which_order_its_indices_stand(pages):
    row = rule(diagram_page(pages, "hbar-ccd", "<1| V T2 (1-2:ph) |1>"), "element")
    assert [text(each) for each in of_class(row, "set")] == ["ia", "bj"]


def test_the_two_forms_of_a_method_lead_to_each_other(pages):
    for name in ("ccd", "ccd-closed-shell"):
        links = pages[f"methods/{name}/index.html"].findall(".//*[@id='forms']/a")
        assert [link.get("href").split("/")[-2] for link in links] == ["ccd", "ccd-closed-shell"]
    assert pages["methods/cc2/index.html"].find(".//*[@id='forms']") is None


def test_an_element_of_h_bar_and_the_diagrams_built_on_it_lead_to_each_other(pages):
    element = term("hbar-ccd", "<1h| V T2 (1-2:pph) |1h>").topology.hash
    holders = linked(pages[f"diagrams/{element}.html"], "holders")
    assert term("eom-ip-ccsd", "<1h| V R1h T2 (1-2:h, 1-3:pph)").topology.hash in holders
    assert set(holders) & {t.topology.hash for t in terms_of("lambda-ccd")}
    diagrams = diagram_pages(pages)
    down = {(part, hash_) for hash_, page in diagrams.items() for part in linked(page, "element")}
    assert down == {(hash_, other) for hash_, page in diagrams.items() for other in linked(page, "holders")}


def test_a_mirror_that_the_site_lacks_gets_its_command(build):
    page = parsed(
        build("eom-ip-ccd") / f"diagrams/{term('eom-ip-ccd', '<1h| F R1h (1-2:h)').topology.hash}.html"
    )
    assert "autodiag route '<1p| F R1p (1-2:p)'" in text(page)


def test_the_routing_cost_is_folded_away_adds_up_and_says_what_is_proven(pages):
    catalog = Catalog(packaged_catalog())
    for hash_, page in diagram_pages(pages).items():
        fold, routed = page.find(".//details[@id='routing']"), catalog.get(hash_)
        assert "open" not in fold.attrib and "proven" in text(fold[0])
        assert routed is None or ("not proven" in text(fold[0])) != routed.proven
        *costs, total = (float(text(cell).replace("−", "-")) for cell in of_class(page, "costs")[0].iter("b"))
        assert sum(costs) == pytest.approx(total, abs=0.05)


def test_a_substitution_route_is_a_term_and_a_picture_for_each_amplitude(pages):
    for fixpoint_term in terms_of("ccd-fixpoint-2"):
        routes = of_class(pages[f"diagrams/{fixpoint_term.topology.hash}.html"], "route")
        assert routes
        for route in routes:
            parent, *parts = route.iter("figure")
            _, *amplitudes = printed(parent).tensors
            assert [len(upper) * 2 for _, upper, _ in amplitudes] == [
                len(pictured(p).externals) for p in parts
            ]
            assert 1 + sum(len(printed(p).tensors) for p in parts) == len(fixpoint_term.topology.operators)


def test_an_approximate_method_shows_what_it_keeps_and_drops(pages):
    cc2, ccsd = pages["methods/cc2/index.html"], pages["methods/ccsd/index.html"]
    kept, dropped = cards(cc2), cards(cc2, dropped=True)
    assert sorted(map(hash_of, kept + dropped)) == sorted(map(hash_of, cards(ccsd)))
    # CC2 keeps the energy and singles, and of the doubles F T2 and the nine terms without T2.
    assert text(cc2.find(".//*[@id='comparison']")) == "Of the diagrams of CCSD it keeps 28 and drops 20."
    assert text(ccsd.find(".//*[@id='comparison']")) == "It keeps all 11 of CCD, and adds 37."


def test_what_is_dropped_of_a_parent_that_is_not_on_the_site_is_still_drawn(pages):
    dropped = cards(pages["methods/ccsd-t/index.html"], dropped=True)
    assert len(dropped) == 102 - 52
    assert all(card.find("a") is None and pictured(card).lines for card in dropped)


def test_the_simplest_products_come_first(pages):
    doubles = pages["methods/ccsd/index.html"].find(".//*[@id='eq-doubles']")
    products = [text(heading) for heading in doubles.iter("h3")]
    assert products[0] == "V" and products[-1] == "V T1 T1 T1 T1"
    assert len(products) == len(set(products))
    assert [len(p.split()) for p in products] == sorted(len(p.split()) for p in products)


def test_the_terms_that_vanish_for_hartree_fock_are_those_with_an_off_diagonal_block_of_f(pages):
    for name in ("ccsd", "lambda-ccd", "eom-ip-ccsd", "ccd-fixpoint-2"):
        for card in cards(pages[f"methods/{name}/index.html"]):
            fock = [upper + lower for tensor, upper, lower in printed(card).tensors if tensor == "f"]
            mixed = any((p.lower() < "i") != (q.lower() < "i") for p, q in fock)
            assert ("data-vanishes" in card.attrib) == (bool(fock) if "fixpoint" in name else mixed)


def test_the_home_page_lists_methods_by_family_with_a_picture_counts_and_scaling(pages):
    families = of_class(pages["index.html"], "family")
    name, _, count, scaling = families[0].find(".//tbody/tr")
    shown = families[0].find(".//h2"), name, count, scaling
    assert list(map(text, shown)) == ["Coupled cluster", "CCSD", "48", "𝑜2𝑣4"]
    assert all(pictured(family).lines for family in families)
    listed = {link.get("href") for family in families for link in family.iterfind(".//th/a")}
    assert listed == {address for address in pages if address.startswith("methods/")}


def test_the_home_page_draws_an_equation_as_the_sum_of_its_diagrams(pages):
    equation = of_class(pages["index.html"], "sum")[0]
    assert [text(sign) for sign in of_class(equation, "sign")] == ["0 ="] + ["+"] * 9
    drawn = {link.get("href")[9:-5] for link in equation.iter("a")}
    assert drawn == {t.topology.hash for t in terms_of("ccd") if any(t.topology.bra_lines)}


def test_a_method_page_cites_its_paper(pages):
    assert "Purvis" in text(of_class(pages["methods/ccsd/index.html"], "references")[0])
    assert not of_class(pages["methods/scaled/index.html"], "references")


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("mp2", "o^2 v^2"),
        ("mp4", "o^3 v^4"),
        ("mp5", "o^3 v^5"),
        ("ccsd", "None"),
        ("ccd-fixpoint-2", "None"),
    ],
)
def test_the_usual_cost_of_perturbation_theory_is_that_of_its_triples(method, expected):
    assert str(usual_cost(derive(method))) == expected


def test_mp4_says_that_its_usual_cost_is_lower_and_stands_by_class(build, pages):
    page = parsed(build("mp4", jobs=1) / "methods/mp4/index.html")
    assert "𝑜4𝑣4 when taken alone" in text(page) and "𝑜3𝑣4" in text(page.find(".//*[@id='usual-cost']"))
    classes = {text(group[0]): len(of_class(group, "card")) for group in of_class(page, "group")}
    assert classes == {"MP4 singles": 4, "MP4 doubles": 12, "MP4 triples": 16, "MP4 quadruples": 7}
    assert pages["methods/mp3/index.html"].find(".//*[@id='usual-cost']") is None


def test_each_equation_that_fits_a_page_is_offered_as_a_figure_of_its_own_diagrams(site, pages):
    offered = {}
    for address, page in pages.items():
        for section in of_class(page, "equation"):
            links = {text(link): link.get("href") for link in section.iterfind("header/p/a")}
            offered[address.split("/")[1], section.get("id")] = list(links)
            for file in (site / href.removeprefix("../../") for href in links.values() if ".svg" in href):
                drawn = re.findall(r'data-hash="(\w+)"', file.read_text(encoding="utf-8"))
                assert drawn == [hash_of(card) for card in of_class(section, "card")]
    assert offered["ccsd", "eq-doubles"] == offered["cc2", "eq-singles"] == ["SVG", "TikZ"]
    assert offered["mp3", "eq-energy"] == ["SVG", "TikZ", "Hugenholtz SVG", "Hugenholtz TikZ"]
    assert offered["cc2", "dropped-doubles"] == []


def test_perturbation_theory_alone_is_shown_as_hugenholtz_draws_it_too(pages):
    shown = {h: page.find(".//*[@id='hugenholtz']") for h, page in diagram_pages(pages).items()}
    topologies = {t.topology.hash: t.topology for name in ("mp2", "mp3") for t in terms_of(name)}
    assert {hash_ for hash_, section in shown.items() if section is not None} == set(topologies)
    for hash_, topology in topologies.items():
        assert [dot.tag for dot in of_class(shown[hash_], "interaction")] == ["circle"] * len(
            topology.operators
        )
        assert letters(shown[hash_], "text") == letters(
            of_class(pages[f"diagrams/{hash_}.html"], "plate")[0], "text"
        )


def test_titles_stay_text(pages):
    method = pages["methods/scaled/index.html"]
    assert text(method.find(".//h1")) == text(of_class(method, "lead")[0]) == AWKWARD_TITLE
    assert [text(cell) for cell in of_class(method, "definitions")[0].iter("th")] == [
        "<b>energy</b>",
        "(b) energy (/b)",
    ]
    assert "no terms" in text(of_class(method, "equation")[1])
    for address, page in pages.items():
        assert text(page.find(".//title")).endswith(AWKWARD_TITLE)
        assert all(script.get("src") and not script.text for script in page.iter("script")), address
        ids = [element.get("id") for element in page.iterfind(".//*[@id]")]
        assert len(ids) == len(set(ids)), address


def test_the_citation_passes_bibtex_and_latex(pages, tmp_path):
    hash_ = term("ccsd-t", "<0| T1^+ V T3 (1-3:ph, 2-3:pphh)").topology.hash
    entry = pages[f"diagrams/{hash_}.html"].find(".//pre[@data-copy='BibTeX']").text
    assert f"url = {{https://example.org/a%26b/diagrams/{hash_}.html}}" in entry
    (tmp_path / "cited.bib").write_text(entry, encoding="utf-8")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\nocite{*}\bibliographystyle{plain}\bibliography{cited}"
        r"\end{document}"
    )
    latex = [require("pdflatex", "texlive-latex-base"), "-interaction=nonstopmode", "paper"]
    for command in (latex, [require("bibtex", "texlive-latex-base"), "paper"], latex):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout
    assert hash_ in (tmp_path / "paper.bbl").read_text()


def test_the_sitemap_lists_every_page(site, pages):
    listed = [url[0].text for url in ElementTree.parse(site / "sitemap.xml").getroot()]
    assert sorted(listed) == sorted(f"https://example.org/a&b/{address}" for address in pages)
