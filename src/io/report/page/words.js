// Numbers and dates as words. The page reads the same on every machine, whatever its locale.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const numberFormats = new Map();

function formatNumber(value, options) {
  if (!Number.isFinite(value)) return "–";
  const key = JSON.stringify(options);
  if (!numberFormats.has(key)) numberFormats.set(key, new Intl.NumberFormat("en", options));
  return numberFormats.get(key).format(value).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

const fixed = (value, places) =>
  formatNumber(value, { minimumFractionDigits: places, maximumFractionDigits: places });
const significant = (value, digits = 4) =>
  formatNumber(value, { maximumSignificantDigits: digits });
const amount = (value) => fixed(value, Math.abs(value) >= 100 || Math.abs(value) < 0.05 ? 0 : 1);
const money = (value) => fixed(value, Math.abs(value) >= 1e5 ? 0 : 2);
const percent = (share, digits = 3) => `${significant(100 * share, digits)}%`;
const counted = (count, noun, plural = `${noun}s`) =>
  `${fixed(count, 0)} ${count === 1 ? noun : plural}`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// Each takes text that starts like 2020-01-15.
const dayAndMonth = (date) => `${Number(date.slice(8, 10))} ${MONTHS[date.slice(5, 7) - 1]}`;
const longDate = (date) => `${dayAndMonth(date)} ${date.slice(0, 4)}`;

// A message of the planner as a sentence, with its stamps as a person would write them.
function sentence(message) {
  const stamp = /(\d{4}-\d\d-\d\d)T(\d\d:\d\d):\d\d(?:[+-]\d\d:\d\d|Z)/g;
  const text = message.replace(stamp, (_, date, time) => `${time} on ${dayAndMonth(date)}`);
  const startsWithWord = /^[a-z]+ /.test(text); // A file's or a key's name keeps its case.
  return (startsWithWord ? capitalised(text) : text) + (text.endsWith(".") ? "" : ".");
}
