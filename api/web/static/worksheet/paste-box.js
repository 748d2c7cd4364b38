// Paste or choose a file, see what it would add, store it as transcribed, and take it back.
import { API, ask, post, useGet } from "../core/api.js";
import { language, pick, t } from "../core/i18n.js";
import { html, remember, remembered, useEffect, useRef, useState } from "../core/ui.js";
import { FileDrop, Findings, Loading, Problem, useWork } from "../core/widgets.js";
import { ChangeDialog } from "../job/change.js";
import { Asked, Preview } from "./paste-preview.js";

/** @typedef {import("./paste-preview.js").Transcription} Transcription */
/** @typedef {import("./paste-preview.js").Words} Words */
/** @typedef {Record<string, string>} Answers */
/** @typedef {{ text: string, file?: { name: string, base64: string } }} Source */
/** @typedef {{ seq: number, text: string, findings: import("../core/verdicts.js").Finding[], toDo: Words[] }} Stored */
/** @typedef {{ busy?: boolean, problem?: unknown, run: (work: () => Promise<unknown>) => Promise<void> }} Work */

const MOST_FILE_MB = 5;

document.head.append(
  Object.assign(document.createElement("link"), {
    rel: "stylesheet",
    href: new URL("paste.css", import.meta.url).href,
  }),
);

/**
 * State that outlives a reload, and the folding of the box.
 * @template Value
 * @param {string} key
 * @returns {[Value | undefined, (value: Value | undefined) => void]}
 */
function useKept(key) {
  const [value, setValue] = useState(() => remembered(key, undefined));
  return [
    value,
    (next) => {
      remember(key, next);
      setValue(next);
    },
  ];
}

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
function base64Of(file) {
  return new Promise((resolve, reject) => {
    const refuse = (/** @type {string} */ detail, /** @type {string} */ detail_zh) => reject({ detail, detail_zh });
    if (file.size > MOST_FILE_MB * 1e6) {
      refuse(
        `The file is over ${MOST_FILE_MB} MB; save the table alone.`,
        `文件超过 ${MOST_FILE_MB} MB，请单独保存该表格。`,
      );
      return;
    }
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => refuse("The file cannot be read; choose it again.", "无法读取该文件，请重新选择。");
    reader.readAsDataURL(file);
  });
}

/** @param {{ jobId: string, tableKey: string }} properties */
export function PasteBox({ jobId, tableKey }) {
  const path = `/jobs/${jobId}/tables/${tableKey}`;
  const headings = /** @type {{ data?: { items: Words[] }, problem?: unknown }} */ (useGet(`${path}/headings`));
  if (headings.problem) return html`<p class="notice plain">${pick(headings.problem, "detail")}</p>`;
  if (!headings.data) return html`<${Loading} />`;
  return html`<${Box} jobId=${jobId} path=${path} headings=${headings.data.items} />`;
}

/** @param {{ jobId: string, path: string, headings: Words[] }} properties */
function Box({ jobId, path, headings }) {
  const [text = "", setText] = /** @type {ReturnType<typeof useKept<string>>} */ (useKept(`paste.${path}`));
  const [stored, setStored] = /** @type {ReturnType<typeof useKept<Stored>>} */ (useKept(`pasted.${path}`));
  const [file, setFile] = useState(/** @type {Source["file"]} */ (undefined));
  const [answers, setAnswers] = useState(/** @type {Answers} */ ({}));
  const [questions, setQuestions] = useState(/** @type {Transcription["questions"]} */ ([]));
  const [preview, setPreview] = useState(/** @type {Transcription | undefined} */ (undefined));
  const [undoing, setUndoing] = useState(false);
  const [undone, setUndone] = useState(false);
  const { busy, problem, run } = /** @type {Work} */ (useWork());
  const result = useRef(/** @type {HTMLElement | null} */ (null));
  const hasWorked = useRef(false);

  useEffect(() => {
    if (!busy && hasWorked.current) result.current?.focus();
  }, [busy]);

  /** @param {() => Promise<unknown>} task */
  const work = (task) => {
    hasWorked.current = true;
    return run(task);
  };

  /**
   * An answer holds for one table only, so any edit asks afresh.
   * @param {Source} source
   */
  const change = (source) => {
    setText(source.text || undefined);
    setFile(source.file);
    setAnswers({});
    setQuestions([]);
    setPreview(undefined);
    setUndone(false);
  };

  /**
   * @param {Source["file"]} chosen
   * @param {Answers} given
   * @returns {Promise<Transcription>}
   */
  const read = async (chosen, given) => {
    setAnswers(given);
    try {
      const source = chosen ? { file_base64: chosen.base64 } : { text };
      const found = await ask(`${path}/transcription`, { ...source, answers: given });
      setQuestions(found.questions);
      setPreview(found);
      return found;
    } catch (refusal) {
      setPreview(undefined);
      throw refusal;
    }
  };

  /** @param {File} chosen */
  const choose = (chosen) =>
    work(async () => {
      const loaded = { name: chosen.name, base64: await base64Of(chosen) };
      change({ text, file: loaded });
      await read(loaded, {});
    });

  const store = async () => {
    const { cells, to_do } = await read(file, answers);
    if (JSON.stringify(cells) !== JSON.stringify(preview?.cells)) {
      throw {
        detail: "The tank has changed since the preview, so nothing was stored. Check the new preview.",
        detail_zh: "预览之后本舱已有更改，因此未保存。请核对新的预览。",
      };
    }
    const { seq, findings } = await post(`/jobs/${jobId}/changes`, { action: "enter", transcribed: true, cells });
    setStored({ seq, text: file ? "" : text, findings, toDo: to_do });
    change({ text: file ? text : "" });
  };

  const afterUndo = () => {
    change({ text: text || (stored?.text ?? "") });
    setStored(undefined);
    setUndone(true);
  };

  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    // The worksheet around has its own uses for Enter and the arrows.
    event.stopPropagation();
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) work(() => read(file, answers));
  };

  const usual = headings.map((heading) => pick(heading, "text")).join(" | ");
  const box = html`<label class="field">
    <span>${t("Copy the rows from a spreadsheet, with their headings, and paste them here", "从电子表格中连同表头复制各行，粘贴到此处")}</span>
    <textarea name="pasted" class="verbatim" rows="6" wrap="off" spellcheck=${false} readonly=${!!busy} value=${text}
      onInput=${(/** @type {{ target: HTMLTextAreaElement }} */ { target }) => change({ text: target.value })}></textarea>
  </label>`;
  const chosen = html`<div class="row spread">
    <b class="verbatim">${file?.name}</b>
    <button type="button" disabled=${busy} onClick=${() => change({ text })}>${t("Remove", "移除")}</button>
  </div>`;
  const isAnswered = preview?.questions.every((question) => question.answer);
  const nothingNew = html`<p class="notice plain">${t("There is nothing new to store.", "没有需要保存的新内容。")}</p>`;
  const storing = html`<button type="button" name="store" class="primary big" disabled=${busy} aria-busy=${!!busy}
    onClick=${() => work(store)}>${t("Store as transcribed", "保存为转录数据")}</button>`;

  return html`<div class="stack paste-box" onKeyDown=${onKey}>
    <p class="muted">${t("Headings: ", "表头：")}${usual}</p>
    ${file ? chosen : box}
    <div class="tiles">
      <button type="button" name="preview" class=${preview ? "" : "primary"} disabled=${busy || !(file || text.trim())}
        onClick=${() => work(() => read(file, answers))}>${t("Preview", "预览")}</button>
      <${FileDrop} accept=".csv,.tsv,.txt,.xlsx" onFile=${choose}>${t("Choose a CSV or Excel file", "选择 CSV 或 Excel 文件")}<//>
      <a class="button" href="${API}${path}/template?lang=${language.value}" download>${t("Blank template", "下载空白模板")}</a>
    </div>
    <div class="stack paste-result" ref=${result} tabindex="-1" aria-live="polite">
      ${questions.map(
        (question) => html`<${Asked} key=${question.name} question=${question} answer=${answers[question.name]}
          onAnswer=${(/** @type {string} */ value) => work(() => read(file, { ...answers, [question.name]: value }))} />`,
      )}
      ${!preview && html`<${Problem} problem=${problem} />`}
      ${preview && html`<${Preview} preview=${preview} /><${Problem} problem=${problem} />`}
      ${isAnswered && (preview?.cells.length ? storing : nothingNew)}
      ${undone && html`<p class="notice plain">${t("The paste was undone.", "已撤销本次粘贴。")}</p>`}
      ${
        stored &&
        !preview &&
        html`<${Done} stored=${stored} busy=${busy}
        onUndo=${() => setUndoing(true)} onClose=${() => setStored(undefined)} />`
      }
    </div>
    ${
      undoing &&
      stored &&
      html`<${ChangeDialog} jobId=${jobId} body=${{ action: "undo", seq: stored.seq }}
      title=${t("Undo the whole paste", "撤销整次粘贴")} onClose=${() => setUndoing(false)} onDone=${afterUndo} />`
    }
  </div>`;
}

/** @param {{ stored: Stored, busy?: boolean, onUndo: (event: MouseEvent) => void, onClose: (event: MouseEvent) => void }} properties */
function Done({ stored, busy, onUndo, onClose }) {
  // Doubts stand above the worksheet, where they go once they are settled.
  const findings = stored.findings.filter(({ bearing }) => !["doubt", "follows"].includes(bearing));
  return html`<div class="stack paste-stored">
    <div class="notice good">
      <b>${t("The last paste was stored, marked as transcribed.", "上次粘贴的内容已保存，并标记为转录。")}</b>
      ${stored.toDo.length > 0 && html`<p>${t("Left to do at that time:", "保存时仍需完成：")}</p>`}
      <ul>${stored.toDo.map((item) => html`<li>${pick(item, "text")}</li>`)}</ul>
    </div>
    <${Findings} findings=${findings} />
    <div class="tiles">
      <button type="button" name="undo" disabled=${busy} onClick=${onUndo}>
        ${t("Undo the whole paste", "撤销整次粘贴")}
      </button>
      <button type="button" disabled=${busy} onClick=${onClose}>${t("Keep it", "保留")}</button>
    </div>
  </div>`;
}
