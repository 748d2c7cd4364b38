// Runs in the page: gathers its words, and what a gloved finger or a screen reader would trip on.
async () => {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(drawn))));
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
  return { lang: document.documentElement.lang.slice(0, 2), texts, verbatim: verbatim.filter((text) => text.length > 1), faults };
}
