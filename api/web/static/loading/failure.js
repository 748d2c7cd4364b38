// Says that something did not load, why, and what to do about it.
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";

/** @import { Failure } from "./modules.js" */

/**
 * @param {Failure} failure
 * @returns {string}
 */
function advice(failure) {
  switch (failure) {
    case "offline":
      return t(
        "There is no connection. It will load by itself when the connection is back.",
        "连接已断开，恢复后将自动加载。",
      );
    case "outdated":
      return t(
        "Tankside has been updated since this page was opened. Reload the page to use the new version.",
        "Tankside 已更新，请刷新页面以使用新版本。",
      );
    case "faulty":
      return t(
        "A program file is missing or damaged. If trying again does not help, reinstall Tankside.",
        "程序文件缺失或损坏。如重试无效，请重新安装 Tankside。",
      );
  }
}

/** @param {{ title: string, failure: Failure, busy: boolean, onRetry: () => void }} properties */
export function LoadFailure({ title, failure, busy, onRetry }) {
  /** @param {{ currentTarget: HTMLElement }} event */
  const retry = ({ currentTarget }) => {
    // The foot switch's next Enter is meant for the reading, not for this button.
    currentTarget.blur();
    onRetry();
  };
  return html`<section class="notice bad stack" role="alert" data-failure=${failure}>
    <b>${title}</b>
    <p>${advice(failure)}</p>
    <p class="muted">${t("Nothing you typed or stored is lost.", "已输入和已保存的内容不会丢失。")}</p>
    <button type="button" class="primary" aria-busy=${busy} onClick=${retry}>
      ${failure === "outdated" ? t("Reload the page", "刷新页面") : t("Try again", "重试")}
    </button>
  </section>`;
}
