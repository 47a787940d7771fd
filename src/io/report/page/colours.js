// report.css has the colours that differ between a light screen and a dark one.
const cssValue = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
const EDGE_COLOUR = cssValue("--edge");

// Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
const COLOURS = {
  blue: cssValue("--accent"),
  orange: "#e69f00",
  green: "#009e73",
  vermilion: "#d55e00",
  sky: "#56b4e9",
  purple: "#cc79a7",
  ink: cssValue("--line"),
  grey: "#7d8995",
};
const SERIES_COLOURS = Object.values(COLOURS);
const PHASE_COLOURS = [COLOURS.blue, COLOURS.orange, COLOURS.green];

const DASHED = [6, 4];
const DOTTED = [2, 3];

const faded = (colour, opacity) => Chart.helpers.color(colour).alpha(opacity).rgbString();
const cssColour = (channels) => `rgb(${channels.join(",")})`;

// From blue at -1, through pale grey at 0, to brown at 1.
const DIVERGING_STOPS = [
  [8, 69, 140],
  [86, 170, 224],
  [226, 229, 232],
  [240, 168, 48],
  [166, 60, 0],
];

function divergingColour(position) {
  const place = (clamp(position, -1, 1) + 1) * 2;
  const stop = Math.min(Math.floor(place), 3);
  return DIVERGING_STOPS[stop].map((from, channel) =>
    Math.round(from + (place - stop) * (DIVERGING_STOPS[stop + 1][channel] - from))
  );
}
