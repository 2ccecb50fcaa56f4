"""The table of query cases, the default diagrams, and one way to state what a query does."""

import json
from collections import defaultdict
from functools import cache
from pathlib import Path
from unittest.mock import patch

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.query.parse import parse_query
from autodiag.query.shape import product_key
from autodiag.theory.methods import DEFAULT_METHODS
from tests.support.methods import terms_of

CASES = json.loads((Path(__file__).parents[1] / "query" / "cases.json").read_text(encoding="utf-8"))
CASE_QUERIES = [
    *(query for group in CASES["matches"] for query in group["queries"]),
    *(case["query"] for case in CASES["inputs"] + CASES["hashes"] + CASES["errors"]),
]


def by_product(topologies):
    index = defaultdict(list)
    for topology in dict.fromkeys(topologies):
        index[product_key(topology)].append(topology)
    return index


@cache
def default_diagrams():
    """Every diagram of the default methods, by product key."""
    return by_product(term.topology for method in DEFAULT_METHODS for term in terms_of(method))


def default_matches(text):
    query = parse_query(text)
    return [topology for topology in default_diagrams()[query.product_key] if query.matches(topology)]


class InWordsError(Exception):
    pass


def python_outcomes(texts, serials, closed_shell=False):
    """What each query is and which of the diagrams it matches, or its error. Words are left to the page."""
    index = by_product(map(Topology.parse, serials))

    def outcome(text):
        try:
            query = parse_query(text, closed_shell)
        except InWordsError:
            return {"kind": "words"}
        except AutoDiagError as error:
            return {"message": str(error), "position": getattr(error, "position", None)}
        matches = [topology.serial for topology in index[query.product_key] if query.matches(topology)]
        found = {"matches": matches, "warnings": list(query.warnings)}
        return {"kind": query.kind, "prefix": query.hash_prefix, "key": query.product_key, **found}

    with patch("autodiag.query.parse.names_meant", side_effect=InWordsError):
        return [outcome(text) for text in texts]
