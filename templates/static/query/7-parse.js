// What the search page may call: the twin of autodiag/query/parse.py and autodiag/language/words.py.

/** {kind, hashPrefix, productKey, warnings, isPart, matches(serial, amongOthers)}, or throws a QueryError. */
function parse(text, closedShell = false) {
  const orbitals = closedShell ? CLOSED_SHELL : SPIN_ORBITALS;
  const query = (kind, { shapes = [], warnings = [], hashPrefix = null }) => {
    const matchers = shapes.map((shape) => new Matcher(shape));
    // `serials.filter(query.matches)` passes an index too.
    const matches = (serial, amongOthers) => matchers.some((one) => one.matches(serial, amongOthers === true));
    const productKey = hashPrefix ? null : operatorsKey(shapes[0].operators);
    return { kind, hashPrefix, productKey, warnings, matches, isPart: shapes[0]?.isPart };
  };
  const source = new Source(text);
  if (source.done) source.fail("expected a pattern, a hash or a term");
  const { address = "", digits = "" } = match(T.HASH, source.text)?.groups ?? {};
  const hashPrefix = digits.toLowerCase();
  if (T.SHORTEST_HASH <= hashPrefix.length && hashPrefix.length <= T.HASH_LENGTH) return query("hash", { hashPrefix });
  const asPattern = attempt(() => patternShapes(readPattern(source, orbitals)));
  if (!(asPattern instanceof QueryError)) return query("pattern", { shapes: asPattern });
  const asTerm = attempt(() => interpretation(source, readTerm(source), orbitals));
  if (!(asTerm instanceof QueryError)) return query("term", asTerm);
  if (asTerm.position === null) throw asTerm;
  if (asPattern.position === null) throw asPattern;
  let fault = (asTerm.reached ?? asTerm.position) > asPattern.position ? asTerm : asPattern;
  if (match(T.SYMBOLIC, source.text)) throw fault;
  if (!text.includes("_")) fault = digits ? source.error(T.NO_HASH, address.length) : source.error(T.NO_QUERY, 0);
  throw Object.assign(fault, { mayBeWords: true });
}

function wordsOf(text) {
  let plain = text.normalize("NFKD").toLowerCase();
  for (const [written, usual] of Object.entries(T.RESPELLED)) plain = plain.replaceAll(written, usual);
  const words = plain.replace(new RegExp(T.ACCENTS, "g"), "").match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.filter((word) => !T.IDLE_WORDS.includes(word.replace(/s$/, "")));
}

function isSlip(word, other) {
  let same = 0;
  while (word[same] && word[same] === other[same]) same++;
  const [one, two] = [word.slice(same), other.slice(same)];
  const [rest, swapped] = [one.slice(1), one.replace(/(.)(.)/, "$2$1")];
  return [rest, swapped].includes(two) || [one, rest].includes(two.slice(1));
}

/** A search over entries with `phrases`. Beyond Python's, it takes the last word as only begun (fit 3). */
function wordSearch(entries) {
  const all = entries.map(({ phrases }) => phrases.map(wordsOf));
  const known = [...new Set(all.flat(2))];
  const fit = (words, phrases, own) => {
    const among = phrases.flat();
    // An equation needs a word of its own, or each method would bring all of its equations.
    const isMeant = () => !own || wordsOf(own).some((its) => words.some((word) => its.startsWith(word)));
    const leads = words.slice(0, -1).every((word) => among.includes(word));
    return [
      phrases.some((phrase) => `${phrase}` === `${words}`),
      phrases.some((phrase) => phrase.join("") === words.join("")),
      leads && among.includes(words.at(-1)) && isMeant(),
      leads && among.some((word) => word.startsWith(words.at(-1))) && isMeant(),
    ].indexOf(true);
  };
  const mend = (word) =>
    (!known.includes(word) && word.length >= T.SHORTEST_WITH_SLIP && known.find((its) => isSlip(word, its))) || word;
  return (text) => {
    const asked = wordsOf(text);
    for (const words of asked.length ? [asked, asked.map(mend)] : []) {
      const hits = entries.map((entry, k) => ({ ...entry, fit: fit(words, all[k], entry.own) }));
      const found = hits.filter((hit) => hit.fit >= 0).sort((a, b) => a.fit - b.fit);
      if (found.length) return { hits: found, mended: words !== asked && words.join(" ") };
    }
    return { hits: [] };
  };
}

const productKey = (serial) => operatorsKey(operatorsOf(serial.split("|")[0]));
return { parse, productKey, QueryError, attempt, wordSearch };
