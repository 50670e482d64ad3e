// Numbers, times and names as people read them.

const decimal = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const rough = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });

export const amount = (value) => decimal.format(value);

/** A measurement in Mbit/s, which may not have been made yet. */
export const measure = (value) => (value == null ? "–" : (value < 0.1 ? decimal : rough).format(value));

export const rate = (mbits) => (mbits >= 1000 ? `${amount(mbits / 1000)} Gbit/s` : `${amount(mbits)} Mbit/s`);

/** Rounded so that only an empty link reads 0%, and only a full one 100%. */
export function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return Number.isFinite(share) ? `${Math.floor(share * 100 + 1e-9)}%` : ">100%";
}

export const count = (number, one, many = `${one}s`) => `${amount(number)} ${number === 1 ? one : many}`;

export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Local time, with the date unless it is today's. */
export function moment(text) {
  const date = new Date(text);
  const time = date.toLocaleTimeString([], { hourCycle: "h23" });
  return date.toDateString() === new Date().toDateString() ? time : `${date.toLocaleDateString()} ${time}`;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");

/** Orders s2 before s10. */
export const naturally = new Intl.Collator("en", { numeric: true }).compare;

/** Seconds as the controller reads a duration, in the largest unit that fits exactly. */
export function span(seconds) {
  const [unit, size] = Object.entries({ d: 86400, h: 3600, min: 60 }).find(([, each]) => seconds % each === 0) ?? [
    "s",
    1,
  ];
  return `${seconds / size}${unit}`;
}
