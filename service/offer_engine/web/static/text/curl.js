/** A request as a command for a POSIX shell. */

const quoted = (text) => `'${text.replaceAll("'", String.raw`'\''`)}'`;

/** The body is a quoted here-document: nothing in it is expanded, and no limit on arguments applies. */
export function curlCommand(url, request, needsKey) {
  const lines = [
    `curl ${quoted(url)}`,
    ...(needsKey ? ['-H "Authorization: Bearer $OFFER_ENGINE_KEY"'] : []),
    "-H 'Content-Type: application/json'",
    "--data-binary @- <<'JSON'",
  ];
  return `${lines.join(" \\\n  ")}\n${JSON.stringify(request)}\nJSON\n`;
}
