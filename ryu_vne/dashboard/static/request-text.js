// A request as YAML that people can edit: one node or link on a line.

const PLAIN = /^[a-z_][\w.-]*$/i;
const KEYWORD = /^(null|true|false|yes|no|on|off)$/i;

export function requestText(request) {
  const entry = ([key, value]) =>
    Array.isArray(value) && value.length
      ? `${key}:\n${value.map((item) => `  - ${inline(item)}\n`).join("")}`
      : `${key}: ${inline(value)}\n`;
  return Object.entries(request).map(entry).join("");
}

function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (value !== null && typeof value === "object") {
    const pairs = Object.entries(value).map(([key, each]) => `${key}: ${inline(each)}`);
    return `{${pairs.join(", ")}}`;
  }
  // JSON's quoting is also YAML's.
  return typeof value === "string" && PLAIN.test(value) && !KEYWORD.test(value) ? value : JSON.stringify(value);
}
