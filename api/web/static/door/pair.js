const code = location.hash.slice(1);
const say = (text) => (document.querySelector("p").textContent = text);
onhashchange = () => location.reload();
if (code) {
  history.replaceState(null, "", location.pathname);
  fetch("/api/v1/tablets/pair", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ code }) })
    .then(async (answer) => {
      const { detail, detail_zh } = await answer.json();
      if (answer.ok) location.replace("/");
      else say(`${detail_zh} ${detail}`);
    })
    .catch(() => say("服务无应答。The service did not answer."));
}
