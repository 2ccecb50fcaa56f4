"""The search page in Chromium: patterns, terms and words."""

import re
import shutil
from urllib.parse import parse_qs, quote, urlsplit

import pytest
from playwright.sync_api import expect

from autodiag.query.parse import parse_query
from autodiag.resources import packaged_catalog
from autodiag.website.build import build_site
from tests.support.browser import visit
from tests.support.methods import terms_of

METHODS = [
    *("ccd", "ccsd", "ccsdt", "ccsd-t", "mp2", "mp3", "mp4", "lambda-ccd", "hbar-ccd", "density-ccd"),
    *("eom-ee-ccsd", "eom-ip-ccsd", "ccd-closed-shell"),
]


def hashes(query, closed_shell=False):
    return [topology.hash for topology in parse_query(query, closed_shell).topologies()]


def of_method(name, rank=None):
    return {t.topology.hash for t in terms_of(name) if rank in (None, t.topology.bra_lines[0])}


(RING,) = hashes("<2| V T2 (1-2:ph)")
(PP,), (HH,) = hashes("<2| V T2 (1-2:pp)"), hashes("<2| V T2 (1-2:hh)")


def found(page):
    """The hashes of the results, in order."""
    links = page.locator("#results a").evaluate_all("all => all.map(link => link.getAttribute('href'))")
    return [re.fullmatch(r"diagrams/([0-9a-f]{16})\.html(#form-\d+)?", link)[1] for link in links]


@pytest.fixture(scope="module")
def atlas(browser, tmp_path_factory):
    """The search page of a site with a method of each family that the words below ask for."""
    folder = tmp_path_factory.mktemp("atlas")
    catalog = shutil.copyfile(packaged_catalog(), folder / "catalog.db")
    site = build_site(METHODS, out=folder / "site", catalog=catalog, jobs=1).index.parent
    with visit(browser, site.as_uri() + "/") as page:
        page.goto("search.html")
        yield page


def ask(page, text, closed_shell=False):
    page.get_by_label("Closed shell").set_checked(closed_shell)
    page.get_by_role("searchbox").fill(text)
    return found(page)


def verdict(page):
    return page.locator("#verdict").text_content()


def links(page):
    return page.locator("#named a").evaluate_all("all => all.map(link => link.firstChild.textContent)")


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("ring", [RING]),
        ("the Ring diagrams", [RING]),
        ("rnig", [RING]),
        ("rin", [RING]),
        ("ladder", [PP, HH]),
        ("ladders", [PP, HH]),
        ("particle-particle ladder", [PP]),
        ("Particle–Particle  Ladder", [PP]),
        ("particle particel lader", [PP]),
        ("pp ladder", [PP]),
        ("hole ladder", [HH]),
        ("mosaic", hashes("<2| V T2 T2 (1-2:1, 1-3:3)")),
        ("3rd order ring", hashes("<0| V / V / V (1-2:ph, 1-3:ph, 2-3:ph)")),
    ],
)
def test_a_name_finds_its_diagram_first(atlas, words, first):
    results = ask(atlas, words)
    assert set(results[: len(first)]) == set(first)


@pytest.mark.parametrize(
    ("words", "link", "first"),
    [
        ("triples", "CCSDT triples", of_method("ccsdt", 3)),
        ("CCSD doubles", "CCSD doubles", of_method("ccsd", 2)),
        ("doubles of ccsd", "CCSD doubles", of_method("ccsd", 2)),
        ("eom-ccsd", "EOM-EE-CCSD", of_method("eom-ee-ccsd")),
        ("ionization", "EOM-IP-CCSD", of_method("eom-ip-ccsd")),
        ("Møller-Plesset", "MP2", of_method("mp2")),
        ("moller plesset", "MP2", of_method("mp2")),
        ("MBPT2", "MP2", of_method("mp2")),
        ("mp 3", "MP3", of_method("mp3")),
        ("coupled cluster", "CCD", of_method("ccd")),
        ("CCSD(T)", "CCSD(T)", of_method("ccsd-t")),
        ("Λ-CCD", "Λ-CCD", of_method("lambda-ccd")),
        ("H̄", "H̄ of CCD", of_method("hbar-ccd")),
        ("rccd doubles", "doubles of CCD, closed shell", of_method("ccd-closed-shell", 2)),
        ("rccd", "CCD, closed shell", of_method("ccd-closed-shell")),
    ],
)
def test_words_find_a_method_or_an_equation_and_its_diagrams(atlas, words, link, first):
    assert set(ask(atlas, words)[: len(first)]) == first
    assert links(atlas)[0] == link


def test_an_element_of_hbar_is_found_by_its_name(atlas):
    assert set(ask(atlas, "W_mbej")) == {*hashes("<1| V |1>"), *hashes("<1| V T2 (1-2:ph) |1>")}


def test_a_class_of_mp4_has_its_sixteen_diagrams(atlas):
    assert len(ask(atlas, "MP4 triples")) == 16
    expect(atlas.locator("#results b").first).to_have_text("MP4 triples")


def test_operators_alone_find_the_diagrams_that_hold_them(atlas):
    held = {t.topology.hash for t in terms_of("ccsdt") if t.topology.product.count("T2") >= 2}
    assert held <= set(ask(atlas, "T2 T2"))
    assert all(text.count("T2") >= 2 for text in atlas.locator("#results code").all_text_contents())
    assert "route" not in verdict(atlas)
    assert of_method("ccsd", 2) & held == of_method("ccsd") & set(ask(atlas, "<2| T2 T2"))


def test_a_card_says_where_its_diagram_stands(atlas):
    ask(atlas, "CCSD doubles")
    expect(atlas.locator(f"#results a[href*='{RING}']")).to_contain_text(
        re.compile("Ring\\s*in the CCSD doubles")
    )


def test_closed_shell_diagrams_match_only_when_asked_for(atlas):
    term, wired = "2 <ak|ic> t^{bc}_{jk}", "<2| V T2 {bra-1-bra, bra-2-bra, 1-2-1}"
    assert set(ask(atlas, "doubles")).isdisjoint(of_method("ccd-closed-shell"))
    assert ask(atlas, "direct") == hashes(wired) + hashes("quadratic direct ring")
    assert ask(atlas, term) == [RING]
    assert "Closed shell" in verdict(atlas)
    assert ask(atlas, term, closed_shell=True) == ask(atlas, wired) == hashes(wired)
    assert ask(atlas, hashes(wired)[0][:8]) == hashes(wired)
    assert set(ask(atlas, "ring", closed_shell=True)[:4]) == set(hashes("ring", closed_shell=True))
    atlas.reload()
    expect(atlas.get_by_label("Closed shell")).to_be_checked()


def test_a_pasted_density_term_finds_its_diagram(atlas):
    assert ask(atlas, "-1/2 l2(j,k,a,b) t2(a,b,i,k)") == hashes("<0| L2 E1 T2 (1-2:h, 1-3:pph, 2-3:h)")


def test_a_guess_is_said(atlas):
    assert ask(atlas, "np.einsum('imae,mbej->ijab', t2, MO[o,v,v,o])") == [RING]
    expect(atlas.locator("#verdict .warning")).to_have_text("MO was taken for v by a guess.")


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("V T4", "holds the product V T4.*autodiag route 'V T4'"),
        ("<4| V T2 T2", r"but none with these lines.*autodiag route '<4\| V T2 T2'"),
        ("V T2 (1-2:", "at position"),
        ("<2|", "at position"),
        ("V T3 (1-2:5)", "has 4 lines"),
        ("abcdef", "hash that starts with abcdef"),
        ("casscf", "^Nothing on this site has that name"),
        ("T1 diagnostic", "^Nothing on this site has that name"),
        ("t_{jm}^{be} W_{mcek}", "^W is an intermediate"),
        ("<img src=x onerror=alert(1)>", "at position"),
        (r"\constructor V", "at position"),
    ],
)
def test_no_match_says_why(atlas, query, said):
    assert ask(atlas, query) == []
    assert re.search(said, verdict(atlas))


def test_many_results_come_a_share_at_a_time(atlas):
    assert len(ask(atlas, "T2")) == 120
    atlas.get_by_role("button", name="Show more").click()
    assert len(set(found(atlas))) > 120
    expect(atlas.locator("#results a").nth(120)).to_be_focused()


def test_each_suggested_search_finds_something(atlas):
    ask(atlas, "")
    suggestions = atlas.locator("#ways a code").all_text_contents()
    assert len(suggestions) >= 5
    for query in suggestions:
        assert ask(atlas, query), query


def test_a_search_is_typed_kept_in_the_address_and_followed(page):
    page.goto("index.html")
    page.get_by_role("searchbox").fill("<2| V T2 (1-2:ph)")
    page.keyboard.press("Enter")
    expect(page.locator("#results .particle")).to_have_count(3)
    for query in [RING, RING[:6].upper(), r"P(ij)P(ab) \sum_{kc} \langle kb||cj \rangle t_{ik}^{ac}"]:
        page.get_by_role("searchbox").fill(query)
        assert found(page) == [RING], query
        assert parse_qs(urlsplit(page.url).query) == {"q": [query]}
    page.get_by_role("searchbox").fill("")
    page.keyboard.type("<2| (V T2 T2)_c")
    page.reload()
    assert set(found(page)) == set(hashes("<2| (V T2 T2)_c"))
    page.get_by_role("searchbox").fill("eom")
    expect(page.locator("#named a")).to_have_count(2)
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    page.wait_for_url("methods/eom-ip-ccsd/index.html")


def test_searching_for_a_method_shows_its_own_form_of_a_shared_diagram(local):
    with local() as page:
        page.goto(f"search.html?q={quote('scaled')}")
        expect(page.locator("#results math")).to_contain_text("−38")
        page.locator("#results a").click()
        expect(page.locator(".form:target [data-rule=factor]")).to_be_visible()
