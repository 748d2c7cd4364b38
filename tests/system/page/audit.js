// Runs in the page: gathers its words, and what a gloved finger or a screen reader would trip on.
async () => {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(drawn))));
  const NOT_FOR_A_TECHNICIAN = {
    "a name from the code": /[a-z]\w*_[a-z\d]|[a-z]\[\d+\]|\b[a-z]{2,}\/\d+\/[a-z\d]|\{"\w+":/,
    // The finest figures shown are cubic metres to the millilitre, and steel's expansion of 0.000012.
    "an unrounded figure": /\d\.\d{7}|\d\.\d{4,} ?(mm|s|L|°C|℃|kPa)(?![\w/²³])|\b\d+(\.\d+)?e[-+]\d+\b/,
  };
  const FILE_OR_ADDRESS = /[\w./\\-]+\.(csv|xlsx?|toml|zip|txt|pdf|json)\b|\w+:\/\/\S+|\/(tmp|dev)\/\S+/g;
  const all = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const faults = [];
  const texts = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    if (!walker.currentNode.parentElement.closest(".verbatim")) texts.push(walker.currentNode.data);
  }
  for (const attribute of ["aria-label", "placeholder", "title"]) {
    texts.push(...all(`[${attribute}]:not(.verbatim)`).map((element) => element.getAttribute(attribute)));
  }
  for (const control of all("a[href], button, input, select, textarea, summary")) {
    const { width, height } = (control.matches(".unseen") ? control.parentElement : control).getBoundingClientRect();
    const name = control.getAttribute("aria-label") || control.labels?.[0]?.textContent || control.textContent;
    if (Math.min(width, height) < 47.5) faults.push(`${width} x ${height} px: ${control.outerHTML.slice(0, 120)}`);
    if (!name.trim()) faults.push(`no label: ${control.outerHTML.slice(0, 120)}`);
  }
  for (const picture of all("svg, canvas, img")) {
    if (!picture.closest("[aria-label], [aria-hidden], [alt]")) faults.push(`no label: ${picture.outerHTML.slice(0, 120)}`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  faults.push(...texts.filter((text) => /\b(undefined|NaN|null|object Object)\b/.test(text)));
  const verbatim = all(".verbatim:not(select, #language)").flatMap((element) => element.textContent.split(" · ")).map((text) => text.trim());
  // The user's own words may stand inside the service's sentences too.
  const own = verbatim.filter((text) => text.length > 1).sort((one, other) => other.length - one.length);
  const ours = (text) => own.reduce((rest, words) => rest.replaceAll(words, " "), text).replace(FILE_OR_ADDRESS, " ");
  for (const [fault, pattern] of Object.entries(NOT_FOR_A_TECHNICIAN)) {
    faults.push(...texts.filter((text) => pattern.test(ours(text))).map((text) => `${fault}: ${text}`));
  }
  return { lang: document.documentElement.lang.slice(0, 2), texts, verbatim: own, faults };
}
