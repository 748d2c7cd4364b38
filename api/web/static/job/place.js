// Where this tablet is in a job. Only its own actions move it, so another tablet never changes its card.
import { ask, get, online, outbox, resent, useGet } from "../core/api.js";
import { play } from "../core/sound.js";
import { remember, remembered, useEffect, useRef, useState } from "../core/ui.js";
import { isDoubt } from "../core/verdicts.js";
import { asNew, cellAfter, cellBeside } from "../worksheet/order.js";
import { outcomeOf } from "./outcome.js";
import { ahead, holding, isHolding } from "./type-ahead.js";

/** @typedef {Record<string, any>} Json A job, a step or an answer, as the service gives it. */
/**
 * @typedef {object} Place With no key, nothing is in hand.
 * @property {string} [key]
 * @property {Json} [cell] As it was on arrival.
 * @property {boolean} [guided] The guidance led here, and leads on.
 * @property {Json} [detour] The step that waits for this one.
 */

const TICK_MS = 1000;
const FOCUS_MS = 5000;

/** @param {Json | undefined} step */
export const takesEntry = (step) => ["open", "skipped"].includes(step?.state);

/** @type {(jobId: string, key: string) => string} */
export const draftOf = (jobId, key) => `${jobId}.${asNew(key)}`;

/** @type {(job: Json, part: string) => Json | undefined} */
const dueIn = (job, part) =>
  job.open_steps.find((/** @type {Json} */ step) => part && step.part === part && !step.optional) ?? job.next_step;

/** @type {(step: Json | undefined) => Place} */
const guidedTo = (step) => (step ? { key: step.key, cell: { step }, guided: true } : {});

/** @param {Json} step */
const newestSeq = (step) =>
  Math.max(0, ...step.seqs, step.failed_reading?.seq ?? 0, step.repeat?.readings.at(-1)?.seq ?? 0);

function tabletId() {
  const fresh = crypto.getRandomValues(new Uint32Array(2)).join("-");
  try {
    sessionStorage.tablet ??= fresh;
    return String(sessionStorage.tablet);
  } catch {
    return fresh;
  }
}
const TABLET = tabletId();

/**
 * @param {{ job: Json, sheet?: import("../worksheet/order.js").Sheet, part: string,
 *   onPart: (part: string) => void, wanted?: string, onMove: () => void }} settings
 */
export function usePlace({ job, sheet, part, onPart, wanted, onMove }) {
  const path = `/jobs/${job.id}`;
  /** @param {string} key */
  const hasDraft = (key) =>
    Object.values(remembered(`draft.${draftOf(job.id, key)}`, {})).some((value) => value !== "");
  const [left] = useState(() => {
    const { key, guided } = remembered(`place.${job.id}`, {});
    return key && (!guided || hasDraft(key)) ? String(key) : undefined;
  });
  const [place, setPlace] = useState(
    () =>
      /** @type {Place & { visit: number }} */ ({ ...(wanted || left ? {} : guidedTo(dueIn(job, part))), visit: 0 }),
  );
  const [last, setLast] = useState(() => /** @type {Json | undefined} */ (remembered(`last.${job.id}`)));
  const [problem, setProblem] = useState(/** @type {unknown} */ (undefined));
  const [waits, setWaits] = useState(false);
  const [focus, setFocus] = useState(/** @type {Json} */ ({}));
  const turn = useRef(0);
  const shownKey = useRef(place.key);
  shownKey.current = place.key;
  // The fragment is never sent. It keeps an answer to an earlier visit from standing for this one.
  /** @type {Json} */
  const fetched = useGet(
    place.key && `${path}/steps/${place.key}#${place.visit}`,
    /** @type {any} */ ({ when: concerning(job.id), everyMs: waits && TICK_MS }),
  );
  /** @type {Json | undefined} */
  const cell = fetched.data ?? place.cell;
  const [step, arrived] = [cell?.step, place.cell?.step];
  if (waits !== step?.wait_s > 0) setWaits(!waits);

  /**
   * @param {Place} to
   * @param {string} [askedAt] The address when the move was asked for. Whoever has left it since is not called back.
   */
  function go(to, askedAt = location.hash) {
    turn.current += 1;
    setPlace({ ...to, visit: turn.current });
    setProblem(undefined);
    remember(`place.${job.id}`, { key: to.key, guided: to.guided });
    if (to.cell && to.key !== "tank.new") onPart(to.cell.step.part);
    // Enter must now mean this card, not the button that led to it.
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    if (!focused?.closest(".step input, dialog") && focused?.dataset.cell !== to.key) focused?.blur();
    if (askedAt === location.hash) onMove();
  }

  /**
   * Of several moves under way, only the last one asked for is made.
   * @param {() => Promise<Place>} find
   */
  async function travel(find) {
    const [mine, askedAt] = [++turn.current, location.hash];
    try {
      const to = await find();
      if (mine === turn.current) go(to, askedAt);
      return true;
    } catch (refusal) {
      setProblem(refusal);
      return false;
    }
  }

  /** @type {(key: string, more?: Place) => Promise<Place>} */
  async function at(key, more) {
    const found = await get(`${path}/steps/${key}`);
    return { key: key.endsWith(".new") ? key : found.step.key, cell: found, ...more };
  }

  const due = async (within = part) => guidedTo(dueIn(await get(`${path}?part=${within}`), within));

  /** @type {(from: Json, short?: Json) => Promise<Place>} */
  async function after(from, short) {
    const guidance = () => (short ? guidedTo(short.next_step) : due(from.part));
    const isHere = from.key === step?.key;
    if (isHere && place.detour) return at(place.detour.key);
    if ((isHere && place.guided) || job.open_steps.some((/** @type {Json} */ { key }) => key === from.key)) {
      return guidance();
    }
    const beside = sheet && sheet.part === from.part && cellBeside(sheet, from.key);
    const there = beside && (await at(beside.key).catch(() => undefined));
    if (there && there.cell?.step.state === "open") return there;
    const next = cellAfter(await get(`${path}/worksheet?part=${from.part}`), from.key);
    return next && next.key !== short?.next_step?.key ? at(next.key) : guidance();
  }

  /** @param {Json} done */
  function note(done) {
    const { next_step, ...kept } = done;
    remember(`last.${job.id}`, kept);
    setLast(kept);
  }

  /**
   * After an entry of this tablet's own. Answers whether it went well.
   * @param {Json} changed
   */
  async function taken(changed, isShort = true) {
    const sound = changed.step ? outcomeOf(changed.step).sound : "taken";
    // A doubt has a sound of its own, and must not be heard as a success first.
    if (sound === "fail" || !changed.findings.some(isDoubt)) play(sound);
    note(changed);
    if (changed.step?.state === "open") go({ ...place, cell: { ...cell, step: changed.step } });
    else if (!(await travel(() => after(changed.step ?? step, isShort ? changed : undefined)))) return false;
    return sound !== "fail";
  }

  /** @param {() => Promise<Place>} find */
  const move = (find) => holding(() => travel(find), true);

  /** @type {(changed: Json, body: Json, about: Json) => void} */
  function acted(changed, body, about) {
    note({ ...changed, ...about, action: body.action });
    const { step: concerned } = changed;
    const stay = () =>
      place.key
        ? at(place.key, { guided: place.guided, detour: place.detour }).catch(() => firstIn(part))
        : firstIn(part);
    move(async () => {
      if (body.action === "skip")
        return after(concerned?.key === body.key ? concerned : { ...concerned, key: body.key }, changed);
      if (body.action === "copy" && !body.key && !about.isRow) return firstIn(changed.part || part);
      if (about.restores && /^tank\.\d+$/.test(changed.key)) return firstIn(changed.key);
      const isGone = about.isRow && body.action === "void";
      const leadsThere = !["move", "confirm"].includes(body.action) && !isGone;
      return concerned?.state === "open" && leadsThere ? at(concerned.key) : stay();
    });
  }

  /** @param {string} key */
  async function firstIn(key) {
    const sheet = await get(`${path}/worksheet?part=${key}`);
    const first = sheet.next_key ?? cellAfter(sheet)?.key;
    if (first) return at(first, { guided: !!sheet.next_key });
    onPart(sheet.part);
    return {};
  }

  /** @param {string} key */
  const open = (key) => move(() => at(key));
  const follow = () => move(due);

  useEffect(() => {
    if (wanted) open(wanted);
    else if (left) {
      /** @param {Place} to */
      const ifUnfinished = (to) => (takesEntry(to.cell?.step) || hasDraft(left) ? to : due());
      move(() => at(left).then(ifUnfinished, () => due()));
    } else if (step) {
      onPart(step.part);
      remember(`place.${job.id}`, { key: place.key, guided: true });
    } else onPart(part || (job.live?.tanks?.[0]?.key ?? ""));
  }, [wanted]);

  useEffect(() => {
    for (const [sentTo, answer] of resent) {
      if (!sentTo.startsWith(`${path}/steps/`)) continue;
      resent.delete(sentTo);
      answer.then((/** @type {Json | undefined} */ changed) => {
        if (changed) note(changed);
        if (changed && changed.key === shownKey.current && changed.step?.state !== "open") follow();
      });
    }
  }, []);

  // An instrument's own key fills the step that this tablet shows, and what it fills is this tablet's own entry.
  const newest = step ? newestSeq(step) : 0;
  const isNew = !!step?.wired && takesEntry(arrived) && newest > newestSeq(arrived);
  /** @type {(query?: string) => Promise<Json>} */
  const aim = (query = "") => ask(`${path}/steps/${place.key}/focus?tablet=${TABLET}${query}`).catch(() => ({}));
  const connected = online.use();
  useEffect(() => {
    if (!place.key) return;
    let isCurrent = true;
    const renew = async () => {
      const answer = await aim();
      if (!isCurrent) return;
      setFocus({ ...answer, newest });
      if (isNew && answer.pushed_seq >= newest && !isHolding()) {
        holding(() => taken({ seq: newest, step, findings: [] }, false));
      }
    };
    renew();
    const timer = setInterval(renew, FOCUS_MS);
    return () => {
      isCurrent = false;
      clearInterval(timer);
    };
  }, [place.visit, newest, connected]);

  const stepPath = `${path}/steps/${place.key}`;
  const sending = outbox.use().some((/** @type {Json} */ item) => item.path === stepPath);
  const isSettled = !ahead.use() && !sending && !(isNew && focus.newest !== newest);
  const isOvertaken = isSettled && !!step && (!!fetched.problem || step.state !== arrived.state);
  useEffect(() => {
    const key = place.key ?? "";
    if (!isOvertaken) return;
    if (takesEntry(arrived) && asNew(key) !== key && hasDraft(key)) open(asNew(key));
    else if (!takesEntry(arrived) && !fetched.problem) go({ ...place, cell });
  }, [isOvertaken]);

  return {
    ...place,
    cell,
    step,
    last,
    problem,
    sending,
    isOvertaken,
    isGone: !!fetched.problem,
    isEntering: takesEntry(arrived),
    isKeyInDoubt: !!focus.key_in_doubt,
    claimKey: async () => setFocus({ ...(await aim("&claim=true")), newest }),
    open,
    follow,
    taken,
    acted,
    /** @param {Json | undefined} to */
    guideTo: (to) => go(guidedTo(to)),
    /** @param {string} key */
    turnTo: (key) => move(() => firstIn(key)),
    moveOn: () => holding(() => travel(() => (step && !fetched.problem ? after(step) : due()))),
    /**
     * Opens a step, or first the one that it needs, and comes back after that.
     * @param {string} key
     */
    leadTo: (key) =>
      move(async () => {
        const to = await at(key);
        const waiting = to.cell?.step;
        return waiting.needs_key ? at(waiting.needs_key, { detour: waiting }) : to;
      }),
  };
}

/** @typedef {ReturnType<typeof usePlace>} Hand */

/** @type {(jobId: string) => (event: Json) => boolean} */
export const concerning = (jobId) => (event) =>
  event.job === jobId || /^(instrument.(registered|corrected)|clock\.)/.test(event.kind);
