"""Write the files that pages share: the style sheet, the scripts and the font."""

from __future__ import annotations

import json

from autodiag.render.svg import inline_css
from autodiag.render.tikz import FILE_HEAD, FILE_TAIL, PICTURE_TAIL, picture_head
from autodiag.resources import templates_dir
from autodiag.website import addresses
from autodiag.website.output.writer import Writer

_JOINED = {"site.css": ("site.css", "pages.css", "print.css"), "site.js": ("site.js", "saving.js")}
"""Files that are joined into one, so that each page has to name only that."""


def write_assets(writer: Writer) -> None:
    static = templates_dir() / "static"
    frame = {"picture": [picture_head(), PICTURE_TAIL], "file": [FILE_HEAD, FILE_TAIL]}
    generated = {"site.css": inline_css(), "site.js": f"const AutoDiagTikZ = {json.dumps(frame)};\n"}
    writer.file(
        addresses.TIKZ_FRAME, "  % The commands from a diagram's page go here.\n".join(frame["picture"])
    )
    # As text, so that line endings are the same everywhere.
    for name, parts in _JOINED.items():
        texts = [(static / part).read_text("utf-8") for part in parts]
        writer.file(f"static/{name}", "\n".join([*texts, generated[name]]))
    joined = {part for parts in _JOINED.values() for part in parts}
    for path in sorted(static.iterdir()):
        address = f"static/{path.name}"
        if path.is_file() and path.name not in joined and not path.name.startswith("."):
            writer.file(address, path.read_bytes() if path.suffix == ".woff2" else path.read_text("utf-8"))
