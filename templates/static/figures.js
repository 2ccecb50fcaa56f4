// Loads the figures of diagrams that a page does not hold. autodiag/website/content/figures.py packs them.
"use strict";

window.AutoDiagFigures = (() => {
  const root = new URL("..", document.currentScript.src);
  const loading = new Map();
  const waiting = new Map();

  function unpack(packed) {
    const letters = atob(packed);
    const bytes = new Uint8Array(letters.length);
    for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place);
    return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
  }

  // The figures of one bundle, each as {picture, formula, …} under "<hash>-<form>". None if it cannot be had.
  function load(bundle) {
    if (!loading.has(bundle)) {
      const script = Object.assign(document.createElement("script"), { src: new URL(bundle, root) });
      loading.set(bundle, new Promise((done) => waiting.set(bundle, done)));
      // The connection may be back by the next time.
      script.onerror = () => {
        loading.delete(bundle);
        waiting.get(bundle)({});
      };
      document.head.append(script);
    }
    return loading.get(bundle);
  }

  return { load, receive: (bundle, packed) => waiting.get(bundle)(unpack(packed)) };
})();
