// `node typescript-client.js OPENAPI.json FOLDER` writes a package with the API's types and a typed fetch.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const [source, folder] = process.argv.slice(2);
const document = readJson(source);

const types = await openapiTS(document, {
  // A field with a default may be left out of a request.
  defaultNonNullable: false,
  transform: (schema) => (schema.format === "binary" ? ts.factory.createTypeReferenceNode("Blob") : undefined),
});
const { devDependencies } = readJson(new URL("package.json", import.meta.url));
const manifest = {
  name: "offer-engine-client",
  version: document.info.version,
  private: true,
  type: "module",
  main: "index.js",
  types: "index.d.ts",
  dependencies: { "openapi-fetch": devDependencies["openapi-fetch"] },
};
const files = {
  "package.json": `${JSON.stringify(manifest, null, 2)}\n`,
  "schema.d.ts": astToString(types),
  "index.js": 'export { default as createClient } from "openapi-fetch";\n',
  "index.d.ts": `import type { Client, ClientOptions } from "openapi-fetch";
import type { components, paths } from "./schema.js";

export type Schemas = components["schemas"];
export declare function createClient(options: ClientOptions): Client<paths>;
`,
};
mkdirSync(folder, { recursive: true });
for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
