"""Build the site: derive, route what is missing, write every page, check the links, and publish."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Unpack

from autodiag.atlas.methods import configured_notation
from autodiag.atlas.options import NotationOptions, with_options
from autodiag.atlas.route import ensure_layouts
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_TERMS
from autodiag.memory import paused_collection
from autodiag.notation.notation import TEXTBOOK
from autodiag.routing.layout import Routed
from autodiag.theory.config import Config, parse_config, read_config
from autodiag.theory.methods import derive
from autodiag.theory.model import Method
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.entries import Entry, FormKey, collect
from autodiag.website.content.figures import TermFigure, unpack
from autodiag.website.content.outline import Outline, outline_of
from autodiag.website.content.relatives import Relatives, relate
from autodiag.website.output import folder
from autodiag.website.output.record import BuildRecord, digest, digest_of_program
from autodiag.website.output.writer import SitePart, Writer, write_parts
from autodiag.website.pages.assets import write_assets, write_sitemap
from autodiag.website.pages.diagrams import DiagramBatch
from autodiag.website.pages.guide import examples, goldstone_examples, write_guide
from autodiag.website.pages.home import showpiece, write_home
from autodiag.website.pages.methods import Downloads, EquationFigure, equation_figures, write_method
from autodiag.website.search.index import write_search_index, write_search_page
from autodiag.website.templating import Site

Ensure = Callable[..., dict[str, Routed]]
"""`ensure_layouts`, with the catalogue and the router already chosen."""


@dataclass(frozen=True)
class SiteReport:
    """What a build wrote."""

    index: Path
    """The home page."""
    methods: int
    diagrams: int
    pages: int


@with_options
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
    **options: Unpack[NotationOptions],
) -> SiteReport:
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
    written = configured_notation(settings, TEXTBOOK).changed(**options)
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
    return SiteReport(out / addresses.HOME, *record.counts)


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
    entries = collect(outlines)
    relatives = relate(entries)
    # Pictures that the pages show of diagrams that need not be among the methods' own.
    extras = [*examples().values(), *(term for terms in goldstone_examples().values() for term in terms)]
    extras += [card.term for card in showpiece().cards()]
    extras += [card.term for outline in outlines for card in outline.cards(dropped=True)]
    substituted = [term for entry in entries.values() for term in entry.substituted_terms()]
    layouts = ensure([entry.topology for entry in entries.values()], reroute=reroute)
    layouts |= ensure([term.topology for term in extras + substituted if term.topology.hash not in layouts])

    # Those that no bundle will hold. They are drawn before any worker starts, so that each inherits the
    # fonts and tables that drawing loads.
    figures = {
        key: TermFigure.drawn(term, layouts[key.hash].layout, writer.site.notation)
        for key, term in {FormKey.of(term): term for term in extras}.items()
        if key.hash not in entries or key not in entries[key.hash].keys
    }
    sums = equation_figures(outlines, layouts)
    parts = write_parts(_parts(outlines, entries, relatives, sums, layouts), earlier.parts, writer, jobs)
    for bundle, its in groupby(entries.values(), lambda entry: entry.bundle):
        keys = [key for entry in its for key in entry.keys]
        figures.update(zip(keys, unpack((writer.staging / bundle).read_bytes()), strict=True))
    contents = Contents({outline.method.name: outline for outline in outlines}, entries, layouts, figures)
    for outline in outlines:
        write_method(outline, contents, sums, writer)
    write_home(contents, writer)
    write_guide(contents, writer)
    write_search_page(contents, relatives, writer)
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
    entries: Mapping[str, Entry],
    relatives: Mapping[str, Relatives],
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
    for _, bundle in groupby(entries.values(), lambda entry: entry.bundle):
        own = list(bundle)
        related = {entry.topology.hash: relatives[entry.topology.hash] for entry in own}
        keys = dict.fromkeys(FormKey.of(term) for entry in own for term in entry.substituted_terms())
        drawn = [*related, *(key.hash for key in keys)]
        drawn += [term.topology.hash for each in related.values() for term in each.goldstones]
        linked = [(key, entries[key.hash].address_of(key)) for key in keys if key.hash in entries]
        batch = DiagramBatch(own, related, {hash_: layouts[hash_] for hash_ in drawn}, linked)
        parts[own[0].method].append(batch)
    return parts.values()
