// What a pattern or a term says about a diagram, and why no diagram may have that shape.
// The twin of autodiag/query/shape.py and faults.py, which give the reasons for these rules.

const { MAX_RANK, MAX_OPERATORS, MEANINGS, SPIN_ORBITALS, CLOSED_SHELL } = T;
const KINDS = Object.values(MEANINGS).filter((kind) => kind.name);
const STRING = KINDS.find((kind) => kind.is_string);
const HAMILTONIAN = KINDS.filter((kind) => kind.is_fock || kind.is_integral);
const hamiltonian = (rank) => HAMILTONIAN.find((kind) => kind.rank === rank);
/** The kind that it becomes when it is written with a dagger, if it can have one. */
const daggered = (kind) => (MEANINGS[kind.adjoint]?.is_adjoint ? MEANINGS[kind.adjoint] : null);
const BRA = 0;
const [DEEXCITATION, INTERACTION, EXCITATION] = [0, 1, 2];
const NO_LINES = { lines: 0, particles: 0 };

class Excitation {
  constructor(particles, holes) {
    Object.assign(this, { particles, holes, lines: particles + holes, charge: particles - holes });
    this.rank = Math.max(particles, holes);
  }

  /** A plain rank has `charge` more particles than holes. */
  static of(rank, charge = 0) {
    if (rank instanceof Excitation) return rank;
    return new Excitation(Math.max(0, rank + Math.min(charge, 0)), Math.max(0, rank - Math.max(charge, 0)));
  }

  get name() {
    if (!this.charge) return `${this.holes}`;
    const parts = [this.particles && `${this.particles}p`, this.holes && `${this.holes}h`];
    return (this.charge > 0 ? parts : parts.reverse()).filter(Boolean).join("");
  }
}

const tierOf = (kind) => (kind.is_excitation ? EXCITATION : kind.is_deexcitation ? DEEXCITATION : INTERACTION);

/** The operator of a kind with the lines of an excitation. A kind with a rank of its own ignores them. */
function operatorOf(kind, lines, level = 0) {
  if (!kind.is_amplitude) lines = Excitation.of(kind.rank || lines.rank);
  const name = kind.letter + (kind.rank ? "" : lines.name) + (kind.is_adjoint ? "^+" : "");
  if (lines.rank > MAX_RANK) throw limit(`excitation rank ${MAX_RANK}`, name);
  const { particles, holes } = lines;
  const [outgoing, incoming] = kind.is_excitation ? [particles, holes] : [holes, particles];
  return { kind, name, tier: tierOf(kind), outgoing, incoming, level: kind.is_amplitude ? 0 : level };
}

function checkOperatorCount(count) {
  if (count > MAX_OPERATORS) throw limit(`${MAX_OPERATORS} operators in a diagram`);
}

function operatorsKey(operators) {
  const rank = (operator) => Math.max(operator.outgoing, operator.incoming);
  return [...operators]
    .sort((a, b) => a.kind.order - b.kind.order || rank(a) - rank(b))
    .map((operator) => operator.kind.name + (operator.kind.is_interaction ? "" : rank(operator)))
    .join(" ");
}

/** The key of two nodes in a map of links. */
const pair = (one, other) => Math.min(one, other) * (MAX_OPERATORS + 1) + Math.max(one, other);

/** As in Python, but `links` maps each `pair` to {lines, particles}. */
class Shape {
  constructor(conditions) {
    const { operators, links, paths } = Object.assign(this, conditions);
    this.isPart = !links && !paths && operators.every(({ tier }) => tier !== INTERACTION);
    this.nodes = operators.map((_, k) => k + 1);
    this.listsBraLines = this.nodes.some((node) => links?.has(pair(BRA, node)));
  }

  operator(node) {
    return this.operators[node - 1];
  }

  link(one, other) {
    return this.links?.get(pair(one, other)) ?? NO_LINES;
  }
}

/** The reason why the shape is impossible, if counting finds one. */
function fault(shape) {
  const rules = shape.links ? [operatorFault, pairFault, openFault] : [productFault];
  return [wiringFault, ...rules, chargeFault].reduce((reason, rule) => reason ?? rule(shape), undefined);
}

const lines = (count, kind = "") => `${count || "no"} ${kind}line${count === 1 ? "" : "s"}`;
const name = (shape, node) => `${shape.operator(node).name} (operator ${node})`;
const size = (shape, node) => shape.operator(node).outgoing + shape.operator(node).incoming;
const used = (shape, node) => sum([BRA, ...shape.nodes].map((other) => shape.link(node, other).lines));

function wiringFault(shape) {
  for (const node of shape.nodes) {
    const { outgoing, incoming } = shape.operator(node);
    if (outgoing !== incoming && !shape.orbitals.allow_ionisation) {
      return `${name(shape, node)} changes the number of electrons, so it has no ${shape.orbitals.name} diagram`;
    }
    if (shape.paths && count(shape.paths.flatMap((path) => path.slice(1)), (n) => n === node) !== outgoing) {
      return `the paths must pass ${name(shape, node)} once at each vertex`;
    }
  }
}

function operatorFault(shape) {
  for (const node of shape.nodes) {
    let [leaving, entering] = [0, 0];
    for (const other of [BRA, ...shape.nodes]) {
      const link = shape.link(node, other);
      if (link.particles === null) continue;
      leaving += other < node ? link.particles : link.lines - link.particles;
      entering += other < node ? link.lines - link.particles : link.particles;
    }
    for (const [has, given, kind] of [
      [size(shape, node), used(shape, node), ""],
      [shape.operator(node).outgoing, leaving, "outgoing "],
      [shape.operator(node).incoming, entering, "incoming "],
    ]) {
      if (given > has) return `${name(shape, node)} has ${lines(has, kind)}, but the pattern gives it ${given}`;
    }
  }
}

function pairFault(shape) {
  for (const above of [BRA, ...shape.nodes]) {
    for (const below of shape.nodes.slice(above).filter((node) => shape.link(above, node).lines)) {
      const [upper, lower] = [shape.operator(above), shape.operator(below)];
      if (above === BRA) {
        if (lower.tier !== DEEXCITATION) continue;
        return `${name(shape, below)} has all its lines below it, so none can reach the bra`;
      }
      const oneLevel = upper.tier !== INTERACTION || (shape.levels === "given" && upper.level === lower.level);
      if (upper.tier === lower.tier && oneLevel) {
        return `no line can join ${name(shape, above)} and ${name(shape, below)}: they share a time level`;
      }
    }
  }
}

function openFault(shape) {
  const left = [0, 0, 0];
  for (const node of shape.nodes) left[shape.operator(node).tier] += size(shape, node) - used(shape, node);
  let [down, either, up] = left;
  if (shape.listsBraLines) {
    if (up) return `the excitation operators have ${lines(up)} that the bracket does not place`;
    [down, either, up] = [down + either, 0, used(shape, BRA)];
  }
  const open = up + either + down;
  if (!shape.bra) {
    if (up && down) return "this contraction leaves lines open both upward and downward: write a bra and a ket";
    return rankFault(open);
  }
  const bra = shape.bra.lines;
  if (shape.ket && open !== bra + shape.ket.lines) {
    const takers = shape.ket.lines ? "the bra and the ket take" : "the bra takes";
    return `this contraction leaves ${lines(open)} open, but ${takers} ${bra + shape.ket.lines}`;
  }
  if (up <= bra && bra <= up + either) return null;
  const bound = up > bra ? `at least ${lines(up)}` : `at most ${lines(up + either)}`;
  return `this contraction sends ${bound} up, but the bra takes ${bra}`;
}

function productFault(shape) {
  const sizes = [0, 0, 0];
  const levels = new Map();
  for (const node of shape.nodes) {
    const { tier, level } = shape.operator(node);
    const key = shape.levels === "given" ? level : node;
    sizes[tier] += size(shape, node);
    if (tier === INTERACTION) levels.set(key, (levels.get(key) ?? 0) + size(shape, node));
  }
  const [top, middle, bottom] = sizes;
  if (!shape.bra) return rankFault(Math.abs(top - bottom) - middle);
  const [bra, ket] = [shape.bra.lines, shape.ket?.lines ?? 0];
  if (bra > middle + bottom) {
    return `the bra takes ${lines(bra)}, but the operators can send up only ${middle + bottom}`;
  }
  if (ket > middle + top) {
    return `the ket takes ${lines(ket)}, but the operators can send down only ${middle + top}`;
  }
  if (bottom + ket > bra + top + middle) {
    return `${lines(bottom + ket)} must end higher up, but there is room for only ${bra + top + middle}`;
  }
  if (!shape.ket) return null;
  if (top + bra > ket + bottom + middle) {
    return `${lines(top + bra)} must end lower down, but there is room for only ${ket + bottom + middle}`;
  }
  const widest = Math.max(0, ...levels.values());
  const others = bra + top + middle + bottom + ket - widest;
  if (widest <= others) return null;
  return `an interaction level has ${lines(widest)}, but the rest has room for only ${others}`;
}

function rankFault(external) {
  if (external <= 2 * MAX_RANK) return null;
  return `at least ${lines(external)} stay open, which is past the limit of excitation rank ${MAX_RANK}`;
}

function chargeFault({ operators, bra, ket }) {
  const charge = sum(operators.map((operator) => operator.outgoing - operator.incoming));
  if (!bra || !ket || bra.charge - ket.charge === charge) return null;
  return (
    `the operators change the number of electrons by ${charge}, ` +
    `but the bra and the ket differ by ${bra.charge - ket.charge}`
  );
}
