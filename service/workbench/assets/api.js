// Calls the service, and asks for an API key when it wants one.
import { show } from "./state/draft.js";
import { act, forgetEverything } from "./store.js";

const KEY = "kofn.key";

/** A failed request. Its `answer` is the service's account of it. */
export class ApiError extends Error {
  constructor(status, detail, answer = {}) {
    super(detail);
    this.status = status;
    this.answer = answer;
  }

  /** Whether the service is merely away, so that trying again makes sense. */
  get passing() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

export const hasKey = () => Boolean(sessionStorage.getItem(KEY));

// It ends with the user's key, so that no late answer of theirs is shown to the next user.
let visit = new AbortController();
let asking = null;

/** Resolves to whether a key was given. Calls that overlap share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => act(show, { keyRequest: { reason, resolve } })).finally(
    () => {
      asking = null;
      act(show, { keyRequest: null });
    },
  );
  return asking;
}

/** Takes a key if the service knows it, and resolves to whether it does. */
export async function tryKey(key) {
  const response = await send("v1/jobs?limit=1", {}, key);
  if (response.status === 401) return false;
  if (!response.ok) throw await errorOf(response);
  if (hasKey() && key !== sessionStorage.getItem(KEY)) forgetKey();
  sessionStorage.setItem(KEY, key);
  return true;
}

export function forgetKey() {
  sessionStorage.removeItem(KEY);
  visit.abort();
  visit = new AbortController();
  forgetEverything();
}

function send(path, options, key) {
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  return fetch(path, { ...options, headers }).catch((error) => {
    throw options.signal?.aborted ? error : new ApiError(0, "the service cannot be reached");
  });
}

async function errorOf(response) {
  const answer = await response.json().catch(() => ({}));
  const detail = answer.detail ?? `the service answered ${response.status}`;
  return new ApiError(response.status, detail, answer);
}

/** Returns whether a request failed only because its answer is no longer wanted. */
export const isCalledOff = (error) => error.name === "AbortError";

/** Resolves to the response, if it is a success. Paths are relative, so kofn may have a prefix. */
export async function request(path, { isQuiet, ...options } = {}) {
  const signal = AbortSignal.any([visit.signal, options.signal].filter(Boolean));
  const response = await send(path, { ...options, signal }, sessionStorage.getItem(KEY));
  if (response.ok) return response;
  const error = await errorOf(response);
  const reason = hasKey() ? "The service no longer knows the key." : "This service needs a key.";
  const hasNewKey = response.status === 401 && !isQuiet && (await askForKey(reason));
  signal.throwIfAborted();
  if (hasNewKey) return request(path, options);
  throw error;
}

export async function requestJson(path, options) {
  return (await request(path, options)).json();
}

export function postJson(path, data, options) {
  const headers = { "Content-Type": "application/json" };
  return requestJson(path, { method: "POST", headers, body: JSON.stringify(data), ...options });
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

export function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
}
