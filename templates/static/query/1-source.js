// Text reduced to one plain spelling, and a cursor that reads it: the twin of autodiag/language/.
// The files of this folder share one scope with `T`, the tables that website/search/script.py writes from Python.

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const count = (items, test) => sum(Array.from(items, (item) => +Boolean(test(item))));
const match = (pattern, text) => ((pattern.lastIndex = 0), pattern.exec(text));
const limit = (what, whose = "the query") => new QueryError(`${whose} is past the limit of ${what}`);

/** `position` counts code points from zero, and is null unless the text is malformed. */
class QueryError extends Error {
  constructor(reason, characters = null, position = null) {
    super(reason);
    Object.assign(this, { reason, position });
    if (position === null) return;
    const start = Math.max(0, position - 35);
    const excerpt = characters.slice(start, position + 35).join("").replace(/[\p{C}\p{Z}]/gu, " ");
    this.message += ` at position ${position + 1}\n  ${excerpt}\n  ${" ".repeat(position - start)}^`;
  }
}

function plainCharacter(character) {
  const plain = (c) => T.CHARACTERS[c] ?? (/[ -~]/.test(c) || T.KEPT.includes(c) ? c : match(T.ACCENTS, c) ? "" : "?");
  return T.CHARACTERS[character] ?? Array.from(character.normalize("NFKD"), plain).join("");
}

/** A piece's plain spelling, and any accent for the next letter. `closers` stand for the open braces. */
function plainPiece({ 0: written, groups: { command, brace, lower, upper } }, closers) {
  const [before, accent, after] = T.WRAPPERS[command] ?? [];
  if (brace || written === "{") closers.push(after ?? "}");
  if (before !== undefined) return [before, accent];
  if (command) return [(T.COMMANDS[command] ?? `\\${command}`) + (brace ? "{" : "")];
  if (written === "}" && closers.length) return [closers.pop()];
  const plain = Array.from(written, plainCharacter).join("");
  return [lower ? `_{${plain}}` : upper ? `^{${plain}}` : plain];
}

class Source {
  constructor(text) {
    this.original = Array.from(text.slice(0, 2 * T.MAX_CHARACTERS + 2));
    if (this.original.length > T.MAX_CHARACTERS) throw limit(`${T.MAX_CHARACTERS.toLocaleString("en")} characters`);
    const [closers, positions] = [[], []];
    let [plain, origin, accent] = ["", 0, ""];
    for (const found of text.matchAll(new RegExp(T.PIECE, "gu"))) {
      let [piece, mark] = plainPiece(found, closers);
      const next = origin + Array.from(found[0]).length;
      if (!plain || plain.endsWith(" ")) piece = piece.trimStart();
      if (accent) [piece, accent] = piece.trim() ? [piece.replace(/^\p{L}/u, `$&${accent}`), ""] : ["", accent];
      for (let k = 0; k < piece.length; k++) positions.push(Math.min(origin + k, next - 1));
      [plain, origin, accent] = [plain + piece, next, mark || accent];
    }
    this.text = match(T.UNCOMMENTED, plain).groups.text;
    this.positions = positions.slice(plain.search(/[^# ]/)).slice(0, this.text.length);
    this.at = 0;
    const braces = [];
    let depth = 0;
    for (const { 0: bracket, index } of this.text.matchAll(/[[\](){}]/g)) {
      depth = Math.max(0, depth + ("([{".includes(bracket) ? 1 : -1));
      if (depth > T.MAX_NESTING) throw limit(`${T.MAX_NESTING} levels of nesting`);
      if (bracket === "{") braces.push(index);
      if (bracket === "}" && braces.pop() === undefined) throw this.error("this } closes nothing", index);
    }
    if (braces.length) throw this.error("this { is never closed", braces.pop());
  }

  get done() {
    return this.at === this.text.length;
  }

  /** The match of a sticky regular expression at the cursor. */
  peek(pattern) {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  take(pattern) {
    const found = this.peek(pattern);
    if (found) this.at += found[0].length;
    return found;
  }

  expect(pattern, what) {
    this.take(/ */y);
    return this.take(pattern) ?? this.fail(`expected ${what}`);
  }

  number(digits, at) {
    return digits.length > 9 ? this.fail("this number is too large", at) : Number(digits);
  }

  position(at) {
    return this.positions[at] ?? this.original.length;
  }

  error(reason, at = this.at) {
    return new QueryError(reason, this.original, this.position(at));
  }

  fail(reason, at) {
    throw this.error(reason, at);
  }
}

/** What `read` returns, or the QueryError that it throws. */
function attempt(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof QueryError) return error;
    throw error;
  }
}
