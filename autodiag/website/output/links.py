"""The check that every link within the site leads to a file, and to an anchor that the file has."""

from __future__ import annotations

import html
import posixpath
import re
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from autodiag.errors import AutoDiagError

# The templates write every attribute in double quotes and escape those in text, so these see them all,
# in a small part of the time that an HTML parser takes.
_LINKS = {
    ".html": [re.compile(rb' %s="([^"]*)' % name) for name in (b"href", b"src", b"action")],
    ".css": [re.compile(rb'url\("([^"]*)"\)')],
}
_ID = re.compile(rb' id="([^"]*)')


@dataclass
class Links:
    """The files written so far, and the links in them."""

    anchors: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The ids in each file, by its address."""
    sources: dict[tuple[str, str], str] = field(default_factory=dict)
    """For each link, as its folder and its text, one file that holds it."""

    def add(self, address: str, content: bytes) -> None:
        folder, file = posixpath.split(address)
        suffix = posixpath.splitext(file)[1]
        self.anchors[address] = tuple(map(bytes.decode, _ID.findall(content))) if suffix == ".html" else ()
        for pattern in _LINKS.get(suffix, ()):
            for link in map(bytes.decode, pattern.findall(content)):
                self.sources.setdefault((folder, file + link if link[:1] == "#" else link), address)

    def update(self, other: Links) -> None:
        self.anchors.update(other.anchors)
        self.sources.update(other.sources)

    def check(self) -> None:
        """Raise `AutoDiagError` naming the first broken links, if there are any."""
        broken = sorted(
            f"{source} links to {link}"
            for (folder, link), source in self.sources.items()
            if not self._resolves(folder, link)
        )
        if broken:
            raise AutoDiagError(f"the new site has broken links ({len(broken)}): {'; '.join(broken[:5])}")

    def _resolves(self, folder: str, link: str) -> bool:
        if f"{folder}/{link}" in self.anchors:  # the commonest kind, to a file beside its own
            return True
        url = urlsplit(html.unescape(link))
        if url.scheme:
            return True
        ids = self.anchors.get(posixpath.normpath(posixpath.join(folder, unquote(url.path))))
        return ids is not None and not url.netloc and (not url.fragment or unquote(url.fragment) in ids)
