// A term's likeliest interpretation: the twin of autodiag/query/terms/interpretations.py, indices.py and network.py.

const [ABOVE, BELOW] = [-1, -2];
const isInteraction = ({ kind }) => kind.is_interaction;
const isIntegral = ({ kind }) => kind.is_integral;
/** For an amplitude: the space of the lines that leave it, and of those that enter. */
const rowSpaces = ({ kind }) => (kind.is_excitation ? [PARTICLE, HOLE] : [HOLE, PARTICLE]);
const copied = (factor) => ({ ...factor, upper: [...factor.upper], lower: [...factor.lower] });
const turn = ({ upper, lower }, k) => ([upper[k], lower[k]] = [lower[k], upper[k]]);
const excitationOf = (spaces) => new Excitation(...[PARTICLE, HOLE].map((own) => count(spaces, (s) => s === own)));

function interpretation(source, [factors, whole], orbitals) {
  const tensors = factors.filter(isTensor).map(copied);
  checkOperatorCount(tensors.length);
  numberDummies(tensors);
  const uses = new Map();
  for (const tensor of tensors) {
    if (!indicesOf(tensor).length) refuse(source, "no diagram has a tensor without indices", tensor.at);
    indicesOf(tensor).forEach((index, place, all) => {
      if (all.indexOf(index) < place) refuse(source, `no diagram has index ${index} twice on one tensor`, tensor.at);
      if (tally(uses, index).get(index) > 2) refuse(source, `index ${index} stands for the third time`, tensor.at);
    });
  }
  // Where t stands both ways up, those with the holes above are adjoints.
  const having = (space) =>
    tensors.filter((t) => t.kind.is_cluster && t.upper[0] && t.upper.every((i) => spaceOf(i) === space));
  if (having(PARTICLE).length) having(HOLE).forEach(addDagger);
  const goesDown = tensors.some(({ kind }) => kind.is_left_state);
  const spaces = indexSpaces(tensors, goesDown);
  for (const tensor of tensors.filter(({ kind }) => kind.is_amplitude)) {
    const within = (space) => indicesOf(tensor).filter((index) => spaces.get(index) === space);
    [tensor.upper, tensor.lower] = rowSpaces(tensor).map(within);
  }
  const isFree = (index) => uses.get(index) === 1;
  const denominators = factors.filter(({ kind }) => kind === DENOMINATOR);
  const shaped = (product) => network(source, product, spaces, denominators.map(indicesOf), orbitals);
  const integrals = tensors.filter(isIntegral);
  const { shape, guesses = [] } = tensors.some(isInteraction) ? asIntegrals() : asDensity();
  const otherSymmetry = integrals.filter(({ antisymmetric }) => antisymmetric === !orbitals.antisymmetric);
  const warnings = [
    ...factors.flatMap(({ warnings }) => warnings),
    ...(whole && orbitals.antisymmetric ? [warning("factor", { name: whole })] : []),
    ...otherSymmetry.map((tensor) => warning(tensor.antisymmetric ? "antisymmetric" : "plain", tensor)),
    ...(shape.levels === "free" ? denominators : []).map((factor) => warning("denominator", factor)),
  ];
  return { shapes: [shape], warnings: [...new Set([...warnings, ...guesses])] };

  function asDensity() {
    const [lower, upper] = ["upper", "lower"].map((row) => tensors.flatMap((tensor) => tensor[row]).filter(isFree));
    const bare = shaped(tensors);
    if (!upper.length || upper.length !== lower.length || upper.length > HAMILTONIAN.length) return { shape: bare };
    const shape = shaped([...tensors, { kind: STRING, upper, lower }]);
    return { shape, guesses: goesDown ? [] : [warning("density", {})] };
  }

  function asIntegrals() {
    const unshown = integrals.filter((tensor) => !tensor.integrals);
    const isUsual = (shape) => !(goesDown ? shape.bra : shape.ket).lines;
    const shown = attempt(() => inOrder("physicists"));
    const isRead = !(shown instanceof QueryError);
    const isOdd = !isRead || !(orbitals.antisymmetric || isUsual(shown[0]));
    const mayDiffer = isOdd || unshown.some((tensor) => tensor.eitherOrder);
    const other = unshown.length && mayDiffer ? attempt(() => inOrder("chemists")) : [];
    const found = [shown, other].filter(Array.isArray).flat();
    if (!found.length) throw shown;
    const best = found.find((shape, k) => (!k || shape.order === "chemists") && isUsual(shape)) ?? found[0];
    const guessed = found.some(({ order }) => order === "chemists") ? unshown : [];
    return { shape: best, guesses: guessed.map((tensor) => warning(best.order, tensor)) };
  }

  /** As it is written, and with the free lines turned the usual way. */
  function inOrder(order) {
    const written = tensors.map(copied);
    for (const tensor of written.filter(isIntegral)) {
      const isChemists = (tensor.integrals ?? order) === "chemists";
      if (isChemists || (!orbitals.antisymmetric && tensor.integrals)) tensor.antisymmetric ??= false;
      const row = (side) => indicesOf(tensor).filter((_, k) => k % 2 === side);
      if (isChemists) [tensor.upper, tensor.lower] = [row(0), row(1)];
    }
    const asWritten = shaped(written);
    const turned = written.map(copied);
    for (const tensor of turned.filter(isInteraction)) {
      const [above, below] = goesDown ? [PARTICLE, HOLE] : [HOLE, PARTICLE];
      const isLoose = (index, space) => isFree(index) && spaces.get(index) === space;
      const wrong = tensor.upper.map((out, k) => isLoose(out, above) && isLoose(tensor.lower[k], below));
      if (tensor.antisymmetric === false || wrong.every(Boolean)) wrong.forEach((is, k) => is && turn(tensor, k));
    }
    if (integrals.some((tensor) => tensor.integrals === "chemists")) order = "chemists";
    return [asWritten, shaped(turned)].map((shape) => Object.assign(shape, { order }));
  }
}

const tally = (counts, index) => counts.set(index, (counts.get(index) ?? 0) + 1);

/** SymPy may print different summed indices all as `_a`. */
function numberDummies(tensors) {
  const hubs = tensors.filter((tensor) => !tensor.kind.is_excitation);
  if (hubs.length !== 1) return;
  const [uses, onHub] = [tensors, hubs].map((some) => some.flatMap(indicesOf).reduce(tally, new Map()));
  for (const side of [hubs, tensors.filter((tensor) => tensor !== hubs[0])]) {
    const seen = new Map();
    for (const row of side.flatMap((tensor) => [tensor.upper, tensor.lower])) {
      row.forEach((index, place) => {
        if (index[0] !== "_" || uses.get(index) !== 2 * onHub.get(index) || uses.get(index) <= 2) return;
        row[place] = `${index}.${tally(seen, index).get(index)}`;
      });
    }
  }
}

/** The space of each index: by its block, else by its letter, else by its place. */
function indexSpaces(tensors, goesDown) {
  const known = (pairs) => new Map(pairs.filter(([, space]) => space === HOLE || space === PARTICLE));
  const stated = known(tensors.flatMap((t) => Array.from(t.block, (space, k) => [indicesOf(t)[k], space])));
  const letters = known(tensors.flatMap(indicesOf).map((index) => [index, spaceOf(index)]));
  const amplitudes = tensors.filter(({ kind }) => kind.is_amplitude);
  const hasRoom = (tensor) => {
    const room = tensor.lines ?? Excitation.of(indicesOf(tensor).length >> 1);
    const found = excitationOf(indicesOf(tensor).map((index) => stated.get(index) ?? letters.get(index)));
    return (!tensor.lines && tensor.kind.is_state) || (found.particles <= room.particles && found.holes <= room.holes);
  };
  const agree = [...stated].every(([index, space]) => (letters.get(index) ?? space) === space);
  const spaces = agree && amplitudes.every(hasRoom) ? new Map([...letters, ...stated]) : stated;
  const settle = (index, space) => spaces.has(index) || spaces.set(index, space);
  for (const tensor of amplitudes) {
    const rows = rowSpaces(tensor);
    const placed = (index) => rows[tensor.upper.includes(index) ? 0 : 1];
    // Some programs store the holes first.
    const settled = indicesOf(tensor).filter((index) => spaces.has(index));
    if (settled.length && settled.every((index) => spaces.get(index) !== placed(index))) rows.reverse();
    for (const index of indicesOf(tensor)) settle(index, placed(index));
  }
  tensors.forEach((tensor, place) => {
    const later = new Set(tensors.slice(place + 1).flatMap(indicesOf));
    const isHole = (index) => tensor.upper.includes(index) === (later.has(index) || goesDown);
    for (const index of indicesOf(tensor)) settle(index, isHole(index) ? HOLE : PARTICLE);
  });
  return spaces;
}

/** Shared indices become lines, and denominators time levels. */
function network(source, tensors, spaces, denominators, orbitals) {
  const operators = tensors.map(({ kind, upper, lower, lines, at }) => {
    const [name, rank] = [kind.tensor.replace("+", ""), kind.rank];
    if (rank && (upper.length !== rank || lower.length !== rank)) {
      refuse(source, `${name} must have ${rank} upper and ${rank} lower indices`, at);
    }
    if (upper.length !== lower.length && !lines && !kind.is_state) {
      refuse(source, `${name} must have as many particle indices as hole indices`, at);
    }
    const [particles, holes] = kind.is_excitation ? [upper, lower] : [lower, upper];
    return operatorOf(kind, new Excitation(particles.length, holes.length));
  });
  const lines = linesOf(source, tensors, spaces);
  const all = [...lines.values()];
  const [waiting, order] = [[...tensors.keys()].sort((a, b) => operators[a].tier - operators[b].tier), []];
  while (waiting.length) {
    const ready = waiting.findIndex((k) => !all.some((line) => line.lower === k && waiting.includes(line.upper)));
    if (ready < 0) refuse(source, "no time order gives these lines their directions", tensors[waiting[0]].at);
    order.push(...waiting.splice(ready, 1));
  }
  const levels = levelsOf(operators, lines, denominators);
  if (levels) {
    operators.forEach((operator, k) => (operator.level = operator.tier === INTERACTION ? levels[k] : 0));
    order.sort((a, b) => operators[a].tier - operators[b].tier || operators[a].level - operators[b].level);
  }
  const node = (k) => (k === BELOW ? order.length : order.indexOf(k)) + 1;
  const links = new Map();
  for (const line of all.filter(({ lower }) => lower !== BELOW)) {
    const key = pair(node(line.upper), node(line.lower));
    const link = links.get(key) ?? NO_LINES;
    links.set(key, { lines: link.lines + 1, particles: link.particles + (line.space === PARTICLE) });
  }
  const [bra, ket] = [ABOVE, BELOW].map((end) =>
    excitationOf(all.filter(({ upper, lower }) => upper === end || lower === end).map((line) => line.space)),
  );
  const passed = tensors.filter(({ kind }) => !kind.is_string);
  const paths = orbitals.antisymmetric ? null : pathsOf(passed, lines).map((path) => path.map(node));
  const shape = new Shape({ operators: order.map((k) => operators[k]), links, bra, ket, orbitals, paths });
  shape.levels = levels ? "given" : "free";
  if (paths && fault(shape)) refuse(source, `no such diagram: ${fault(shape)}`, tensors[0].at);
  return shape;
}

/** The line of each index. An integral, or a vertex of a plain one, is turned over if its lines ask for it. */
function linesOf(source, tensors, spaces) {
  const [tails, heads] = [new Map(), new Map()];
  const clashes = (upper, lower) => upper.some((index) => tails.has(index)) || lower.some((index) => heads.has(index));
  for (const k of [...tensors.keys()].sort((a, b) => isInteraction(tensors[a]) - isInteraction(tensors[b]))) {
    const { upper, lower, antisymmetric, at } = tensors[k];
    if (isInteraction(tensors[k])) {
      if (clashes(upper, lower) && !clashes(lower, upper)) upper.forEach((_, v) => turn(tensors[k], v));
      upper.forEach((out, v) => antisymmetric === false && clashes([out], [lower[v]]) && turn(tensors[k], v));
    }
    for (const [ends, indices, verb] of [[tails, upper, "leave"], [heads, lower, "enter"]]) {
      for (const index of indices) {
        if (ends.has(index)) refuse(source, `line ${index} cannot ${verb} both of its tensors`, at);
        ends.set(index, k);
      }
    }
  }
  const line = (index, space) => {
    const [tops, bottoms] = space === PARTICLE ? [heads, tails] : [tails, heads];
    return { upper: tops.get(index) ?? ABOVE, lower: bottoms.get(index) ?? BELOW, space };
  };
  return new Map([...tails.keys(), ...heads.keys()].map((index) => [index, line(index, spaces.get(index))]));
}

/** The tensors along each loop and open path. */
function pathsOf(tensors, lines) {
  const following = new Map(tensors.flatMap(({ upper, lower }) => lower.map((index, k) => [index, upper[k]])));
  const continued = new Set(following.values());
  const waiting = new Set([...lines.keys()].sort((a, b) => continued.has(a) - continued.has(b)));
  return Array.from(waiting, (index) => {
    const path = [];
    for (; waiting.delete(index); index = following.get(index)) {
      const { upper, lower, space } = lines.get(index);
      path.splice(-1, 1, ...(space === PARTICLE ? [lower, upper] : [upper, lower]));
    }
    return path;
  });
}

/** Each tensor's level, as the number of denominators above it; null unless they settle every level. */
function levelsOf(operators, lines, denominators) {
  const levels = operators.map(() => 0);
  for (const crossed of new Map(denominators.map((own) => [`${[...new Set(own)].sort()}`, own])).values()) {
    if (!crossed.every((index) => lines.has(index))) return null;
    const below = new Set(crossed.map((index) => lines.get(index).lower));
    const others = [...lines].filter(([index]) => !crossed.includes(index)).map(([, line]) => [line.upper, line.lower]);
    for (const k of below) for (const ends of others) if (ends.includes(k)) below.add(ends[0]).add(ends[1]);
    if (crossed.some((index) => below.has(lines.get(index).upper)) || below.has(ABOVE)) return null;
    levels.forEach((_, k) => (levels[k] += below.has(k)));
  }
  for (const { upper, lower } of lines.values()) {
    if ([upper, lower].every((k) => operators[k]?.tier === INTERACTION) && levels[upper] >= levels[lower]) return null;
  }
  return levels.some(Boolean) ? levels : null;
}
