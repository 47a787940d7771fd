// The few kinds of chart that the pages use, over Chart.js.

const VALUE_AXIS_WIDTH = 66; // The same everywhere, so that stacked charts line up in time.

const pastShade = {
  id: "pastShade",
  beforeDraw({ ctx, chartArea: { left, top, height }, scales: { x } }) {
    if (!x?.options.pastUntil) return;
    ctx.save();
    ctx.fillStyle = cssValue("--shade");
    ctx.fillRect(left, top, x.getPixelForValue(x.options.pastUntil) - left, height);
    Object.assign(ctx, { fillStyle: COLOURS.grey, font: `12px ${Chart.defaults.font.family}` });
    ctx.fillText("Past", left + 6, top + 16);
    ctx.restore();
  },
};

function setChartDefaults() {
  Chart.register(pastShade);
  Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: "en" });
  Object.assign(Chart.defaults, { color: cssValue("--muted"), borderColor: cssValue("--grid") });
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.plugins.legend.display = false;
}

const axis = (title, more) => ({ type: "linear", title: { display: true, text: title }, ...more });

// With as many places as the step between ticks needs, and large values as 1.2M.
function tickText(value, _, ticks) {
  const step = Math.abs(ticks[1]?.value - ticks[0].value) || 1;
  if (step >= 5000) {
    return formatNumber(value, { notation: "compact", maximumSignificantDigits: 6 });
  }
  return fixed(value, clamp(Math.ceil(-Math.log10(step) - 1e-6), 0, 9));
}

function valueAxis(title, more) {
  return axis(title, {
    afterFit: (scale) => (scale.width = Math.max(scale.width, VALUE_AXIS_WIDTH)),
    grid: { color: ({ tick }) => (tick?.value === 0 ? EDGE_COLOUR : Chart.defaults.borderColor) },
    ticks: { maxTicksLimit: 9, includeBounds: false, callback: tickText },
    ...more,
  });
}

// Series. Each gives a dataset, or nothing where there are no values.

function line(label, data, colour, more) {
  const style = { borderColor: colour, backgroundColor: colour, borderWidth: 2, pointRadius: 0 };
  return data && { label, data, ...style, borderJoinStyle: "round", ...more };
}

function area(label, data, colour, more) {
  const style = { fill: "origin", backgroundColor: faded(colour, 0.4), borderWidth: 0, order: 1 };
  return line(label, data, colour, { ...style, ...more });
}

// The range between two series, as one entry of the legend.
function band(label, lows, highs, colour, opacity = 0.2) {
  const style = { fill: "-1", backgroundColor: faded(colour, opacity), order: 2 };
  return lows
    ? [area("", lows, colour, { ...style, fill: false }), area(label, highs, colour, style)]
    : [];
}

function limitLine(label, data) {
  const style = { borderDash: DASHED, borderWidth: 1.5 };
  return data?.some(isKnown) && line(label, data, COLOURS.vermilion, style);
}

// Buttons that hide and show the series. Unlike a legend on the canvas, they wrap and take focus.
function legend(chart) {
  const { datasets } = chart.data;
  const entry = (dataset, index) => {
    const swatch = element("i");
    if (dataset.fill || dataset.type === "bar") {
      Object.assign(swatch.style, { height: "11px", background: dataset.backgroundColor });
    } else {
      const dashes = new Map([[DASHED, "dashed"], [DOTTED, "dotted"]]).get(dataset.borderDash);
      swatch.style.borderTop = `2.5px ${dashes ?? "solid"} ${dataset.borderColor}`;
    }
    const button = element("button", swatch, dataset.label);
    button.setAttribute("aria-pressed", !dataset.hidden);
    button.addEventListener("click", () => {
      const isShown = !chart.isDatasetVisible(index);
      chart.setDatasetVisibility(index, isShown);
      if (datasets[index - 1]?.label === "") chart.setDatasetVisibility(index - 1, isShown);
      button.setAttribute("aria-pressed", isShown);
      chart.update();
    });
    return dataset.label && button;
  };
  return element("div.legend", datasets.map(entry));
}

function addCanvas(card, configuration, tall) {
  const canvas = element("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", card.querySelector("h3").textContent);
  card.append(element(`div.plot.${tall ? "tall" : ""}`, canvas));
  return new Chart(canvas, configuration);
}

// "Load: 3.2", and for a band its range.
function tooltipLine({ chart, dataset, datasetIndex, dataIndex, parsed }) {
  const low = dataset.fill === "-1" && chart.data.datasets[datasetIndex - 1].data[dataIndex].y;
  if (dataset.isDifference) return `${dataset.label}: ${significant(parsed.y - low)}`;
  const range = low === false ? "" : `${significant(low, 5)} to `;
  return `${dataset.label}: ${range}${significant(parsed.y, 5)}`;
}

// A card with a chart. The series' points are { x, y }, and heading(point) titles a tooltip.
// A click calls onPick(point).
function addChart(
  parent,
  { x, y, series, heading, describe = tooltipLine, mode = "index", tall, onPick, ...card },
) {
  const box = addCard(parent, card);
  const datasets = series.flat().filter(Boolean);
  const tooltip = {
    position: "nearest",
    boxPadding: 4,
    filter: (item) => item.dataset.label && isKnown(item.raw.y),
    callbacks: { title: ([item]) => (item ? heading(item.raw) : ""), label: describe },
  };
  const options = {
    scales: { x, y },
    interaction: { mode, intersect: false },
    plugins: { tooltip },
    onClick: (_, [item]) => item && onPick?.(datasets[item.datasetIndex].data[item.index]),
  };
  const chart = addCanvas(box, { type: "line", data: { datasets }, options }, tall);
  if (datasets.length > 1) box.append(legend(chart));
  return box;
}

// Series with one value a slot, drawn as steps.
function addSlotChart(parent, clock, { series, ...rest }) {
  const places = [0, ...indices(clock.slots).map((slot) => slot + 0.5), clock.slots];
  const stepped = (dataset) => ({
    ...dataset,
    stepped: "middle",
    data: places.map((x) => ({ x, y: dataset.data[clock.slotAt(x)] })),
  });
  return addChart(parent, {
    x: clock.axis(),
    series: series.flat().filter(Boolean).map(stepped),
    heading: ({ x }) => clock.slotName(clock.slotAt(x)),
    ...rest,
  });
}

const points = (values, first = 0) => values.map((y, index) => ({ x: first + index, y }));

// An axis whose places are the indices of these dates.
function dayAxis(title, days) {
  const isByMonth = days.length > 200;
  const format = isByMonth ? (day) => longDate(day).replace(/^\d+ /, "") : dayAndMonth;
  const startsMonth = (at) => at > 0 && days[at].slice(5, 7) !== days[at - 1].slice(5, 7);
  const round = indices(days.length).filter((place) => !isByMonth || startsMonth(place));
  return axis(title, {
    min: -0.5,
    max: days.length - 0.5,
    offset: false,
    grid: { display: false },
    afterBuildTicks: (scale) => {
      const step = Math.ceil(round.length / clamp(Math.floor(scale.chart.width / 90), 2, 8));
      scale.ticks = round.filter((_, at) => at % step === 0).map((value) => ({ value }));
    },
    ticks: { maxRotation: 0, callback: (place) => format(days[place]) },
  });
}

function bars(label, data, colour, more) {
  const widths = {
    grouped: false,
    categoryPercentage: 1,
    barPercentage: data.length > 120 ? 1 : 0.86,
  };
  return { type: "bar", label, data, backgroundColor: colour, order: 1, ...widths, ...more };
}

// A picture that draw(context, area) paints, with Chart.js's axes, sizing and pointer. Under it
// stands read(x, y, area), about the place that the pointer or a finger is on.
function addPicture(card, { scales = {}, draw, read, hint }) {
  const readout = element("p.readout", hint);
  const painter = {
    id: "painter",
    afterDraw: ({ ctx, chartArea }) => {
      ctx.save();
      draw(ctx, chartArea);
      ctx.restore();
    },
    afterEvent: ({ chartArea }, { event, inChartArea }) => {
      readout.textContent = (inChartArea && read(event.x, event.y, chartArea)) || hint;
    },
  };
  const chart = addCanvas(card, { type: "line", options: { scales }, plugins: [painter] }, true);
  card.append(readout);
  return chart;
}
