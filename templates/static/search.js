// The search page: asks the query parser, and shows what the index holds as the reader types.
"use strict";

(() => {
  const [SHOWN_AT_ONCE, MOST_LINKS, PAUSE_IN_TYPING] = [120, 18, 300];
  const { groups, rows, bundles } = window.AutoDiagIndex;
  const { attempt, parse, wordSearch } = AutoDiagQuery;
  const byId = (id) => document.getElementById(id);
  const ids = ["query", "closed", "verdict", "named", "results", "more", "ways"];
  const [input, closed, verdict, named, results, more, ways] = ids.map(byId);

  const diagrams = rows.map(([hash, serial, pattern, product, title, form, room, height, bundle]) => {
    return { hash, serial, pattern, product, title, form, room, height, bundle, places: [] };
  });
  for (const group of groups) if (group.method) for (const row of group.rows) diagrams[row].places.push(group);
  const inWords = wordSearch(groups);

  const isClosed = ({ pattern }) => pattern.endsWith("}");
  const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
  const copyOf = (id) => byId(id).content.firstElementChild.cloneNode(true);
  const element = (tag, textContent, more) => Object.assign(document.createElement(tag), { textContent }, more);

  // A message of the command as a sentence, without its advice on flags.
  function sentence(text, more) {
    const plain = text.replace("--closed-shell", "“Closed shell”").replace(/(;|, or say).* --.*?(?= at pos|$)/, "");
    return element("p", `${plain.replace(/^[a-z](?=[a-z]+ (?!was|is))/, (letter) => letter.toUpperCase())}.`, more);
  }

  function routeAdvice(text) {
    const advice = copyOf("advice");
    const flags = (closed.checked ? "--closed-shell " : "") + (text.startsWith("-") ? "-- " : "");
    const quoted = text.replace(/\s+/g, " ").replaceAll("'", "'\\''");
    advice.querySelector("code").textContent = `autodiag route ${flags}'${quoted}'`;
    return advice;
  }

  // The best hits' diagrams, then those of any other names. Closed-shell ones wait for the box, or for words.
  function byWords(hits, mended) {
    const [best] = hits;
    const isBest = ({ kind, fit }) => kind === best.kind && fit === best.fit;
    const chosen = hits.filter((hit) => isBest(hit) || (hit.kind === "name" && best.kind !== "method"));
    const all = [...new Set(chosen.flatMap(({ rows }) => rows))].map((row) => diagrams[row]);
    const wanted = all.filter((diagram) => isClosed(diagram) === closed.checked);
    const what = chosen[1] || best.kind === "name" ? "for these words" : `in ${best.title}`;
    return { found: wanted[0] ? wanted : all, what: mended ? `for “${mended}”` : what, hits, chosen };
  }

  function byQuery({ kind, hashPrefix, productKey, warnings, isPart, matches }, text) {
    // Keys are sorted, so a product holds a part's operators only if they stand in it in that order.
    const holder = isPart && RegExp((productKey ?? "").replaceAll("+", "[+]").replaceAll(" ", ".*"));
    const fits = (product) => hashPrefix || (isPart ? holder.test(product) : product === productKey);
    const like = diagrams.filter(({ form, product }) => form === 1 && fits(product));
    const found = like.filter((row) => (hashPrefix ? row.hash.startsWith(hashPrefix) : matches(row.serial, isPart)));
    const said = warnings.map((warning) => sentence(warning, { className: "warning" }));
    if (found[0]) return { found, said, what: isPart ? `with ${text} among the operators` : `for this ${kind}` };
    if (hashPrefix) return { said: [sentence(`No diagram on this site has a hash that starts with ${hashPrefix}`)] };
    const why = like[0] && !isPart
      ? `this site has ${counted(like.length, "diagram")} of ${productKey}, but none with these lines`
      : `no method on this site holds the product ${productKey}`;
    return { said: [sentence(`No match: ${why}`), ...said, ...(isPart ? [] : [routeAdvice(text)])] };
  }

  function answer(text) {
    const { hits, mended } = inWords(text);
    if (hits[0]?.fit < 2 && !mended) return byWords(hits);
    const query = attempt(() => parse(text, closed.checked));
    const answered = query.kind && byQuery(query, text);
    if (answered?.found) return answered;
    if (hits[0] && (query.mayBeWords || /^[\w ]+$/.test(text))) return byWords(hits, mended);
    if (query.kind || query.mayBeWords) return answered || { said: [copyOf("unknown")] };
    const [reason, ...place] = query.message.split("\n");
    return { said: [sentence(reason), ...(place[0] ? [element("pre", place.join("\n"))] : [])] };
  }

  async function draw(link, { hash, form, bundle }) {
    const figure = link.isConnected && (await AutoDiagFigures.load(bundles[bundle]))[`${hash}-${form}`];
    if (!figure || !link.isConnected) return;
    link.querySelector(".picture").innerHTML = figure.picture;
    link.querySelector(".formula").innerHTML = figure.formula;
  }

  function card({ hash, pattern, title, form, room, height, places }) {
    const link = copyOf("result");
    link.setAttribute("href", `diagrams/${hash}.html${form > 1 ? `#form-${form}` : ""}`);
    link.style.cssText = `--room: ${room}; --h: ${height}`;
    link.querySelector("svg").style.height = `${height}px`;
    link.querySelector("b").textContent = title;
    link.querySelector("code").textContent = pattern;
    const place = places.find((place) => asked.has(place.title) || asked.has(place.method)) ?? places[0];
    link.querySelector("small").textContent = `in ${place.title}${places[1] ? ` and ${places.length - 1} more` : ""}`;
    link.title = places.map((place) => place.title).join("; ");
    return link;
  }

  const addressOf = (q) => `?${new URLSearchParams({ q, ...(closed.checked && { shell: "closed" }) })}`;

  function groupLink({ title, address = addressOf(title), rows }) {
    const item = element("li", "");
    item.append(element("a", title.replace(/^the /, ""), { className: "button", href: address }));
    if (address[0] !== "?") item.firstChild.append(" ", element("small", counted(rows.length, "diagram")));
    return item;
  }

  let [waiting, asked] = [[], new Set()];

  function showMore() {
    const share = waiting.splice(0, SHOWN_AT_ONCE);
    const links = share.map(card);
    results.append(...links);
    // What is off the screen waits, since the next key will most likely replace it.
    links.forEach((link, place) => {
      if (link.getBoundingClientRect().top < innerHeight) draw(link, share[place]);
      else setTimeout(draw, PAUSE_IN_TYPING, link, share[place]);
    });
    more.hidden = !waiting.length;
    more.textContent = `Show more (${waiting.length.toLocaleString("en")} left)`;
    return links[0];
  }

  function search() {
    const text = input.value.trim();
    const { found = [], what, said = [], hits = [], chosen = [] } = text ? answer(text) : {};
    verdict.replaceChildren(...(what ? [element("p", `${counted(found.length, "diagram")} ${what}.`)] : []), ...said);
    named.replaceChildren(...hits.filter(({ address }) => address || hits[1]).slice(0, MOST_LINKS).map(groupLink));
    results.replaceChildren();
    [waiting, asked] = [found, new Set(chosen.map(({ title }) => title))];
    ways.hidden = found.length > 0;
    showMore();
  }

  byId("searching").addEventListener("input", () => {
    search();
    history.replaceState(null, "", location.pathname + (input.value.trim() && addressOf(input.value.trim())));
  });
  input.form.addEventListener("submit", (event) => {
    event.preventDefault();
    document.querySelector("#named a, #results a")?.focus();
  });
  more.addEventListener("click", () => showMore().focus());

  // Whatever was typed while the index loaded comes before the address.
  const given = new URLSearchParams(location.search);
  input.value ||= given.get("q") ?? "";
  closed.checked = given.has("shell") || diagrams.every(isClosed);
  closed.parentNode.hidden = !diagrams.some(isClosed);
  search();
  if (!input.value) {
    input.focus();
    // The first key would otherwise pay for compiling the parser, and for the first drawings and their font.
    setTimeout(() => {
      ["r", "T2 T2"].forEach(answer);
      AutoDiagFigures.load(bundles[0]);
      document.fonts.forEach((font) => font.load());
    });
  }
})();
