// Pairing and revoking tablets. A tablet is refused the list, and sees none of this.
import { postNow, useGet } from "../core/api.js";
import { t } from "../core/i18n.js";
import { html, useEffect, useState } from "../core/ui.js";
import { Action, Verbatim } from "../core/widgets.js";

export function Tablets() {
  const [name, setName] = useState("");
  const [offer, setOffer] = useState();
  const { data } = useGet(location.protocol === "http:" && "/tablets", { when: ({ kind }) => kind.startsWith("tablet.") });
  useEffect(() => setOffer(), [data?.items.length]);
  useEffect(() => {
    const timer = offer && setTimeout(setOffer, offer.expires_in_s * 1000);
    return () => clearTimeout(timer);
  }, [offer]);
  return data && html`<h3>${t("Tablets", "平板")}</h3>
    ${data.items.map((each) => html`<p key=${each.id}><${Verbatim}>${each.name} <//>
      <${Action} onClick=${() => postNow(`/tablets/${each.id}/revoke`)}>${t("Revoke", "吊销")}<//></p>`)}
    ${data.lan ? html`<label class="field"><span>${t("New tablet's name", "新平板名称")}</span>
      <input name="tablet" maxlength="60" value=${name} onInput=${({ target }) => setName(target.value)} /></label>
      <${Action} disabled=${!name.trim()} onClick=${() => postNow("/tablets/codes", { name }).then(setOffer)}>${t("Show QR code", "显示二维码")}<//>`
    : html`<p>${t("To pair one, serve with ", "如需配对，启动服务时请加 ")}<${Verbatim}>--lan<//></p>`}
    ${offer && html`<div style="overflow-wrap:anywhere">
      ${offer.links.map(({ url, qr }) => html`<p><img src=${qr} alt=${t("QR code", "二维码")} /><br /><${Verbatim}>${url}<//></p>`)}
      ${t("Good once, for 5 minutes. Certificate: ", "5 分钟内一次有效。证书指纹：")}<${Verbatim}>${offer.certificate_sha256}<//>
    </div>`}`;
}
