// Whether a topology has a shape: a search for the node that each of the shape's operators stands for.
// The twin of autodiag/query/match.py. Topologies come as their serial, `F1,1@0 T1,1@1|1>2x1 2>1x1`.

const NODES = MAX_OPERATORS + 2;
const [ARROW, TIMES, SPACE, ZERO] = Array.from(">x 0", (character) => character.charCodeAt(0));

// Few products make up many diagrams.
const products = new Map();

function operatorsOf(text) {
  if (!products.has(text)) {
    const operators = Array.from(text.matchAll(/([A-Za-z]+\+?)(\d),(\d)@(\d+)/g), ([, name, ...numbers]) => {
      const [outgoing, incoming, level] = numbers.map(Number);
      return { kind: MEANINGS[name], outgoing, incoming, level };
    });
    products.set(text, operators);
  }
  return products.get(text);
}

// The lines of the topology at hand. A search reads thousands a keystroke, so they share this one matrix.
const matrix = new Uint8Array(NODES * NODES);
const from = (tail, head) => matrix[tail * NODES + head];
const between = (one, other) => from(one, other) + from(other, one);

function readLines(lines) {
  matrix.fill(0);
  let tail = 0, head = 0, number = 0;
  for (let at = 0; at <= lines.length; at++) {
    const code = at < lines.length ? lines.charCodeAt(at) : SPACE;
    if (code === ARROW) tail = number;
    else if (code === TIMES) head = number;
    else if (code === SPACE) matrix[tail * NODES + head] = number;
    number = code >= ZERO && code < ZERO + 10 ? number * 10 + code - ZERO : 0;
  }
}

/** Spreads small numbers out, so that a sum of them tells most collections apart. */
const scattered = (number) => Math.imul(number * number * number + number, 0x9e3779b1) >>> 12;

class Matcher {
  constructor(shape) {
    this.shape = shape;
    this.spelled = [...(shape.links?.values() ?? [])].every((link) => link.particles !== null);
    this.prints = this.fingerprints((a, b) => shape.link(a, b).lines, (a, b) => shape.link(a, b).particles);
    this.outline = sum(this.prints);
    // Neighbours of placed operators come first, so that misfits show early.
    const [order, waiting] = [(this.order = []), [...shape.nodes]];
    const placed = (node) => sum(order.map((other) => shape.link(node, other).lines));
    while (waiting.length) order.push(waiting.sort((a, b) => placed(b) - placed(a)).shift());
  }

  /** For each node, a number that depends on its lines but not on how the operators are numbered. */
  fingerprints(lines, particles) {
    const count = this.shape.nodes.length;
    const prints = new Array(count + 1).fill(0);
    if (!this.shape.links) return prints;
    for (let above = 1; above < count; above++) {
      for (let below = above + 1; below <= count; below++) {
        if (!lines(above, below)) continue;
        const link = lines(above, below) + (this.spelled ? NODES * particles(above, below) : 0);
        prints[above] += scattered(2 * link);
        prints[below] += scattered(2 * link + 1);
      }
    }
    return prints;
  }

  matches(serial, amongOthers) {
    const { shape, order } = this;
    const [product, lines, paths] = serial.split("|");
    const operators = operatorsOf(product);
    if ((paths ? CLOSED_SHELL : SPIN_ORBITALS) !== shape.orbitals) return false;
    if (amongOthers ? !holds(operators, shape.operators) : operators.length !== order.length) return false;
    readLines(lines);
    if (amongOthers) return this.projects(operators.length);
    const prints = this.fingerprints(between, (above, below) => from(below, above));
    if (sum(prints) !== this.outline || !this.projects(operators.length)) return false;
    if (shape.connected && !this.isConnected()) return false;
    const image = [];
    let steps = 0;
    const place = (depth) => {
      if (depth === order.length) return !shape.paths || this.wiring(image) === paths;
      const slot = order[depth];
      for (const node of shape.nodes) {
        if (prints[node] !== this.prints[slot] || image.includes(node)) continue;
        if (!alike(operators[node - 1], shape.operator(slot))) continue;
        // Nodes with the very same lines are interchangeable, and stand side by side: one is enough.
        if (!shape.paths && node > 1 && !image.includes(node - 1) && areTwins(operators, node - 1, node)) continue;
        if (++steps > T.MAX_STEPS) throw limit(`${T.MAX_STEPS.toLocaleString("en")} steps`, "matching the query");
        if (!this.fits(operators, image, slot, node)) continue;
        image.push(node);
        if (place(depth + 1)) return true;
        image.pop();
      }
      return false;
    };
    return place(0);
  }

  /** The shape's paths as a serial has them, with the k-th slot of the order as `image[k]`. */
  wiring(image) {
    const before = (a, b) => a.map((node, k) => node - (b[k] ?? -1)).find(Boolean) ?? a.length - b.length;
    const least = (path) => {
      const nodes = path.map((node) => image[this.order.indexOf(node)] ?? node);
      if (!this.order.includes(path[0])) return nodes;
      return nodes.slice(1).map((_, k) => [...nodes.slice(k), ...nodes.slice(1, k + 1)]).sort(before)[0];
    };
    return this.shape.paths.map(least).sort(before).map((path) => path.join(">")).join(" ");
  }

  projects(operators) {
    const { bra, ket } = this.shape;
    const fits = (state, outside, up) => {
      let { particles, holes } = state;
      for (let node = 1; node <= operators; node++) {
        particles -= up ? from(node, outside) : from(outside, node);
        holes -= up ? from(outside, node) : from(node, outside);
      }
      return !particles && !holes;
    };
    return (!bra || fits(bra, BRA, true)) && (!ket || fits(ket, operators + 1, false));
  }

  isConnected() {
    const { nodes } = this.shape;
    const reached = new Set([1]);
    for (const node of reached) for (const other of nodes) if (between(node, other)) reached.add(other);
    return reached.size === nodes.length;
  }

  /** Whether `slot` can stand for `node`, given that the k-th slot of the order stands for `image[k]`. */
  fits(operators, image, slot, node) {
    const { shape, order } = this;
    if (shape.listsBraLines && !joins(BRA, node, shape.link(BRA, slot))) return false;
    for (let k = 0; k < image.length; k++) {
      const first = slot < order[k];
      const above = first ? node : image[k];
      const below = first ? image[k] : node;
      if (shape.links && !joins(above, below, shape.link(slot, order[k]))) return false;
      const upper = shape.operator(Math.min(slot, order[k]));
      const lower = shape.operator(Math.max(slot, order[k]));
      if (shape.levels === "free" || upper.tier !== INTERACTION || lower.tier !== INTERACTION) continue;
      const drop = operators[below - 1].level - operators[above - 1].level;
      if (drop < 0 || (shape.levels === "given" && drop > 0 !== lower.level > upper.level)) return false;
    }
    return true;
  }
}

const alike = (a, b) => a.kind === b.kind && a.outgoing === b.outgoing && a.incoming === b.incoming;
const holds = (all, some) => some.every((a) => count(some, (b) => alike(a, b)) <= count(all, (b) => alike(a, b)));

function areTwins(operators, one, other) {
  const [a, b] = [operators[one - 1], operators[other - 1]];
  if (a.level !== b.level || !alike(a, b)) return false;
  for (let n = 0; n < NODES; n++) {
    if (from(one, n) !== from(other, n) || from(n, one) !== from(n, other)) return false;
  }
  return true;
}

function joins(above, below, { lines, particles }) {
  if (between(above, below) !== lines) return false;
  return !lines || (above < below && (particles === null || particles === from(below, above)));
}
