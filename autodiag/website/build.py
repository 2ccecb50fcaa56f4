"""Build the site: derive, route what is missing, write every page, check the links, and publish."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from pathlib import Path

from autodiag.atlas.ensure import ensure_layouts
from autodiag.atlas.methods import configured_notation, read_config
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_TERMS
from autodiag.memory import paused_collection
from autodiag.notation.notation import TEXTBOOK, Notation
from autodiag.query.names import names_of
from autodiag.routing.layout import Routed
from autodiag.theory.config import Config, parse_config
from autodiag.theory.methods import derive
from autodiag.theory.model import Method
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.entries import Entry, FormKey, collect
from autodiag.website.content.examples import example_terms
from autodiag.website.content.figures import Shown, TermFigure, unpack
from autodiag.website.content.outline import Outline, outline_of
from autodiag.website.output import folder
from autodiag.website.output.parts import SitePart, write_parts
from autodiag.website.output.record import BuildRecord, digest, digest_of_program
from autodiag.website.output.writer import Writer
from autodiag.website.pages.assets import write_assets
from autodiag.website.pages.diagrams import DiagramBatch
from autodiag.website.pages.equation_figures import EquationFigure, equation_figures
from autodiag.website.pages.front import write_front, write_sitemap
from autodiag.website.pages.methods import Downloads, write_method
from autodiag.website.search.index import write_search_index
from autodiag.website.templating import Site

Ensure = Callable[..., dict[str, Routed]]
"""`ensure_layouts`, with the catalogue and the router already chosen."""


@dataclass(frozen=True)
class Report:
    """What a build wrote."""

    index: Path
    """The home page."""
    methods: int
    diagrams: int
    pages: int


def build_site(
    methods: Iterable[str] = (),
    *,
    out: Path | str = Path("site"),
    catalog: Path | str = Path("catalog.db"),
    config: Path | str | None = None,
    router: str = "fast",
    reroute: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    base_url: str | None = None,
    max_terms: int = MAX_TERMS,
    notation: str | None = None,
    letters: str | None = None,
    integrals: str | None = None,
) -> Report:
    """Write the site of `methods` (by default, those of `config`) to the folder `out`.

    Only diagrams that `catalog` lacks are routed, unless `reroute` is set, and only what has changed since
    the last build into `out` is made again. `base_url` is the address at which the site will be published.
    It, `notation` and `letters` override the configuration's; the default notation is the textbook's. If
    anything fails, this raises `AutoDiagError` and the previous site stays as it was.
    """
    out, settings = Path(out), read_config(config)
    if base_url:
        line = f"site.base_url = {json.dumps(base_url, ensure_ascii=False)}"
        base_url = parse_config(line, "--base-url").base_url
    names = ([methods] if isinstance(methods, str) else list(methods)) or list(settings.methods)
    written = configured_notation(settings, TEXTBOOK).changed(notation, letters, integrals)
    site = Site(settings.title, base_url or settings.base_url, written, digest_of_program())
    # A user's method is the same whichever file defines it.
    definitions = [replace(definition, source=None) for definition in settings.definitions.values()]
    request = digest(site, names, definitions, max_terms)
    ensure = partial(ensure_layouts, catalog=Path(catalog), router=router, jobs=jobs, scheduler=scheduler)
    # The folder is checked first, so that no routing is spent on a site that has nowhere to go.
    with folder.replacing(out) as staging, paused_collection():
        record = BuildRecord.of(out)
        if reroute or not _is_current(record, request, out, ensure):
            outlines = _outlines(names, settings, max_terms)
            record = _write_site(
                outlines, Writer(site, staging, out), record, ensure, reroute=reroute, jobs=jobs
            )
            replace(record, request=request).write(staging)
    return Report(out / addresses.HOME, *record.counts)


def _is_current(record: BuildRecord, request: str, out: Path, ensure: Ensure) -> bool:
    """Whether the site in `out` is up to date. The same request has the same diagrams, so none is derived."""
    return (
        record.request == request
        and record.describes(out)
        and digest(list(ensure(map(Topology.parse, record.topologies)).values())) == record.layouts
    )


def _outlines(names: Sequence[str], settings: Config, max_terms: int) -> list[Outline]:
    derived = cache(partial(derive, config=settings))
    methods: dict[str, Method] = {}
    for name in names:
        method = derived(name, max_terms=max_terms)
        if methods.setdefault(method.name, method) != method:
            raise AutoDiagError(
                f"two of the methods would share the address {addresses.method_page(method.name)}; "
                "give each expression a name in autodiag.toml"
            )
    # A parent is only compared with, so a limit lowered for the methods does not apply to it.
    limit = max(max_terms, MAX_TERMS)
    return [
        outline_of(method, derived(method.parent, max_terms=limit) if method.parent else None)
        for method in methods.values()
    ]


def _write_site(
    outlines: Sequence[Outline],
    writer: Writer,
    earlier: BuildRecord,
    ensure: Ensure,
    *,
    reroute: bool,
    jobs: int | None,
) -> BuildRecord:
    """Write the parts, which are most of the work, and then the pages that gather their diagrams.

    `earlier` is the record of the previous site. The one that is returned lacks only its request.
    """
    pages = collect(outlines)
    entries = pages.values()
    # Pictures that the pages show of diagrams that need not be among the methods' own.
    extras = [*example_terms(), *(card.term for each in outlines for card in each.cards(dropped=True))]
    borrowed = [term for entry in entries for term in entry.route_terms()]
    layouts = ensure([entry.topology for entry in entries], reroute=reroute)
    layouts |= ensure([term.topology for term in extras + borrowed if term.topology.hash not in layouts])

    # Before any worker starts, so that each inherits the fonts and tables that drawing loads.
    shown = _not_in_bundles(extras, pages, layouts, writer.site.notation)
    figures = equation_figures(outlines, layouts)
    parts = write_parts(_parts(outlines, pages, figures, layouts), earlier.parts, writer, jobs)
    by_name = {outline.method.name: outline for outline in outlines}
    contents = Contents(by_name, pages, layouts, shown | _from_bundles(pages, writer))
    for outline in outlines:
        write_method(outline, contents, figures, writer)
    write_front(contents, writer)
    write_search_index(contents, writer)
    write_assets(writer)
    html = sorted(address for address in writer.links.anchors if address.endswith(".html"))
    if writer.site.base_url:
        write_sitemap(html, writer)
    writer.links.check()
    return BuildRecord(
        topologies=[routed.topology.serial for routed in layouts.values()],
        layouts=digest(list(layouts.values())),
        counts=(len(outlines), len(entries), len(html)),
        parts=parts | {"rest": writer.digests},
    )


def _parts(
    outlines: Sequence[Outline],
    pages: Mapping[str, Entry],
    figures: Mapping[tuple[str, str], Sequence[EquationFigure]],
    layouts: Mapping[str, Routed],
) -> Iterable[list[SitePart]]:
    """For each method, its downloads and the figures and pages that no method before it has."""
    parts: dict[str, list[SitePart]] = {}
    for outline in outlines:
        hashes = (card.term.topology.hash for card in outline.cards())
        wirings = {hash_: layouts[hash_].layout.wiring for hash_ in hashes}
        parts[outline.method.name] = [Downloads(outline.method, wirings)]
    for figure in {figure.stem: figure for each in figures.values() for figure in each}.values():
        parts[figure.method].append(figure)
    for _, bundle in groupby(pages.values(), lambda entry: entry.bundle):
        entries = list(bundle)
        keys = dict.fromkeys(FormKey.of(term) for entry in entries for term in entry.route_terms())
        drawn = [entry.topology.hash for entry in entries] + [key.hash for key in keys]
        drawn += [term.topology.hash for entry in entries for term in entry.relatives.goldstones]
        linked = [(key, pages[key.hash].address_of(key)) for key in keys if key.hash in pages]
        batch = DiagramBatch(entries, {hash_: layouts[hash_] for hash_ in drawn}, linked)
        parts[entries[0].method].append(batch)
    return parts.values()


def _not_in_bundles(
    terms: Iterable[Term], pages: Mapping[str, Entry], layouts: Mapping[str, Routed], notation: Notation
) -> dict[FormKey, Shown]:
    """Those of the terms that no bundle will hold, each linked to its diagram's page if there is one."""
    shown = {}
    for key, term in {FormKey.of(term): term for term in terms}.items():
        entry = pages.get(key.hash)
        if not (entry and any(FormKey.of(form.term) == key for form in entry.forms)):
            figure = TermFigure.drawn(term, layouts[key.hash].layout, notation)
            address = addresses.diagram_page(key.hash) if entry else None
            shown[key] = Shown(figure, term.topology.pattern, address, *names_of(term.topology)[:1])
    return shown


def _from_bundles(pages: Mapping[str, Entry], writer: Writer) -> dict[FormKey, Shown]:
    """Each form of each diagram that has a page."""
    figures: dict[str, TermFigure] = {}
    for bundle in {entry.bundle for entry in pages.values()}:
        figures |= unpack((writer.staging / bundle).read_bytes())
    return {
        FormKey.of(form.term): Shown(
            figures[f"{hash_}-{number}"],
            entry.topology.pattern,
            addresses.diagram_page(hash_, number),
            *entry.names[:1],
        )
        for hash_, entry in pages.items()
        for number, form in enumerate(entry.forms, 1)
    }
