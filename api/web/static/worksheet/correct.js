// Mending what was typed: a value, both readings of a pair, or a form.
import { ask } from "../core/api.js";
import { OtherProblem, useForm } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { fieldsOf } from "../core/schema.js";
import { html, useEffect, useRef, useState } from "../core/ui.js";
import { Dialog, Fold, Verbatim } from "../core/widgets.js";
import { acts, ChangeDialog } from "../job/change.js";
import { FieldsWithInstruments, RARE_FIELDS } from "../job/step.js";
import { valueText } from "./cell.js";

/** @typedef {import("../job/place.js").Json} Json */

/**
 * The fields that differ from what is stored. The service keeps the others, so an emptied one is sent as null.
 * @type {(fields: Json[], stored: Json, meant: Json) => Json}
 */
const changesOf = (fields, stored, meant) =>
  Object.fromEntries(
    fields
      .map((field) => [
        field.name,
        meant[field.name] ?? field.default ?? null,
        stored[field.name] ?? field.default ?? null,
      ])
      .filter(([, value, before]) => JSON.stringify(value) !== JSON.stringify(before)),
  );

/** @param {{ jobId: string, cell: Json, onClose: () => void, onDone: (changed: any, body: any) => void }} properties */
export function CorrectDialog({ jobId, cell: { step, typed, seqs }, onClose, onDone }) {
  /** @type {(initial?: Json) => any} */
  const useEntryForm = (initial) => useForm(/** @type {any} */ ({ schema: step.form, initial }));
  const forms = [useEntryForm(typed[0]), useEntryForm(typed[1])].slice(0, typed.length);
  const [body, setBody] = useState(/** @type {Json | undefined} */ (undefined));
  const element = useRef(/** @type {HTMLElement | null} */ (null));
  // A dialog opens in an effect of its own, and puts the focus on its first button.
  useEffect(() => {
    const timer = setTimeout(() =>
      /** @type {HTMLInputElement | null | undefined} */ (element.current?.querySelector("input[type=text]"))?.select(),
    );
    return () => clearTimeout(timer);
  }, []);
  /** @type {Json[]} */
  const fields = fieldsOf(step.form);
  const title = `${t("Correct: ", "更正：")}${pick(step, "title")}`;
  /** @param {number} at */
  const nth = (at) => (forms.length > 1 ? t(`Reading ${at + 1}`, `第 ${at + 1} 次读数`) : "");
  if (body) {
    /** @type {(values: Json, at: number) => unknown} */
    const lines = (values, at) =>
      fields
        .filter(({ name }) => name in values)
        .map(
          (field) => html`<div><dt>${(field.name === "value_mm" && nth(at)) || pick(field, "title")}</dt>
            <dd><${Verbatim}><s>${valueText(field, typed[at][field.name])}</s> → ${valueText(field, values[field.name])}<//></dd></div>`,
        );
    /** @type {(changed: Json, sent: Json) => void} */
    const done = (changed, sent) => {
      onClose();
      onDone(changed, sent);
    };
    return html`<${ChangeDialog} jobId=${jobId} body=${body} title=${title} onClose=${() => setBody(undefined)} onDone=${done}>
      <dl class="figures">${body.values.map(lines)}</dl>
    <//>`;
  }
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    forms[0].run(async () => {
      /** @type {Json[]} */
      const values = [];
      for (const [at, form] of forms.entries()) {
        const read = async () => values.push(changesOf(fields, typed[at], form.body()));
        await (at ? form.run(read) : read());
      }
      if (values.length < forms.length) return;
      if (values.every((each) => !Object.keys(each).length)) {
        throw { detail: "Nothing is changed yet", detail_zh: "尚未作任何修改" };
      }
      const meant = { action: "correct", key: step.key, seqs, values };
      // A refusal belongs beside its field, before a reason is asked for.
      await ask(`/jobs/${jobId}/consequences`, { ...meant, reason: "…" });
      setBody(meant);
    });
  };
  /** @param {Json} field */
  const isRare = ({ name }) => step.type !== "form" && RARE_FIELDS.includes(name);
  /** @type {(form: any, at: number, rare: boolean) => unknown} */
  const some = (form, at, rare) => {
    /** @param {Json} field */
    const titled = (field) =>
      nth(at)
        ? { ...field, title_zh: undefined, title: rare ? `${nth(at)} · ${pick(field, "title")}` : `${nth(at)} (mm)` }
        : field;
    const shown = form.fields.filter((/** @type {Json} */ field) => isRare(field) === rare).map(titled);
    return html`<div data-entry=${at}><${FieldsWithInstruments} form=${form} fields=${shown} />
      ${!rare && html`<${OtherProblem} form=${form} fields=${shown} />`}</div>`;
  };
  return html`<${Dialog} title=${title} onClose=${onClose}>
    <p class="muted">${acts().correct?.meaning}</p>
    <form class="stack correcting" ref=${element} novalidate onSubmit=${submit}>
      ${forms.map((form, at) => some(form, at, false))}
      ${fields.some(isRare) && html`<${Fold} title=${t("More options", "更多选项")}>${forms.map((form, at) => some(form, at, true))}<//>`}
      <button type="submit" class="primary big" aria-busy=${!!forms[0].busy}>${t("Next: the reason", "下一步：选择原因")}</button>
    </form>
  <//>`;
}
