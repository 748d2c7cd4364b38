// Both languages stand side by side wherever words are used, so neither can fall behind.
import { store } from "./ui.js";

export const language = store(navigator.language.startsWith("zh") ? "zh" : "en", "language");

export const t = (english, chinese) => (language.value === "zh" ? chinese : english);

/** The service gives each text `x` its Chinese as `x_zh`. */
export const pick = (source, field) => t(source[field], source[`${field}_zh`] ?? source[field]);

const CLAUSE_WORDS = { appendix: "附录", form: "表", table: "表", formula: "公式" };

export const clause = (text) => t(text, text.replace(/[a-z]{4,}/g, (word) => CLAUSE_WORDS[word] ?? word));
