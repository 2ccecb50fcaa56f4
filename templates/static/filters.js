// The filters of a method page. Their state stands in the address, so that a filtered page can be shared.
"use strict";

(() => {
  const form = document.getElementById("filters");
  if (!form) return;
  const sections = [...document.querySelectorAll(".equation")];
  const total = document.querySelectorAll(".equation:not(.dropped) .card").length;
  const count = (number) => number.toLocaleString("en");

  // Hides what fails, and returns how many cards are left.
  function hideFailing(group, choice) {
    const product = group.dataset.product.split(" ");
    const holdsAll = choice.getAll("operator").every((name) => product.includes(name));
    let left = 0;
    for (const card of group.querySelectorAll(".card")) {
      const passes =
        holdsAll &&
        (!choice.has("scaling") || card.dataset.scaling === choice.get("scaling")) &&
        (!choice.has("new") || "new" in card.dataset) &&
        !(choice.has("hf") && "vanishes" in card.dataset);
      card.toggleAttribute("hidden", !passes);
      left += passes;
    }
    group.toggleAttribute("hidden", !left);
    return left;
  }

  const goldstone = new WeakMap();

  // The page holds one drawing of each diagram. The other style comes from the bundles that the menu lists.
  async function restyle() {
    const menu = form.elements.style;
    const bundles = menu.value ? menu.dataset.bundles.split(" ") : [];
    const figures = Object.assign({}, ...(await Promise.all(bundles.map(AutoDiagFigures.load))));
    for (const link of document.querySelectorAll(".card a.picture")) {
      const [, hash, number = 1] = link.href.match(/(\w+)\.html(?:#form-(\d+))?$/);
      const dots = menu.value && figures[`${hash}-${number}`]?.hugenholtz;
      if (dots && !goldstone.has(link)) {
        goldstone.set(link, link.firstElementChild);
        link.innerHTML = dots;
      } else if (!menu.value && goldstone.has(link)) {
        link.replaceChildren(goldstone.get(link));
        goldstone.delete(link);
      }
    }
  }

  function apply() {
    const choice = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
    const query = String(choice) && `?${choice}`;
    const isFiltered = [...choice.keys()].some((name) => name !== "style");
    if (form.querySelector("[name=style]")) restyle();
    let shown = 0;
    for (const section of sections) {
      const left = [...section.querySelectorAll(".group")].reduce((sum, group) => sum + hideFailing(group, choice), 0);
      section.hidden = isFiltered && !left;
      section.querySelector(".left").textContent = isFiltered ? `, ${count(left)} shown` : "";
      if (!section.matches(".dropped")) shown += left;
    }
    const part = isFiltered ? `${count(shown)} of ` : "";
    form.querySelector("output").value = `${part}${count(total)} diagram${total === 1 ? "" : "s"}`;
    form.querySelector("[type=reset]").hidden = !isFiltered;
    document.getElementById("nothing").hidden = shown > 0;
    for (const link of document.querySelectorAll(".pager a")) link.search = query;
    history.replaceState(null, "", location.pathname + query + location.hash);
  }

  form.addEventListener("change", apply);
  form.addEventListener("submit", (event) => event.preventDefault());
  // The event comes before the fields are cleared, and its button is about to be hidden.
  form.addEventListener("reset", () => {
    form.querySelector("input, select").focus();
    setTimeout(apply);
  });

  const asked = new URLSearchParams(location.search);
  if (String(asked)) {
    for (const box of form.querySelectorAll("input")) box.checked = asked.getAll(box.name).includes(box.value);
    for (const option of form.querySelectorAll("option")) option.selected = option.value === asked.get(option.parentNode.name);
    apply();
  }
})();
