"""Write the site's files, noting the links and the digest of each."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autodiag.website.output import folder
from autodiag.website.output.links import Links
from autodiag.website.output.record import Digests, digest_of_file
from autodiag.website.templating import Site, render


@dataclass
class Writer:
    site: Site
    staging: Path
    """The folder that the new site is written into."""
    previous: Path
    """The folder of the site that it is to replace."""
    links: Links = field(default_factory=Links)
    digests: Digests = field(default_factory=dict)

    def file(self, address: str, content: str | bytes) -> None:
        content = content.encode() if isinstance(content, str) else content
        self.links.add(address, content)
        self.digests[address] = digest_of_file(content)
        folder.write(self.staging, address, content, self.previous)

    def page(self, address: str, template: str, **context: Any) -> None:
        self.file(address, render(self.site, address, template, **context))
