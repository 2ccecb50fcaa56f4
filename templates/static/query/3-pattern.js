// Reads a contraction pattern: the twin of autodiag/query/pattern.py and autodiag/language/grammar.py.

const REFERENCE = new Excitation(0, 0);

/** One shape for each reading of a pattern's plain ranks. Throws if none is possible. */
function patternShapes(pattern) {
  const exact = shapeOf(pattern, 0);
  exact.operators.reduce((earlier, later) => {
    if (earlier.tier <= later.tier) return later;
    const rule = "operators stand in time order, latest first";
    throw new QueryError(`${rule}, so ${later.name} must come before ${earlier.name}`);
  });
  const spelled = pattern.links && [...pattern.links.values()].every((link) => link.particles !== null);
  if (pattern.bra !== null && (spelled || pattern.operators.length === 1) && !fault(exact)) return [exact];
  const ranks = [pattern.bra, pattern.ket, ...pattern.operators.map((written) => written.rank)];
  const stated = ranks.find((rank) => rank instanceof Excitation);
  const ionises = pattern.operators.some(({ kind }) => kind.is_right_state);
  const charges = stated ? [stated.charge, 0] : ionises ? [0, -1, 1] : [0];
  const readings = [...new Set(charges)].map((charge) => shapeOf(pattern, charge));
  const possible = readings.filter((shape) => shape.isPart || !fault(shape));
  if (!possible.length) throw new QueryError(`no such diagram: ${fault(readings[0])}`);
  return possible;
}

function shapeOf(pattern, charge) {
  const operators = pattern.operators.map(({ kind, rank, level }) =>
    operatorOf(kind, Excitation.of(rank, kind.is_state ? charge : 0), level),
  );
  let [bra, ket] = [pattern.bra, pattern.ket].map((rank) => (rank === null ? null : Excitation.of(rank, charge)));
  if (ket) bra ??= REFERENCE;
  if (bra && (bra.lines || operators.every(({ kind }) => !kind.is_left_state))) ket ??= REFERENCE;
  return new Shape({ ...pattern, operators, bra, ket, levels: pattern.slashes ? "given" : "ordered" });
}

function readPattern(source, orbitals) {
  const pattern = { slashes: 0, bra: null, ket: null, orbitals };
  const quoted = source.take(T.QUOTES);
  source.take(T.COEFFICIENT);
  if (source.take(/ *</y)) {
    pattern.bra = readState(source);
    source.expect(/\|/y, "| to close the bra");
    source.take(T.COEFFICIENT);
  }
  const { length } = (pattern.operators = readProduct(source, pattern));
  while (!source.done) {
    if (!pattern.links && source.peek(T.BRACKET)) {
      pattern.links = readBracket(source, length);
    } else if (pattern.ket === null && source.take(T.KET)) {
      pattern.ket = source.peek(/>/y) ? 0 : readState(source);
      source.expect(/>/y, "> to close the ket");
    } else if (source.take(T.CONNECTED)) {
      pattern.connected = true;
    } else if (!pattern.paths && source.peek(T.PATHS)) {
      [pattern.paths, pattern.orbitals] = [readPaths(source, length), CLOSED_SHELL];
    } else if (!(quoted && source.take(/[$'"]+$/y))) {
      source.fail(`expected ${pattern.links || pattern.ket !== null ? "the end of the pattern" : T.AN_OPERATOR}`);
    }
    source.take(T.FILLER);
  }
  return pattern;
}

function readState(source) {
  const found = source.peek(T.STATE);
  const { lines, letter, indices = "" } = found?.groups ?? {};
  const names = indices.match(new RegExp(T.STATE_INDEX, "g")) ?? [];
  if (!found || new Set(names).size < names.length) source.fail(`expected ${T.STATES}`);
  const particles = count(names, (index) => /[a-h]/i.test(index));
  let rank = 2 * particles === names.length ? particles : new Excitation(particles, names.length - particles);
  if (lines) rank = rankOf(source, lines, found.index);
  if (letter) rank = T.RANK_LETTERS.indexOf(letter.toLowerCase()) + 1;
  if (Excitation.of(rank).rank > MAX_RANK) throw limit(`excitation rank ${MAX_RANK}`, "the projection");
  source.take(T.STATE);
  return rank;
}

/** A number, or an Excitation for such as 2h1p. */
function rankOf(source, lines, at) {
  const [first, other = 0] = lines.match(/[0-9]+/g).map((digits) => source.number(digits, at));
  const [kind, otherKind] = lines.toLowerCase().match(/[ph]/g) ?? [];
  if (!kind) return first;
  if (kind === otherKind) source.fail("expected particles and holes once each, as in 2h1p", at);
  return kind === "p" ? new Excitation(first, other) : new Excitation(other, first);
}

/** Operators, slashes and groups in parentheses, with their powers written out. */
function readProduct(source, pattern) {
  for (const operators = []; ; ) {
    source.take(T.FILLER);
    if (operators.length && source.take(/\//y)) {
      pattern.slashes += 1;
      continue;
    }
    let factor;
    if (!source.peek(T.BRACKET) && source.take(/\(/y)) {
      factor = readProduct(source, pattern);
      source.expect(/\)/y, ") to close the group");
      if (source.take(T.CONNECTED)) pattern.connected = true;
    } else if (source.peek(T.OPERATOR)) {
      factor = readOperator(source, pattern.slashes);
    } else {
      return operators.length ? operators : source.fail(`expected ${T.AN_OPERATOR}`);
    }
    const exponent = source.take(T.EXPONENT);
    const digits = exponent?.[0].replace(/\D/g, "") ?? "1";
    const at = source.text.indexOf(digits, exponent?.index);
    const power = source.number(digits, at) || source.fail("expected a power of 1 or more", at);
    checkOperatorCount(operators.length + factor.length * power);
    for (let k = 0; k < power; k++) operators.push(...factor);
  }
}

function readOperator(source, level) {
  const { index, groups } = source.take(T.OPERATOR);
  const name = T.OPERATORS[(groups.braced ?? groups.word).toLowerCase()];
  const isRanked = T.RANKED.includes(name);
  const script = source.take(isRanked ? T.RANK : T.NORMAL_ORDER);
  const isUnwanted = !isRanked && source.peek(T.UNWANTED_RANK);
  if (isUnwanted) source.fail(`${name} takes no rank (a power is written ${name}^2)`, index);
  const { braced, lines = braced, adjoint, power = 1 } = script?.groups ?? {};
  const rank = lines ? rankOf(source, lines, script.index) : 0;
  if (lines && !Excitation.of(rank).lines) source.fail(`${name} needs a rank of 1 or more`, script.index);
  if (T.NOT_IN_PATTERNS[name]) source.fail(T.NOT_IN_PATTERNS[name], index);
  if (isRanked && !lines) source.fail(`expected the rank of ${name}, as in ${name}2`);
  const kind = adjoint || source.take(T.ADJOINT) ? daggered(MEANINGS[name]) : MEANINGS[name];
  if (!kind) source.fail(T.NO_ADJOINT, index);
  return Array(Number(power)).fill({ kind, rank, level });
}

function readPaths(source, last) {
  const readEnd = () => (source.take(/ ?bra/y) ? BRA : source.take(/ ?ket/y) ? last + 1 : readNode(source, last));
  const inside = (node) => BRA < node && node <= last;
  const paths = [];
  for (source.take(/\{/y); !source.take(/ ?\}/y); source.take(/ ?,? ?/y)) {
    const [start, path] = [source.at, [readEnd()]];
    while (source.take(/ ?-+/y)) path.push(readEnd());
    const ends = [path[0], path.at(-1)];
    if (path.length < 3 || !path.slice(1, -1).every(inside) || (ends.some(inside) && ends[0] !== ends[1])) {
      source.fail("expected a loop, as in 1-2-1, or an open path, as in bra-1-bra", start);
    }
    paths.push(path);
  }
  return paths;
}

function readBracket(source, operators) {
  const links = new Map();
  for (source.take(/\( */y); !source.take(/\)/y); source.take(/ *[,;]? */y)) {
    if (source.done) source.fail("expected ) to close the bracket");
    const [start, one] = [source.at, source.take(/bra/y) ? BRA : readNode(source, operators)];
    source.expect(/-+/y, "- between two operators' numbers, as in 1-2:ph");
    const other = readNode(source, operators);
    if (one === other) source.fail("a line cannot join an operator to itself", start);
    if (links.has(pair(one, other))) source.fail("this pair of operators is named twice", start);
    source.expect(/: */y, ": and the lines of this pair, as in 1-2:ph");
    links.set(pair(one, other), readLink(source));
  }
  return links;
}

function readNode(source, last) {
  const { 0: digits, index } = source.expect(/[0-9]+/y, "an operator's number");
  const node = source.number(digits, index);
  if (node < 1 || node > last) source.fail(`there is no operator ${node}: they count from 1 to ${last}`, index);
  return node;
}

function readLink(source) {
  const [letters] = source.take(/[phPH]*/y);
  if (letters) return { lines: letters.length, particles: count(letters, (letter) => /p/i.test(letter)) };
  const { 0: lines, index } = source.expect(T.LINES, "a number of lines, or lines such as ph");
  const rank = rankOf(source, lines, index);
  return rank instanceof Excitation ? rank : { lines: rank, particles: rank ? null : 0 };
}
