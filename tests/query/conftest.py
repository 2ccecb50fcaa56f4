"""The browser's twin of the query package, loaded in Chromium."""

import json

import pytest

from autodiag.website.search.script import query_script
from tests.support.browser import chromium

_OUTCOMES = """([texts, serials, closedShell]) => {
  const index = Map.groupBy(serials, AutoDiagQuery.productKey);
  return JSON.stringify(texts.map((text) => {
    const query = AutoDiagQuery.attempt(() => AutoDiagQuery.parse(text, closedShell));
    if (query.mayBeWords) return { kind: "words" };
    if (query instanceof Error) return { message: query.message, position: query.position };
    const matches = (index.get(query.productKey) ?? []).filter((serial) => query.matches(serial));
    const { kind, hashPrefix: prefix, productKey: key, warnings } = query;
    return { kind, prefix, key, matches, warnings };
  }));
}"""


@pytest.fixture(scope="module")
def script_page():
    with chromium() as browser, browser.new_page() as page:
        page.add_script_tag(content=query_script())
        yield page


@pytest.fixture(scope="module")
def browser_outcomes(script_page):
    """As `python_outcomes`, from the JavaScript."""
    return lambda texts, serials, closed_shell=False: json.loads(
        script_page.evaluate(_OUTCOMES, [texts, serials, closed_shell])
    )
