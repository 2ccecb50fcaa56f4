"""`Orbitals`: what an equation's indices run over, and all that follows from it.

Diagrams are derived in spin orbitals, where each is antisymmetrised. Other orbitals expand each of those
into its *forms*, and have their own weights, permutation operators, symmetry of tensors and wording.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from math import factorial, prod

from autodiag.diagram.block import Block
from autodiag.diagram.indices import Pair
from autodiag.diagram.paths import Paths, all_paths, exchanged, orbit, repeats
from autodiag.diagram.topology import Topology
from autodiag.diagram.wiring import Wiring, paths_of
from autodiag.errors import LimitError
from autodiag.limits import MAX_TERMS
from autodiag.tensors.indices import Index, alphabetical
from autodiag.tensors.permutations import Permutation


class Orbitals:
    """Spin orbitals. Each other kind overrides what differs, and `ORBITALS` lists one value of each."""

    name = "spin-orbital"
    """As an adjective."""
    key = ""
    """The keyword, and the key of autodiag.toml and of JSON, that asks for them. The default has none."""
    suffix = ""
    """What a method's name gains in these orbitals."""
    antisymmetric = True
    """Whether tensors are. If not, the two indices of a vertex have one spin and move only together."""
    occupation = 1
    """How many electrons an occupied orbital holds."""
    allow_ionisation = True
    """Whether an operator or a state may change the number of particles."""

    title = "Spin orbitals"
    noun = "spin orbitals"
    occupied_noun = "occupied spin orbitals"
    diagram_noun = "diagram"
    symmetry_rule = "a tensor is antisymmetric in each set."
    """Ends the sentence "Upper indices create and lower ones annihilate; …"."""
    drawing_rule = ""
    """What a reader of the drawings must be told, beyond the usual rules."""

    # How a method is asked for and described in orbitals other than these.
    flag_help = ""
    marker = ""
    """A regular expression for what else in a method's name asks for them, as the r of rccsd does."""
    family = ""
    method_title = "{title}"
    method_description = "{description}"
    keywords: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<{self.name} orbitals>"

    def __reduce__(self) -> str:
        return next(name for name, value in globals().items() if value is self)

    def each_form(self, topology: Topology) -> Iterator[Topology]:
        """The diagrams that an antisymmetrised one stands for, one at a time and in no order."""
        yield topology.parent or topology

    def fewest_forms(self, topology: Topology) -> int:
        """A lower bound on their number, found without making them."""
        return 1

    def forms(self, topology: Topology) -> list[Topology]:
        """All of `each_form`, the direct ones first. Raises `LimitError` if they are too many."""
        if self.fewest_forms(topology.parent or topology) <= MAX_TERMS:
            forms = list(islice(self.each_form(topology), MAX_TERMS + 1))
            if len(forms) <= MAX_TERMS:
                return sorted(forms, key=direct_first)
        raise LimitError(
            f"the {self.name} forms of {topology.product} are past the limit of {MAX_TERMS:,} terms"
        )

    def form_of(self, topology: Topology, wiring: Wiring) -> Topology:
        """That one of the forms which a drawing with this wiring shows."""
        return topology.parent or topology

    def blocks(self, block: Block) -> list[Block]:
        """The distinct blocks that one block of an antisymmetric element becomes."""
        return [block]

    def line_symmetry(self, form: Topology) -> int:
        """How many exchanges of summed lines change nothing: n! for each n with one start and one end."""
        return prod(factorial(count) for tail, head, count in form.lines() if not form.side(tail, head))

    def spin_factor(self, form: Topology) -> int:
        """What the sum over spins multiplies a diagram by."""
        return 1

    def permutations(
        self, form: Topology, wiring: Wiring, indices: Sequence[Index], pairs: Sequence[Pair]
    ) -> list[Permutation]:
        """For each set of like external lines, P(I/JK) with a group for each operator's, even if that is 1.

        `indices` are those of the lines of `wiring`, and `pairs` the external ones that its paths join.
        """
        alike: dict[tuple[bool, bool], dict[int, list[str]]] = {}
        external = [(index, line) for index, line in zip(indices, wiring, strict=True) if index.is_external]
        for index, line in sorted(external, key=lambda pair: alphabetical(pair[0].name)):
            free, owner = line.head, line.tail
            if form.is_outside(owner) or owner == form.string:
                free, owner = owner, free
            groups = alike.setdefault((not index.is_particle, free > owner), {})
            groups.setdefault(owner, []).append(index.name)
        return [Permutation.antisymmetriser(groups.values()) for _, groups in sorted(alike.items())]


class _ClosedShell(Orbitals):
    """Each form is one Goldstone diagram: it also fixes which lines meet at each vertex."""

    name = "closed-shell"
    key = "closed_shell"
    suffix = "-closed-shell"
    antisymmetric = False
    occupation = 2
    allow_ionisation = False
    title = "Closed shell"
    noun = "spatial orbitals"
    occupied_noun = "doubly occupied orbitals"
    diagram_noun = "Goldstone diagram"
    symmetry_rule = (
        "the k-th of each meet at one vertex and have one spin. A tensor's only symmetry is the exchange "
        "of whole vertices, so doubles and two-body elements are their alpha-beta blocks."
    )
    drawing_rule = (
        "The orbitals are spatial: nothing is antisymmetrised, and each closed loop is a factor of 2."
    )

    flag_help = "The Goldstone diagrams of a closed-shell reference."
    marker = r"(?<![^-])r(?=cc|mp|lcc|qci|vcc)|^r-?"
    family = "Closed shells"
    method_title = "{title}, closed shell"
    method_description = (
        "{description} Spin-adapted for a closed-shell reference: "
        "each term is one Goldstone diagram in spatial orbitals."
    )
    keywords = ("r{name}", "restricted", "RHF", "spin-adapted", "spin-free", "spatial orbitals")

    def each_form(self, topology: Topology) -> Iterator[Topology]:
        parent = topology.parent or topology
        parent.check_spin_free()
        seen: set[Paths] = set()
        for paths in all_paths(parent.matrix, parent.string):
            if paths not in seen:
                like = orbit(paths, parent.exchanges, exchanged)
                seen |= like
                yield parent.with_least(like)

    def fewest_forms(self, topology: Topology) -> int:
        """The pairings of lines at all operators, over how many of those can be one diagram."""
        pairings = prod(factorial(operator.rank) for operator in topology.operators if not operator.is_string)
        alike = topology.symmetry * prod(factorial(count) for row in topology.matrix for count in row)
        return -(-pairings // alike)

    def form_of(self, topology: Topology, wiring: Wiring) -> Topology:
        return topology.with_paths(paths_of(topology, wiring))

    def blocks(self, block: Block) -> list[Block]:
        """An element pairs its k-th upper and k-th lower index by spin, so W_mbej gains W_mbje."""
        return block.pairings()

    def line_symmetry(self, form: Topology) -> int:
        return repeats(form.paths or (), form.ket)

    def spin_factor(self, form: Topology) -> int:
        """2 for each loop whose spin is summed: all but those through a bare string."""
        return 1 << sum(not form.is_outside(p[0]) and form.string not in p for p in form.paths or ())

    def permutations(
        self, form: Topology, wiring: Wiring, indices: Sequence[Index], pairs: Sequence[Pair]
    ) -> list[Permutation]:
        """P(AI,BJ): the plain sum over all orders of like pairs."""
        places = {
            index.name: (index.space, form.side(line.tail, line.head))
            for index, line in zip(indices, wiring, strict=True)
            if index.is_external
        }
        alike: dict[object, list[Pair]] = {}
        for pair in pairs:
            alike.setdefault((places[pair[0]], places[pair[1]]), []).append(pair)
        return [Permutation.symmetriser(like) for like in alike.values()]


SPIN_ORBITALS, CLOSED_SHELL = Orbitals(), _ClosedShell()
OTHER_ORBITALS = (CLOSED_SHELL,)
ORBITALS = (SPIN_ORBITALS, *OTHER_ORBITALS)


def orbitals_of(topology: Topology) -> Orbitals:
    """Those that a diagram is a form in."""
    return CLOSED_SHELL if topology.closed_shell else SPIN_ORBITALS


def chosen_orbitals(keys: Mapping[str, object]) -> Orbitals:
    """Those that a command's flags, a function's keywords or a configuration's keys ask for."""
    return next((orbitals for orbitals in OTHER_ORBITALS if keys.get(orbitals.key)), SPIN_ORBITALS)


def direct_first(form: Topology) -> tuple[int, Paths]:
    """The key that sorts a diagram's forms by their loops and open paths, the most first."""
    return -len(form.paths or ()), form.paths or ()
