// What sunflock would have earned against each baseline, and at what cost in wear and limits.

function earningsInWords(run, simulation) {
  const own = strategyOf(run, "sunflock");
  const interval = own.captureInterval
    ? ` (${intervalName(simulation)}: ${rangeText(own.captureInterval, wholePercent)})`
    : "";
  const rival = leastBy(
    ["trigger", "daily_plan"].map((name) => strategyOf(run, name)),
    ({ cost }) => cost,
  );
  const [low, high] = rival.sunflockGainInterval ?? [];
  const doubt = low < 0 && high > 0 ? ", though these days are too few to tell the two apart" : "";
  return [
    isKnown(own.capture) &&
    `That is ${wholePercent(own.capture)} of what perfect foresight would have gained${interval}.`,
    `It is ${moreOrLess(rival.sunflockGain)} than the better simple rule, the ` +
    `${inSentence(rival)}${rival.name === "trigger" ? " a kWh" : ""}${doubt}.`,
    rival.daysBreakingLimits > own.daysBreakingLimits &&
    `That rule breaks a limit on ${counted(rival.daysBreakingLimits, "day")}.`,
    own.daysBreakingLimits > 0 &&
    `With sunflock, a limit was broken on ${counted(own.daysBreakingLimits, "day")}.`,
  ].filter(Boolean).join(" ");
}

// A bar for each baseline, with its interval. It is a list, so that it wraps on a phone.
function addMargins(section, run, simulation) {
  const baselines = run.strategies
    .filter(({ name }) => name !== "sunflock")
    .sort((a, b) => b.sunflockGain - a.sunflockGain);
  const ends = baselines.flatMap((one) => [0, one.sunflockGain, ...one.sunflockGainInterval ?? []]);
  const place = (value) => (100 * (value - least(ends))) / (most(ends) - least(ends) || 1);
  const stretch = (kind, from, to) => {
    const node = element(`i.${kind}`);
    node.style.left = `${place(Math.min(from, to))}%`;
    node.style.width = `${Math.abs(place(to) - place(from))}%`;
    return node;
  };
  const row = (baseline) => {
    const { name, label, sunflockGain: gain, sunflockGainInterval: interval } = baseline;
    const breach = baseline.daysBreakingLimits > 0 &&
      element("p.note.breach", `Breaks a limit on ${counted(baseline.daysBreakingLimits, "day")}`);
    const kind = name === "perfect_foresight" ? "ceiling" : gain < 0 ? "behind" : "ahead";
    const marks = [stretch("zero", 0, 0), stretch(kind, 0, gain)];
    if (interval) marks.push(stretch("interval", ...interval));
    const range = interval && element("p.note", rangeText(interval, amount));
    return element(
      "li",
      element("div", element("strong", label), element("p.note", COMPARED[name]?.words), breach),
      element("div.track", marks),
      element("div.margin", element("strong", signedMoney(gain)), range),
    );
  };
  const hasIntervals = baselines.some((one) => one.sunflockGainInterval);
  const note = "The baseline’s cost less sunflock’s, over all the days." +
    (hasIntervals ? ` Each line is a ${intervalName(simulation)}.` : "");
  const card = { title: "What sunflock would have earned against each baseline", note };
  addCard(section, card, element("ol.margins", baselines.map(row)));
}

function addEarningsTiles(section, run, { days }) {
  const own = strategyOf(run, "sunflock");
  const [worst] = own.worstDays;
  addTiles(section, [
    ["Gain a home and year", amount(own.gainPerHomeYear), "If the year is like these days"],
    [
      "Median day’s gain",
      signedMoney(own.medianDayGain),
      `Below zero on ${fixed(own.losingDays, 0)} of ${counted(days.length, "day")}`,
    ],
    ["Worst day’s gain", signedMoney(own.gains[worst]), longDate(days[worst])],
    isKnown(own.bestDaysShare) &&
    [
      "Best three days",
      wholePercent(own.bestDaysShare),
      `Of the gain; the rest gave ${money(own.gain * (1 - own.bestDaysShare))}`,
    ],
    isKnown(own.cycles) &&
    [
      "Cycles a day",
      fixed(own.cycles / days.length, 2),
      `${fixed(strategyOf(run, "self_consumption").cycles / days.length, 2)} in self-consumption`,
    ],
  ]);
}

function addComparedTable(section, run, simulation) {
  const row = (strategy) => {
    const cells = [
      strategy.label,
      money(strategy.cost),
      signedMoney(strategy.gain),
      wholePercent(strategy.capture),
      rangeText(strategy.captureInterval, wholePercent),
      fixed(isKnown(strategy.cycles) ? strategy.cycles / simulation.days.length : null, 2),
      fixed(strategy.curtailedKwh, 0),
      fixed(strategy.daysBreakingLimits, 0),
    ];
    return strategy.name === "sunflock" ? strong(cells) : cells;
  };
  const headings = [
    ...["", "Cost", "Gain", "Capture", intervalName(simulation)],
    ...["Cycles a day", "Curtailed kWh", "Days past a limit"],
  ];
  const note =
    "Cost is bills, wear and wholesale energy, and is negative when the fleet is paid. " +
    "Gain is over self-consumption, and capture is the share of perfect foresight’s gain.";
  const rows = [...run.strategies].sort((a, b) => a.cost - b.cost).map(row);
  addCard(section, { title: "Every strategy", note }, table(headings, rows));
}

function addBrokenLimits(section, { strategies }) {
  const items = strategies.flatMap(({ label, limits }) =>
    limits.map(({ limit, days, steps, example }) => [
      element(
        "strong",
        `${label}: ${limit.replace("_", " ")}, in ${counted(steps, "step")} on ` +
          `${counted(days, "day")}. `,
      ),
      sentence(example),
    ])
  );
  if (items.length === 0) return;
  const note = "Each with the worst step of the day that had most. limits.csv has every day.";
  addCard(section, { title: "Broken limits", note, kind: "warnings" }, bullets(items));
}

function showEarnings(run, simulation, settingName) {
  const { gain, daysBreakingLimits } = strategyOf(run, "sunflock");
  const section = addSection("Earnings", { title: settingName && `With ${settingName}` });
  addVerdict(
    section,
    gain >= 0 && daysBreakingLimits === 0,
    `With sunflock, the fleet would have earned ${moreOrLess(gain)} than by self-consumption`,
    earningsInWords(run, simulation),
  );
  addMargins(section, run, simulation);
  addEarningsTiles(section, run, simulation);
  addComparedTable(section, run, simulation);
  addBrokenLimits(section, run);
  addWarnings(section, simulation);
}
