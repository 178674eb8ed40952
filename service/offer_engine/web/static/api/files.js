/** Files in the service's store. */

import { save } from "../ui/download.js";
import { call, callForBlob, multipart } from "./http.js";

const filePath = (id) => `v1/files/${encodeURIComponent(id)}`;

export const describeFile = (id, signal) => call(filePath(id), { signal });

export function uploadFile(file, signal, onUpload) {
  return call("v1/files", { method: "POST", body: multipart({ file }), signal, onUpload });
}

/** A plain link could not carry the key. */
export async function downloadFile(id) {
  const { name } = await describeFile(id);
  save(name, await callForBlob(`${filePath(id)}/content`));
}
