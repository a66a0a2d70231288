// Calls the service, and asks for an API key when it wants one.
import { byId } from "./dom.js";

const KEY = "kofn.key";

export class ApiError extends Error {
  constructor(status, detail, faults = [], columns = []) {
    super(detail);
    this.status = status;
    this.faults = faults;
    this.columns = columns;
  }

  /** Whether the service is merely away, so that trying again makes sense. */
  get passing() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

export const hasKey = () => Boolean(sessionStorage.getItem(KEY));

let asking = null;

/** Resolves to whether a key was given. Calls that overlap share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    const input = byId("key");
    byId("key-reason").textContent = reason;
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue === "use") sessionStorage.setItem(KEY, input.value.trim());
      if (dialog.returnValue === "forget") sessionStorage.removeItem(KEY);
      input.value = "";
      asking = null;
      resolve(dialog.returnValue === "use");
    };
    dialog.showModal();
  });
  return asking;
}

/** The response, if it is a success. Paths are relative, so kofn may sit behind a prefix. */
export async function request(path, options = {}) {
  const headers = { ...options.headers };
  if (hasKey()) headers.Authorization = `Bearer ${sessionStorage.getItem(KEY)}`;
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    throw options.signal?.aborted ? error : new ApiError(0, "the service cannot be reached");
  });
  if (response.ok) return response;
  const reason = hasKey() ? "The service does not know that key." : "This service needs a key.";
  if (response.status === 401 && (await askForKey(reason))) return request(path, options);
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `the service answered ${response.status}`;
  throw new ApiError(response.status, detail, problem.errors, problem.columns);
}

export async function requestJson(path, options) {
  return (await request(path, options)).json();
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
