// Sending an amendment, after a warning if it would end signatures or change what readings count for.
import { ask, post } from "../core/api.js";
import { t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Dialog, Verbatim } from "../core/widgets.js";
import { Foreseen } from "./change.js";

/** @typedef {import("./change.js").Consequences & { reread_count: number }} Consequences */
/** @typedef {{ ends_signatures: { name: string }[], issued_as: string | null, consequences: Consequences | null }} Effect */
/** @typedef {{ effect: Effect, answer: (agreed: boolean) => void }} Question */

/** @param {Question} question */
function Warning({ effect, answer }) {
  const [signed, foreseen] = [effect.ends_signatures.length > 0, effect.consequences];
  const title = signed
    ? t("The signatures will end", "已有签字将失效")
    : t("This affects readings", "此更改影响已有读数");
  const reread = foreseen?.reread_count;
  return html`<${Dialog} title=${title} onClose=${() => answer(false)}>
    ${
      !!reread &&
      html`<p class="notice bad" id="reread">${t(
        `Readings that will be taken as made under the new setting: ${reread}. If they were not, remeasure them.`,
        `已有 ${reread} 项读数将按新设置解释；若当时并非如此测量，请重测。`,
      )}</p>`
    }
    ${foreseen && html`<${Foreseen} foreseen=${foreseen} />`}
    ${
      signed &&
      html`<p>
        ${t("If you save this change, these people must sign again:", "保存此更改后，以下人员须重新签字：")}${" "}
        <b><${Verbatim}>${effect.ends_signatures.map(({ name }) => name).join(" · ")}<//></b>
      </p>`
    }
    ${
      effect.issued_as &&
      html`<p class="notice warn"><${Verbatim}>${effect.issued_as}<//>${" "}
        ${t("stays as it was issued, until a revision replaces it.", "保持签发时的内容，直至出具修订版。")}</p>`
    }
    <button type="button" id="keep-signatures" class="primary big" onClick=${() => answer(false)}>
      ${t("Do not save", "不保存")}
    </button>
    <button type="button" id="end-signatures" onClick=${() => answer(true)}>
      ${signed ? t("Save, and end the signatures", "保存，并使签字失效") : t("Save all the same", "仍然保存")}
    </button>
  <//>`;
}

/**
 * `agreed` asks if need be, and `send` stores. Draw `warning`.
 * @param {string} jobId
 */
export function useAmending(jobId) {
  const [question, setQuestion] = useState(/** @type {Question | null} */ (null));
  const path = `/jobs/${jobId}/amendments`;
  return {
    warning: question && html`<${Warning} ...${question} />`,
    /** @param {object} change */
    async agreed(change) {
      const effect = await ask(`${path}/preview`, change);
      const { lost_count: lost, reread_count: reread } = effect.consequences ?? {};
      if (!(effect.ends_signatures.length || lost || reread)) return true;
      const agreed = await new Promise((answer) => setQuestion({ effect, answer }));
      setQuestion(null);
      return agreed;
    },
    /** @param {object} change */
    send: (change) => post(path, change),
  };
}
