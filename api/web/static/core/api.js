// Talking to the service: requests that are safe to repeat, its event stream, and whether it is there.
import { store, useEffect, useRef, useState } from "./ui.js";

export const API = "/api/v1";
const RETRY_MS = 700;
const HEARTBEAT_MS = 2000;
const SILENCE_MS = 5000;
const MOMENT_MS = 4000;
const REFRESH_GAP_MS = 150;

export const operator = store("", "operator");
export const online = store(true);
export const health = store(null);
export const atOffice = () => health.value?.role === "office";
export const admitted = () => !atOffice() || !!health.value.user;
/** Requests that await an answer, and those that were refused after a reload, with no form left to say so. */
export const outbox = store([], "outbox");
export const refused = store([], "refused");
/** By path: the answers to come for what the outbox held at a reload. */
export const resent = new Map();

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const writeHeaders = (path, key, name) => ({
  "Idempotency-Key": key,
  Operator: encodeURIComponent(name),
  ...(/^\/jobs\/[^/]+\/steps\/[^/]+$/.test(path) && { Prefer: "return=minimal" }),
});
const UNREACHABLE = {
  unreachable: true,
  detail: "The service did not answer. When it is back, see whether this was stored; nothing typed is lost.",
  detail_zh: "服务无应答。连接恢复后请查看是否已保存；已输入的内容不会丢失。",
};

async function request(path, options) {
  let response, body;
  try {
    response = await fetch(API + path, { ...options, headers: { Wording: "plain", ...options?.headers } });
    body = await response.json();
  } catch {
    online.set(false);
    throw UNREACHABLE;
  }
  if (!response.ok) throw body;
  return body;
}

const send = (path, body, headers) =>
  request(path, { method: "POST", headers: { "Content-Type": "application/json", ...headers }, body: JSON.stringify(body) });

async function persist({ path, body, key, name }, giveUpAt = Infinity) {
  for (;;) {
    try {
      return await send(path, body, writeHeaders(path, key, name));
    } catch (problem) {
      if (!problem.unreachable || performance.now() > giveUpAt) throw problem;
      await sleep(RETRY_MS);
    }
  }
}

const deliver = (item) => persist(item).finally(() => outbox.set(outbox.value.filter(({ key }) => key !== item.key)));

export const get = (path) => request(path);
export const ask = (path, body) => send(path, body);

/** Kept over a reload and sent until it is answered, always under one key, so it is stored exactly once. */
export function post(path, body = {}) {
  const text = JSON.stringify(body);
  const waiting = outbox.value.find((item) => item.path === path && JSON.stringify(item.body) === text);
  const item = waiting ?? { path, body, key: newKey(), name: operator.value };
  if (!waiting) outbox.set([...outbox.value, item]);
  return deliver(item);
}

/** For what means "now": a laser read a minute late would measure whatever it then points at. */
export const postNow = (path, body = {}) =>
  persist({ path, body, key: newKey(), name: operator.value }, performance.now() + MOMENT_MS);

export function upload(path, file, onProgress = () => {}) {
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest();
    transfer.open("POST", API + path);
    transfer.responseType = "json";
    const headers = { "Content-Type": "application/octet-stream", Wording: "plain", Operator: encodeURIComponent(operator.value) };
    for (const [name, value] of Object.entries(headers)) transfer.setRequestHeader(name, value);
    transfer.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    transfer.onload = () => (transfer.status < 300 ? resolve : reject)(transfer.response ?? UNREACHABLE);
    transfer.onerror = () => reject(UNREACHABLE);
    transfer.send(file);
  });
}

const handlers = new Set();
const resyncs = new Set();

function useListener(listeners, listener) {
  const latest = useRef();
  latest.current = listener;
  useEffect(() => {
    const relay = (event) => latest.current(event);
    listeners.add(relay);
    return () => listeners.delete(relay);
  }, []);
}

export const useEvents = (handler) => useListener(handlers, handler);
export const useHealth = () => health.use();

/** Fetches again after each event that `when` accepts, and after a lost connection. One request at a time.
 * If it `keeps`, the answer for the path before stands until the new one is here. */
export function useGet(path, { when, everyMs, keeps } = {}) {
  const [answer, setAnswer] = useState({});
  const loader = useRef({});
  const reload = async () => {
    const mine = loader.current;
    mine.again = true;
    if (mine.busy || !mine.path) return;
    for (mine.busy = true; mine.again && loader.current === mine; await sleep(REFRESH_GAP_MS)) {
      mine.again = false;
      const got = await get(mine.path).then((data) => ({ data }), (problem) => ({ problem }));
      if (loader.current === mine && !mine.overtaken && !got.problem?.unreachable) setAnswer({ path: mine.path, ...got });
      mine.overtaken = false;
    }
    mine.busy = false;
  };
  /** Shows what a POST answered at once, and drops an older answer that is still on its way. */
  const show = (data) => {
    loader.current.overtaken = loader.current.busy;
    setAnswer({ path, data });
    reload();
  };
  useEffect(() => {
    loader.current = { path };
    reload();
    return () => (loader.current = {});
  }, [path]);
  useEffect(() => {
    const timer = everyMs && setInterval(reload, everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  useListener(resyncs, reload);
  useEvents((event) => when?.(event) && reload());
  return { ...(answer.path === path || keeps ? answer : {}), reload, show };
}

let stream;

function listen() {
  stream = new EventSource(`${API}/events`);
  stream.onopen = () => resyncs.forEach((resync) => resync());
  stream.onmessage = ({ data }) => {
    const event = JSON.parse(data);
    handlers.forEach((handler) => handler(event));
  };
  stream.onerror = hangUp;
}

function hangUp() {
  stream?.close();
  stream = undefined;
  online.set(false);
}

/** A stream whose network has gone says nothing, so only a heartbeat can notice. */
export async function connect() {
  addEventListener("offline", hangUp);
  for (const item of outbox.value) {
    resent.set(item.path, deliver(item).catch((problem) => refused.set([...refused.value, { ...item, problem }])));
  }
  for (; ; await sleep(online.value ? HEARTBEAT_MS : RETRY_MS)) await beat();
}

export async function beat() {
  try {
    const held = health.value?.held_entries;
    health.set(await request("/health", { signal: AbortSignal.timeout(SILENCE_MS) }));
    if (!online.value) hangUp();
    if (!stream && admitted()) listen();
    // What stations send to an office is not on its stream.
    else if (admitted() && held !== health.value.held_entries) resyncs.forEach((resync) => resync());
    if (!online.value) online.set(true);
  } catch {
    hangUp();
  }
}
