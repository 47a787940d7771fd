// One plan for each combination of some keys' values.

const COST_AXIS = "Cost (currency)";

const SWEEP_MEASURES = [
  { name: "Expected cost", axis: COST_AXIS, of: (point) => point.bills + point.expectedMarketCost },
  {
    name: "Cost on the tail’s days",
    axis: COST_AXIS,
    of: (point) => point.bills + point.tailMarketCost,
  },
  { name: "Objective", axis: COST_AXIS, of: (point) => point.objective },
  { name: "Bills and wear", axis: COST_AXIS, of: (point) => point.bills },
  { name: "Gain over planning alone", axis: "Gain (currency)", of: (point) => point.gain },
  { name: "Solar margin", axis: "Margin (% of the forecast)", of: (point) => 100 * point.margin },
  { name: "Lowest voltage", axis: "Voltage (pu)", of: (point) => point.minPu, places: 4 },
  { name: "Highest voltage", axis: "Voltage (pu)", of: (point) => point.maxPu, places: 4 },
  { name: "Losses", axis: "Energy (kWh)", of: (point) => point.lossesKwh },
  {
    name: "Highest loading",
    axis: "Loading (% of the rating)",
    of: (point) => (point.maxLoading === null ? null : 100 * point.maxLoading),
    places: 1,
  },
  { name: "Mean envelope", axis: "Width (kW)", of: (point) => point.meanEnvelopeKw },
  { name: "Narrowest envelope", axis: "Width (kW)", of: (point) => point.narrowestEnvelopeKw },
  { name: "Off the bid made", axis: "Energy (kWh)", of: (point) => point.deviationKwh },
  { name: "Rounds", axis: "Rounds", of: (point) => point.rounds, places: 0 },
];
const [EXPECTED_COST, TAIL_COST] = SWEEP_MEASURES;

// Some measures need ratings, envelopes or a re-plan.
const measuresOf = (all) =>
  SWEEP_MEASURES.filter((measure) => all.some((point) => Number.isFinite(measure.of(point))));

const settingsInWords = (keys, values) =>
  keys.map((key, at) => `${key} = ${values[at]}`).join(", ");

// The points that differ only in the key at `along`, for as many such families as have a colour.
function sweepFamilies({ keys, points: all }, along) {
  const others = (list) => list.filter((_, at) => at !== along);
  const families = new Map();
  for (const point of all) {
    const label = settingsInWords(others(keys), others(point.values)) || "Plans";
    if (!families.has(label)) families.set(label, []);
    families.get(label).push(point);
  }
  const shown = spread([...families], SERIES_COLOURS.length);
  return {
    shown,
    note: shown.length < families.size && `${shown.length} of ${families.size} series are drawn.`,
  };
}

function familyLines({ shown }, place) {
  const shapes = ["circle", "rect", "triangle", "rectRot"];
  return shown.map(([label, members], at) =>
    line(label, members.map((point) => ({ ...place(point), point })), SERIES_COLOURS[at], {
      pointRadius: members.length > 60 ? 1 : 4,
      pointStyle: shapes[at % shapes.length],
      clip: 8,
    })
  );
}

function showSweepAnswer(sweep, planned) {
  const section = addSection("Answer");
  const failed = sweep.count - sweep.succeeded;
  const best = (measure) => leastBy(planned, measure.of);
  const where = (measure) => {
    const point = best(measure);
    const isRepeat = measure !== EXPECTED_COST && point === best(EXPECTED_COST);
    const settings = isRepeat ? "the same settings" : settingsInWords(sweep.keys, point.values);
    return `${money(measure.of(point))}, with ${settings}`;
  };
  addVerdict(
    section,
    failed === 0,
    failed === 0
      ? "Every plan meets every limit"
      : `${fixed(failed, 0)} of ${counted(sweep.count, "plan")} failed`,
    planned.length > 0 &&
      `The lowest expected cost is ${where(EXPECTED_COST)}. ` +
        `On the costliest days of history, the tail, the lowest is ${where(TAIL_COST)}.`,
  );
  if (failed > 0) {
    const failures = sweep.points.filter((point) => !point.succeeded).slice(0, 20);
    const item = (point) => [
      element("strong", `${settingsInWords(sweep.keys, point.values)}. `),
      sentence(point.cause),
    ];
    addCard(
      section,
      { title: "Plans that failed", kind: "warnings" },
      bullets(failures.map(item), failed),
    );
  }
  addStudyWarnings(section, sweep);
}

function showSweepEffects(sweep) {
  const valuesOf = (at) => [...new Set(sweep.points.map((point) => point.values[at]))];
  const along = leastBy(indices(sweep.keys.length), (at) => -valuesOf(at).length);
  const families = sweepFamilies(sweep, along);
  const labels = valuesOf(along);
  const ticks = { callback: (at) => labels[at].replace(/^(.{6}).{2,}(.{7})$/u, "$1…$2") };
  const value = (point, measure) => (point.succeeded ? measure.of(point) : null);
  const common = {
    mode: "nearest",
    heading: ({ point }) => settingsInWords(sweep.keys, point.values),
  };

  const section = addSection("Effects", { title: "What the settings change", lead: families.note });
  const addMeasure = (cards, measure) =>
    addChart(cards, {
      ...common,
      title: measure.name,
      x: axis(sweep.keys[along], { type: "category", labels, ticks, offset: true }),
      y: valueAxis(measure.axis),
      series: familyLines(
        families,
        (point) => ({ x: point.values[along], y: value(point, measure) }),
      ),
      describe: ({ parsed }) => `${measure.name}: ${fixed(parsed.y, measure.places ?? 2)}`,
    });
  const choices = measuresOf(sweep.points).map((value) => ({ text: value.name, value }));
  addPickedCards(section, "Show", choices, addMeasure);
  addChart(section, {
    ...common,
    title: "Expected cost against risk",
    note: "Each point is a plan, and the lower left is better. Both costs include the bills.",
    x: axis("Expected cost (currency)", { grace: "3%" }),
    y: valueAxis("Cost on the tail’s days (currency)"),
    series: familyLines(
      families,
      (point) => ({ x: value(point, EXPECTED_COST), y: value(point, TAIL_COST) }),
    ),
    describe: ({ parsed }) => `Expected ${money(parsed.x)}, in the tail ${money(parsed.y)}`,
  });
}

function showSweepBids({ keys, points: all, bids }) {
  const label = ({ values, succeeded }) =>
    settingsInWords(keys, values) + (succeeded ? "" : " (breaks a limit)");
  const labels = new Map(all.map((point) => [point.index, label(point)]));
  const failed = new Set(all.filter((point) => !point.succeeded).map((point) => point.index));
  const first = bids.find((bid) => !failed.has(bid.index)) ?? bids[0];
  const addBids = (cards, bid) => {
    const isComparable = bid !== first && String(bid.stamps) === String(first.stamps);
    addSlotChart(cards, new Clock(bid.stamps), {
      title: `The bid with ${labels.get(bid.index)}`,
      y: valueAxis("Power (kW)", { beginAtZero: true }),
      series: [
        line("This plan", bid.portKw, COLOURS.blue),
        isComparable && area(`With ${labels.get(first.index)}`, first.portKw, COLOURS.grey),
      ],
    });
  };
  const choices = bids.map((bid) => ({ text: labels.get(bid.index), value: bid }));
  addPickedCards(
    addSection("Bids", { title: "The bids" }),
    "Plan",
    choices,
    addBids,
    bids.length - 1,
  );
}

function showSweepTable({ keys, points: all, count }) {
  const lead = all.length < count &&
    `${fixed(all.length, 0)} of the ${counted(count, "plan")} are listed.`;
  const section = addSection("Plans", { title: "Every plan", lead });
  const measures = measuresOf(all).filter((measure) => measure.name !== "Bills and wear");
  const row = (point) => [
    ...point.values,
    point.status.replace("_", " "),
    ...measures.map((measure) => fixed(measure.of(point), measure.places ?? 2)),
  ];
  const unit = ({ axis: title }) => title.match(/ \((pu|kWh?|%)/)?.[1];
  const heading = (measure) => measure.name + (unit(measure) ? ` (${unit(measure)})` : "");
  const breakable = (key) => key.replaceAll(".", ".\u200b");
  const headings = [...keys.map(breakable), "Status", ...measures.map(heading)];
  section.append(element("div.card", table(headings, all.map(row))));
}

function showSweep(sweep) {
  showHeading(`Sweep of ${counted(sweep.count, "plan")}`, `Varying ${sweep.keys.join(" and ")}`);
  const planned = sweep.points.filter((point) => point.succeeded);
  showSweepAnswer(sweep, planned);
  if (planned.length > 0) showSweepEffects(sweep);
  if (sweep.bids.length > 0) showSweepBids(sweep);
  showSweepTable(sweep);
}
