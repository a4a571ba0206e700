// Numbers as people read them. What cannot be told is a dash.

/** @typedef {(value: number | null) => string} Format */

/** @param {(value: number) => string} format @returns {Format} */
const orDash = (format) => (value) => (value === null ? "–" : format(value));

/** @param {number} value */
export const digits = (value) => `${Number(value.toPrecision(3))}`;

/** @param {number} value @param {number} step @param {string[]} units */
function scaled(value, step, units) {
  let unit = 0;
  for (; value >= 999.5 && unit + 1 < units.length; unit++) value /= step;
  return digits(value) + units[unit];
}

export const rate = orDash((value) => scaled(value, 1000, ["/s", "k/s", "M/s", "G/s"]));
export const bits = orDash((bytesPerSecond) =>
  scaled(8 * bytesPerSecond, 1000, [" bit/s", " kbit/s", " Mbit/s", " Gbit/s"]),
);
export const bytes = orDash((value) =>
  scaled(value, 1024, [" B", " KiB", " MiB", " GiB", " TiB", " PiB"]),
);
export const time = orDash((seconds) => scaled(seconds * 1e6, 1000, [" µs", " ms", " s"]));
export const percent = orDash((share) => `${Number((100 * share).toFixed(1))}%`);
export const count = orDash((value) => value.toLocaleString("en"));

/** @param {number} amount @param {string} one @param {string} many */
export const plural = (amount, one, many = `${one}s`) =>
  `${count(amount)} ${amount === 1 ? one : many}`;

/** @param {number} seconds */
export function span(seconds) {
  const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(
    Math.floor,
  );
  if (days > 0) return `${days} d ${hours} h`;
  if (hours > 0) return `${hours} h ${minutes} min`;
  return minutes > 0 ? `${minutes} min` : `${Math.floor(seconds)} s`;
}
