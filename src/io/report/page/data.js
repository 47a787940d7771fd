// The page's data, and small sums over its series.

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const MISSING_LEVEL = 64 ** 3 - 1;

// Undoes PageData::series.
function unpack({ exponent, least, packed }) {
  const digit = (at) => DIGITS.indexOf(packed[at]);
  return Array.from({ length: packed.length / 3 }, (_, index) => {
    const level = (digit(3 * index) * 64 + digit(3 * index + 1)) * 64 + digit(3 * index + 2);
    return level === MISSING_LEVEL ? null : (least + level) / 10 ** -exponent;
  });
}

function readPageData() {
  const text = document.getElementById("data").textContent;
  return JSON.parse(text, (_, value) => (value?.packed === undefined ? value : unpack(value)));
}

const isKnown = (value) => value !== null && value !== undefined;
const indices = (length) => Array.from({ length }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => (isKnown(b) && b < a ? b : a), Infinity);
const most = (values) => values.reduce((a, b) => (isKnown(b) && b > a ? b : a), -Infinity);
const negated = (values) => values?.map((value) => (isKnown(value) ? -value : null));
const leastBy = (items, score) => items.reduce((a, b) => (score(b) < score(a) ? b : a));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function rowsOf(values, columns) {
  return indices(values.length / columns).map((row) =>
    values.slice(row * columns, (row + 1) * columns)
  );
}

// At most `count` of the items, evenly spread, with the first and the last.
function spread(items, count) {
  if (items.length <= count) return items;
  return indices(count).map((rank) => items[Math.round((rank * (items.length - 1)) / (count - 1))]);
}

function quantile(sorted, share) {
  const place = share * (sorted.length - 1);
  const below = Math.floor(place);
  return sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]);
}
