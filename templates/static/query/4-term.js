// Reads the factors of a term: the twin of autodiag/query/terms/factors.py, forms.py, einsum.py and product.py.

const { denominator: DENOMINATOR, intermediate: INTERMEDIATE } = MEANINGS;
const [HOLE, PARTICLE] = ["o", "v"];

const isTensor = ({ kind }) => KINDS.includes(kind);
const addDagger = (factor) => (factor.kind = daggered(factor.kind) ?? factor.kind);
const indicesOf = ({ upper, lower }) => [...upper, ...lower];
const numbered = (at, length) => Array.from({ length }, (_, axis) => `${at}.${axis}`);
const spaceOf = (index) => (/^_*(?:[a-h]|v.)/i.test(index) ? PARTICLE : /^_*[i-o]/i.test(index) ? HOLE : undefined);
const nesting = (character) => "([".includes(character) - ")]".includes(character);

function warning(key, { name, kind, upper = [], lower = [] }) {
  const values = { name, tensor: kind?.tensor, indices: [...upper, ...lower] };
  return T.WARNINGS[key][1].replace(/\{(\w+)\}/g, (_, field) => values[field]);
}

/** A fault in what a factor means, which counts for more than one of syntax. */
function refuse(source, reason, at) {
  throw Object.assign(source.error(reason, at), { reached: source.position(source.at) });
}

function unknown(source, name, at, axes) {
  const advice = `say what it is, as in --tensors ${name}=${hamiltonian(axes === 2 ? 1 : 2).tensor}`;
  refuse(source, `unknown tensor ${name}: expected ${T.A_TENSOR}, or ${advice}`, at);
}

function nameParts(source, name) {
  const parts = match(T.NAME_PARTS, name)?.groups;
  const stems = [parts?.stem ?? "block", parts?.stem?.toLowerCase()];
  const rows = T.NAMES.filter((row) => parts && row.stems.split(" ").some((stem) => stems.includes(stem)));
  return { ...parts, rows, rank: parts?.rank ? rankOf(source, parts.rank, 0) : null };
}

function named(source, name, indices, at, slices = "", meant = name) {
  const { rows, stem, rank, labels, suffix, block, owner = "", accent, spin, late_spin } = nameParts(source, meant);
  const [{ length }, spaces] = [indices, slices || block || ""];
  const alike = length === 2 && spaceOf(indices[0]) === spaceOf(indices[1]);
  const traits = { "": true, rank: rank !== null, block: spaces, slices, alike };
  const row = rows.find(({ axes, trait }) => (!axes.length || axes.includes(length)) && traits[trait]);
  if (!row || (labels && labels.length !== length)) unknown(source, name, at, length);
  const kind = MEANINGS[row.means];
  if (kind === INTERMEDIATE) refuse(source, `${name} ${T.AN_INTERMEDIATE}`, at);
  const usual = 2 * kind.rank;
  const isLoose = suffix || (usual && !spaces && meant !== stem);
  const wanted = [spaces.length, !kind.is_state && Excitation.of(rank).lines, isLoose && usual];
  const axes = wanted.find((n) => n && n !== length);
  if (axes && isLoose) unknown(source, name, at, length);
  if (axes) refuse(source, `${name} has ${axes} axes, not ${length}`, at);
  const lines = rank instanceof Excitation ? rank : null;
  const split = !lines ? length >> 1 : kind.is_excitation ? lines.particles : lines.holes;
  const [upper, lower] = [indices.slice(0, split), indices.slice(split)];
  const factor = { kind, at, name, lines, upper, lower, block: spaces.toLowerCase(), eitherOrder: Boolean(block) };
  // A bar on an integral says that it is antisymmetrised.
  const isAccented = accent && !(accent === "¯" && kind.is_two_electron);
  const marked = isAccented ? "accent" : (labels || suffix || rank === 0) && "guess";
  const odd = match(T.HOLDS_INTERMEDIATES, owner) ? "dressed" : marked;
  const keys = [row.warning || (isTensor(factor) && odd), (spin || late_spin || spaces !== factor.block) && "spin"];
  return { ...factor, warnings: keys.filter(Boolean).map((key) => warning(key, factor)) };
}

function readTensor(source) {
  const form = T.FORMS.find(({ pattern }) => source.peek(pattern));
  if (!form) return null;
  const { 0: text, index: at, groups } = source.take(form.pattern);
  const [upper, lower] = [groups.upper ?? groups.row, groups.lower].map((row = "") =>
    Array.from(row.matchAll(new RegExp(T.INDEX, "g")), (parts) => parts.slice(1).join("")),
  );
  let indices = [...upper, ...lower];
  let block = indices.map((index) => form.blocks[index[0]] ?? "").join("");
  if (groups.row && indices.every((index) => index === "o" || index === "v")) {
    [block, indices] = [indices.join(""), numbered(at, indices.length)];
  }
  const name = groups.name ?? hamiltonian(Math.min((indices.length + 1) >> 1, HAMILTONIAN.length)).tensor;
  const factor = named(source, name, indices, at, block, form.names[name] ?? name);
  if ("lower" in groups) Object.assign(factor, { upper, lower });
  Object.assign(factor, { name: groups.name ?? text, integrals: form.integrals });
  factor.eitherOrder ||= form.either_order;
  if (groups.antisymmetric || groups.plain) factor.antisymmetric = !groups.plain;
  if (groups.spin || indices.join().includes("¯")) factor.warnings.push(warning("spin", factor));
  if (/[+†*]/.test(text)) addDagger(factor);
  return factor;
}

/** Without `indices`, the name or the slices say how many there are. */
function operand(source, [at, text], indices) {
  const steps = [];
  let inner = text.trim();
  for (let step; (step = (match(T.METHOD, inner) ?? match(T.WRAPPED, inner))?.groups); inner = step.inner.trim()) {
    steps.push(step);
  }
  const { name, key, slices } = match(T.ARRAY, inner)?.groups ?? {};
  const spaces = (slices?.split(",") ?? []).map((piece) => match(T.SLICE, piece)?.groups);
  if (!name || !spaces.every(Boolean)) {
    refuse(source, `expected a tensor, but the operand ${text.trim().slice(0, 40)} is not understood`, at);
  }
  const block = key ?? spaces.map(({ o, v }) => (o ? "o" : v ? "v" : "?")).join("").replace(/^\?+$/, "");
  if (!indices) {
    const { rows, rank, labels = "", block: own = labels } = nameParts(source, name);
    const kind = MEANINGS[rows.at(-1)?.means];
    const axes = block.length || own.length || Excitation.of(rank).lines || (kind && !kind.is_rare && 2 * kind.rank);
    indices = numbered(at, axes || unknown(source, name, at, 0));
  }
  for (const { move, axes: given } of steps.filter(({ move }) => move)) {
    const places = [...indices.keys()];
    let axes = given?.match(/[0-9]+/g)?.map(Number) ?? [...places].reverse();
    if (move === "swapaxes" && axes.length === 2) axes = places.map((k) => (axes.includes(k) ? sum(axes) - k : k));
    if (axes.length !== places.length || !places.every((place) => axes.includes(place))) {
      refuse(source, `${move} does not fit the ${places.length} axes of this operand`, at);
    }
    indices = places.map((place) => indices[axes.indexOf(place)]);
  }
  const factor = named(source, name, indices, at, block);
  if (slices && match(T.SPIN_SLICE, slices)) factor.warnings.push(warning("spin", factor));
  if (count(steps, (step) => step.adjoint) % 2) addDagger(factor);
  return factor;
}

/** The place and the text of all up to the next comma or closing parenthesis of the call. */
function readArgument(source) {
  source.take(T.SCALE);
  const start = source.at;
  for (let depth = 0; !source.done && (depth || !",)".includes(source.text[source.at])); source.at++) {
    depth += nesting(source.text[source.at]);
  }
  return [start, source.text.slice(start, source.at)];
}

function readCall(source, isTensordot) {
  const factors = isTensordot ? readTensordot(source) : [];
  if (!isTensordot && source.peek(/r?['"]/y)) {
    for (const letters of source.expect(T.SUBSCRIPTS, "index letters in quotes")[1].replaceAll(" ", "").split(",")) {
      source.expect(T.COMMA, `an operand for the subscripts ${letters.slice(0, 20)}`);
      factors.push(operand(source, readArgument(source), [...letters]));
    }
  } else if (!isTensordot) {
    do {
      const array = readArgument(source);
      if (factors.length && match(T.KEYWORD, array[1] || ")")) break;
      source.expect(T.COMMA, "the subscripts, in quotes");
      const [numbers] = source.expect(T.NUMBERS, "the subscripts, in quotes or as a list of numbers");
      factors.push(operand(source, array, numbers.match(/[0-9]+/g) ?? []));
    } while (source.take(T.COMMA) && !source.take(T.NUMBERS));
  }
  for (; source.take(T.COMMA); readArgument(source)) {
    if (!source.peek(T.KEYWORD)) source.fail("this operand has no subscripts");
  }
  source.expect(/\)/y, ") to close the call");
  const following = source.take(T.NEXT_STATEMENT);
  return following?.groups.contracts ? source.fail(T.SECOND_TERM, following.index) : factors;
}

function readTensordot(source) {
  const arrays = [readArgument(source), source.expect(T.COMMA, "a second operand") && readArgument(source)];
  const [left, right] = arrays.map((array) => numbered(array[0], indicesOf(operand(source, array)).length));
  const { index, groups } = source.expect(T.PAIRED_AXES, "axes");
  const length = Math.min(source.number(groups.count ?? "2", index), left.length + 1);
  const [ours, theirs] = [groups.left, groups.right].map((axes, side) =>
    axes ? (axes.match(/-?[0-9]+/g) ?? []).map(Number) : Array.from({ length }, (_, k) => (side ? k : k - length)),
  );
  if (ours.length !== theirs.length || !ours.every((one, k) => left.at(one) && right.at(theirs[k]))) {
    source.fail("these axes do not fit the operands", index);
  }
  ours.forEach((one, k) => right.splice(theirs[k], 1, left.at(one)));
  return [operand(source, arrays[0], left), operand(source, arrays[1], right)];
}

/** The factors of the term that fills the source, and its coefficient if that is a whole number. */
function readTerm(source) {
  let depth = (source.at = 0);
  Array.from(source.text.split(new RegExp(T.CALLED, ""))[0]).forEach((character, at) => {
    depth += nesting(character);
    if (character === "=" && !depth) source.at = at + 1;
  });
  const again = source.peek(T.SUMMAND);
  if (again && source.text.slice(0, source.at).replace(/[= ]+$/, "").endsWith(again[1])) source.take(T.SUMMAND);
  const [whole, factors] = [source.peek(T.WHOLE_FACTOR)?.[1], []];
  let [adding, flat] = [false, false];
  while (!source.done) {
    const [start, last] = [source.at, factors.at(-1)];
    const sign = source.take(/[-+]/y);
    adding ||= sign;
    if (sign || source.take(T.IGNORED)) continue;
    const isSecond = adding && factors.some(isTensor);
    let read = attempt(() => readFactors(source, last));
    if (read instanceof QueryError) throw isSecond && read.reached ? source.error(T.SECOND_TERM, start) : read;
    if (!read.length && source.take(T.PUNCTUATION)) continue;
    if (!read.length) [read, flat] = [[readFlattened(source)], true];
    const [first] = read;
    const isDiagonal = first.kind.is_fock && `${first.upper}` === `${first.lower}`;
    if (isDiagonal && last && /\/|frac/.test(source.text)) first.kind = DENOMINATOR;
    if (adding && last?.kind === DENOMINATOR && first.kind === DENOMINATOR) last.lower.push(...indicesOf(first));
    else if (isSecond && first.kind !== DENOMINATOR) source.fail(T.SECOND_TERM, start);
    else factors.push(...read);
    adding = false;
  }
  if (count(factors, isTensor) <= flat) source.fail(`expected ${T.TENSOR}`, factors[0]?.at ?? 0);
  return [factors, whole];
}

function readFactors(source, last) {
  if (source.take(T.SQUARED) && last) return [{ ...last, upper: last.lower, lower: last.upper }];
  const call = source.take(T.CALL);
  if (call) return readCall(source, call.groups.tensordot);
  const factor = readTensor(source);
  if (factor && source.take(T.SECOND_SCRIPT)) source.fail("this tensor already has such indices");
  return factor ? [factor] : [];
}

/** A tensor whose scripts fell to the baseline when it was copied from a PDF: `tac ik`. */
function readFlattened(source) {
  for (const [pattern, wanted] of T.MALFORMED) if (source.take(pattern)) source.fail(`expected ${wanted}`);
  const [start, name, indices] = [source.at, source.take(T.FLAT_NAME)?.[0], []];
  for (let run; name && (run = source.take(T.FLAT_INDICES)); ) {
    indices.push(...run[1]);
    const own = KINDS.find((kind) => kind.tensor === name)?.rank;
    const rank = own || count(indices, (index) => spaceOf(index) === PARTICLE);
    if (indices.length === 2 * rank) return named(source, name, indices, start);
  }
  source.fail(`expected ${T.TENSOR}`, start);
}
