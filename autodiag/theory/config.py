"""autodiag.toml: the site's settings and the user's own methods."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

from autodiag.diagram.orbitals import OTHER_ORBITALS, SPIN_ORBITALS, Orbitals, chosen_orbitals
from autodiag.errors import AutoDiagError, LimitError
from autodiag.limits import MAX_CONFIG_BYTES
from autodiag.textfile import read_text
from autodiag.theory.builtin import DEFAULT_METHODS, builtin, is_reserved, known_names, marked, renamed_for
from autodiag.theory.derivation.forms import check_has_forms, has_forms
from autodiag.theory.expression.parser import parse_expression
from autodiag.theory.model import Definition, Role
from autodiag.theory.toml_table import MAX_NAME, Table, read_toml

_USER_FAMILY = "Your methods"
_ORBITAL_KEYS = [orbitals.key for orbitals in OTHER_ORBITALS]
_METHOD_KEYS = (
    "title",
    "description",
    "family",
    "parent",
    "canonical",
    *_ORBITAL_KEYS,
    "equations",
    "equals",
)
_SETTINGS = ("notation", "letters")
NOTATIONS = ("textbook", "paper")

# A method's name is a folder of the site, so it holds nothing that a path gives a meaning to.
_METHOD_NAME = re.compile(r"[a-z0-9][a-z0-9_-]*")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]")
_BASE_URL = re.compile(r"https?://[^\s/?#<>\"\\]+(/[^\s?#<>\"\\]*)?")
_NAME_LOOKALIKES = str.maketrans({**dict.fromkeys("−–—‐‑_", "-"), "λ": "lambda"})


@dataclass(frozen=True)
class Config:
    """What a configuration file says. `Config()` is what holds without one."""

    title: str = "AutoDiag"
    methods: tuple[str, ...] = DEFAULT_METHODS
    """The methods of the site, each under its address."""
    base_url: str | None = None
    """Where the site is published, ending in a slash."""
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    """The user's own methods, by name."""
    notation: str | None = None
    """The notation of every command and of the site, if the file sets one."""
    letters: str | None = None
    """The index letters, as `--letters` takes them."""

    def definition(self, name: str) -> Definition:
        """The user's or the built-in method of this name, in any letter case."""
        plain = name.strip().lower()
        if found := self._named(plain):
            return found
        usual = plain.translate(_NAME_LOOKALIKES)
        for orbitals in OTHER_ORBITALS:
            has_suffix = usual.replace(" ", "-").endswith(orbitals.suffix)
            found = self._named(plain[: -len(orbitals.suffix)]) if has_suffix else None
            if found := found or marked(usual, orbitals):
                return self.in_orbitals(found, orbitals)
        names = dict.fromkeys([*self.definitions, *known_names()])
        completions = [known for known in names if known.startswith(f"{plain}-")]
        meant = [
            d.name for d in filter(None, map(builtin, DEFAULT_METHODS)) if plain in map(str.lower, d.keywords)
        ]
        nearest = dict.fromkeys([*meant, *completions, *get_close_matches(plain[:MAX_NAME], names, n=4)])
        advice = f"the nearest names are {', '.join(nearest)}" if nearest else "`autodiag methods` lists them"
        raise AutoDiagError(f"unknown method {name[:MAX_NAME]!r}; {advice}")

    def in_orbitals(self, definition: Definition, orbitals: Orbitals) -> Definition:
        """A method in other orbitals, or `AutoDiagError`. Spin orbitals, the default, leave it as it is."""
        if orbitals is SPIN_ORBITALS:
            return definition
        with located(definition.name):
            for _, text in definition.equations:
                check_has_forms(parse_expression(text), orbitals)
        form = renamed_for(definition, orbitals)
        if definition.source and form is not definition:
            # A user's parent may be in these orbitals already, or have no form in them.
            parent = self._named(definition.parent or "")
            if parent is None:
                return replace(form, parent=definition.parent)
            is_possible = all(has_forms(parse_expression(text), orbitals) for _, text in parent.equations)
            return replace(form, parent=renamed_for(parent, orbitals).name if is_possible else None)
        return form

    def _named(self, name: str) -> Definition | None:
        return self.definitions.get(name) or builtin(name.translate(_NAME_LOOKALIKES))


def read_config(path: Path | str | None) -> Config:
    """The file that was named, or else ./autodiag.toml if there is one. A fault names the file and key."""
    file = Path("autodiag.toml" if path is None else path)
    if path is None and not file.exists():
        return Config()
    return parse_config(read_text(file, max_bytes=MAX_CONFIG_BYTES), str(file))


def parse_config(text: str, source: str) -> Config:
    """The configuration that `text` holds. `source` stands for it in messages."""
    with located(source):
        top = Table(read_toml(text), "", ("site", "methods", *_SETTINGS))
        for key in _SETTINGS:
            if key in top.table("site").values:
                raise AutoDiagError(
                    f"site.{key}: it holds for everything, so write it above the first [table]"
                )
        methods = top.table("methods")
        definitions: dict[str, Definition] = {}
        for name in methods.values:
            definition = _definition(methods, name, source)
            if definitions.setdefault(definition.name, definition) is not definition:
                raise AutoDiagError(f"{methods.key(name)}: defined twice, because names ignore letter case")
        config = Config(definitions=definitions, notation=_notation(top), letters=top.text("letters") or None)
        for name, definition in definitions.items():
            if definition.parent is not None:
                with located(f"methods.{name}.parent"):
                    parent = replace(config.definition(definition.parent), parent=None)
                    parent = config.in_orbitals(parent, definition.orbitals)
                    definitions[name] = replace(definition, parent=parent.name)
        return _with_site(config, top.table("site", ("title", "methods", "base_url")))


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any error of ours."""
    try:
        yield
    except AutoDiagError as error:
        kind = LimitError if isinstance(error, LimitError) else AutoDiagError
        raise kind(f"{place}: {error}") from error


def _notation(top: Table) -> str | None:
    notation = top.text("notation").lower()
    if notation not in ("", *NOTATIONS):
        raise AutoDiagError(f"notation: must be {' or '.join(NOTATIONS)}")
    return notation or None


def _definition(methods: Table, key: str, source: str) -> Definition:
    name = key.lower()
    with located(methods.key(key)):
        if len(name) > MAX_NAME or not _METHOD_NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
            raise AutoDiagError(
                f"a method's name is a folder of the site, so it must be at most {MAX_NAME} letters, "
                "digits, hyphens and underscores, start with a letter or digit, and not be a Windows device"
            )
        if is_reserved(name):
            raise AutoDiagError("that is the name of a built-in method; choose another")
    table = methods.table(key, _METHOD_KEYS)
    orbitals = chosen_orbitals({key: table.get(key, False) for key in _ORBITAL_KEYS})
    equations = table.table("equations")
    if not equations.values:
        raise AutoDiagError(f'{equations.path}: needs an equation, such as energy = "<0| H T2 |0>_c"')
    for equation in equations.values:
        text = equations.get(equation, "")
        with located(equations.key(equation)):
            if not equation.strip() or not equation.isprintable() or len(equation) > MAX_NAME:
                raise AutoDiagError(f"an equation's name must be 1 to {MAX_NAME} printable characters")
            check_has_forms(parse_expression(text), orbitals)
    equals = table.table("equals", (*equations.values, "each"))
    left_sides = {equation: equals.text(equation) for equation in equals.values}
    stated = {equation: left_sides.get(equation, left_sides.get("each")) for equation in equations.values}
    return Definition(
        name=name,
        title=table.text("title", key),
        description=table.text("description"),
        family=table.text("family", _USER_FAMILY),
        equations=tuple(equations.values.items()),
        parent=table.text("parent") or None,
        canonical=table.get("canonical", False),
        source=source,
        equals=tuple(left_sides.items()),
        # Writing `= 0` is how a configuration says that an equation is a residual.
        roles=tuple(
            (name, Role.RESIDUAL if side == "0" else Role.VALUE) for name, side in stated.items() if side
        ),
        orbitals=orbitals,
    )


def _with_site(config: Config, site: Table) -> Config:
    names = site.get("methods", [*config.methods, *config.definitions])
    with located(site.key("methods")):
        if not names or not all(isinstance(name, str) for name in names):
            raise AutoDiagError('must list at least one name, each in quotes, as in ["ccsd"]')
        addresses = dict.fromkeys(config.definition(name).name for name in dict.fromkeys(names))
    base_url = site.text("base_url")
    if base_url and not _BASE_URL.fullmatch(base_url):
        raise AutoDiagError(
            f"{site.key('base_url')}: must be an address such as https://example.org/diagrams/"
        )
    return replace(
        config,
        title=site.text("title", config.title),
        methods=tuple(addresses),
        base_url=base_url.rstrip("/") + "/" if base_url else None,
    )
