/** Calls the public API. Addresses are relative, so the page also works behind a path prefix. */

import { askForKey, currentKey } from "./key.js";

/** A refusal or a failure. `errors` lists `{field, message}`, and `status` is 0 if nothing answered. */
class ApiError extends Error {
  constructor(message, status = 0, errors = []) {
    super(message);
    this.status = status;
    this.errors = errors;
  }
}

// Unlike fetch, XMLHttpRequest tells how far an upload is.
function exchange(path, { method = "GET", body, signal, onUpload }, key) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    const isJson = body !== undefined && !(body instanceof FormData);
    const abort = () => request.abort();
    request.open(method, path);
    request.responseType = "blob";
    if (key) request.setRequestHeader("Authorization", `Bearer ${key}`);
    if (isJson) request.setRequestHeader("Content-Type", "application/json");
    if (onUpload) request.upload.onprogress = (event) => onUpload(event.loaded / event.total);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new ApiError("The service did not answer. Check that it is running."));
    request.onabort = () => reject(signal?.reason);
    request.onloadend = () => signal?.removeEventListener("abort", abort);
    signal?.addEventListener("abort", abort);
    request.send(isJson ? JSON.stringify(body) : body);
  });
}

async function refusal({ status, response }) {
  const fallback = `The service answered with status ${status}.`;
  try {
    const problem = JSON.parse(await response.text());
    return new ApiError(problem.detail ?? problem.title ?? fallback, status, problem.errors ?? []);
  } catch {
    return new ApiError(fallback, status);
  }
}

/** The answer's body. Where the service wants a key, or one with more scopes, the user is asked for it. */
export async function callForBlob(path, options = {}) {
  for (;;) {
    const key = currentKey();
    const answer = await exchange(path, options, key);
    if (answer.status < 300) return answer.response;
    const error = await refusal(answer);
    const wantsKey = error.status === 401 || (error.status === 403 && key);
    if (!wantsKey) throw error;
    if (key === currentKey() && !(await askForKey(key && error.message))) {
      throw new ApiError(key ? error.message : "This service needs an API key.", error.status);
    }
  }
}

export async function call(path, options) {
  return JSON.parse(await (await callForBlob(path, options)).text());
}

/** A multipart body from the members that have a value. */
export function multipart(members) {
  const body = new FormData();
  for (const [name, value] of Object.entries(members)) if (value != null) body.append(name, value);
  return body;
}
