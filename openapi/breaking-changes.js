// `node breaking-changes.js BASELINE.json CURRENT.json` lists what would break a client of the baseline.
import { readFileSync } from "node:fs";
import { apiCompare } from "api-smart-diff";

function breaks({ action, path, type }) {
  const [parent, name] = path.slice(-2);
  // Generated clients name their classes after schemas. What a schema holds is judged where a route uses it.
  if (path[0] === "components") return path.length === 3 && action === "remove";
  // The library lets these pass, but the service refuses unknown fields, and clients are typed and named.
  if (parent === "properties" && action === "remove") return true;
  if (parent !== "properties" && ["type", "operationId"].includes(name) && action === "replace") return true;
  if (parent === "tags") return action !== "add";
  // A job echoes its request, so whatever is safe to accept is safe to echo.
  if (/ responses .* schema properties request /.test(path.join(" "))) return false;
  return type === "breaking";
}

const [baseline, current] = process.argv.slice(2).map((path) => JSON.parse(readFileSync(path, "utf8")));
const found = apiCompare(baseline, current).diffs.filter(breaks);
for (const { action, path } of found) console.log(`${action}: ${path.join(" ")}`);
console.log(`${found.length} breaking changes`);
process.exitCode = found.length ? 1 : 0;
