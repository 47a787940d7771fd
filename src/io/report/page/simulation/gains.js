// How the gain came about: over the days, the periods and the homes.

const gainsOver = (strategy, baseline) =>
  strategy.gains.map((gain, day) => gain - baseline.gains[day]);

function runningTotal(values) {
  let total = 0;
  return values.map((value) => (total += value));
}

function addGainCharts(cards, baseline, run, { days }, dayPicker) {
  const byDay = () => ({
    x: dayAxis("Day", days),
    heading: ({ x }) => longDate(days[x]),
    describe: ({ dataset, parsed }) => `${dataset.label}: ${signedMoney(parsed.y)}`,
    onPick: ({ x }) => dayPicker.open(x),
  });
  addChart(cards, {
    ...byDay(),
    title: "The running gain",
    note: `Each strategy against ${inSentence(baseline)}, by the end of each day.`,
    y: valueAxis("Gain so far (currency)", { beginAtZero: true }),
    tall: true,
    series: run.strategies.filter((strategy) => strategy !== baseline).map((strategy) =>
      comparedLine(strategy, points(runningTotal(gainsOver(strategy, baseline))), {
        pointRadius: days.length > 20 ? 0 : 2.5,
        hidden: strategy.name === "no_battery",
      })
    ),
  });
  const gains = points(gainsOver(strategyOf(run, "sunflock"), baseline));
  const part = (isKept) => gains.map(({ x, y }) => ({ x, y: isKept(y) ? y : null }));
  addChart(cards, {
    ...byDay(),
    title: "Each day’s gain",
    note: `sunflock against ${inSentence(baseline)}. Click a day to open it.`,
    y: valueAxis("Gain (currency/day)", { beginAtZero: true }),
    series: [
      bars("Gain", part((gain) => gain >= 0), COLOURS.blue, { minBarLength: 2 }),
      bars("Loss", part((gain) => gain < 0), COLOURS.vermilion, { minBarLength: 2 }),
    ],
  });
}

function addNamedDays(section, title, named, run, { days }, dayPicker) {
  const columns = ["sunflock", "trigger", "daily_plan"].map((name) => strategyOf(run, name));
  const row = (day) => {
    const link = element("button.link", longDate(days[day]));
    link.addEventListener("click", () => dayPicker.open(day));
    return [link, ...columns.map(({ gains }) => signedMoney(gains[day]))];
  };
  addCard(
    section,
    { title, note: "Gain over self-consumption", half: true },
    table(["", ...columns.map(({ label }) => label)], named.map(row)),
  );
}

function addPeriods(section, { periods, periodCount, strategies }, { days }) {
  const columns = strategies.filter(({ name }) => name !== "self_consumption");
  let end = 0;
  const row = (period) => {
    const first = end;
    end += period.days;
    return [
      `${longDate(days[first])} to ${longDate(days[end - 1])}`,
      wholePercent(period.capture),
      ...columns.map(({ gains }) => signedMoney(sum(gains.slice(first, end)))),
    ];
  };
  const note = "Gain over self-consumption. Each period starts from the case’s stored energy." +
    (periods.length < periodCount ? " periods.csv has the later ones." : "");
  const headings = ["", "sunflock’s capture", ...columns.map(({ label }) => label)];
  addCard(section, { title: "Each period", note }, table(headings, periods.map(row)));
}

function showGains(run, simulation, dayPicker) {
  const section = addSection("Gain", { title: "The gain, day by day" });
  const [own, ...baselines] = run.strategies;
  addPickedCards(
    section,
    "Against",
    baselines.map((baseline) => ({ text: baseline.label, value: baseline })),
    (cards, baseline) => addGainCharts(cards, baseline, run, simulation, dayPicker),
    baselines.indexOf(strategyOf(run, "self_consumption")),
  );
  if (simulation.days.length >= 2 * own.bestDays.length) {
    addNamedDays(section, "The best days", own.bestDays, run, simulation, dayPicker);
    addNamedDays(section, "The worst days", own.worstDays, run, simulation, dayPicker);
  }
  if (run.periodCount > 1) addPeriods(section, run, simulation);
}

function showHomeGains({ homes, homeCount, losingHomes }) {
  const gains = homes.map(({ gainPerYear }) => gainPerYear);
  const section = addSection("Homes", {
    title: "The homes",
    lead: `A home would have gained ${rangeText([gains.at(-1), gains[0]], amount)} a year over ` +
      `self-consumption, and ${losingHomes > 0 ? fixed(losingHomes, 0) : "none"} would have ` +
      "lost. That counts its bill and its wholesale energy together, however the gain is shared.",
  });
  addChart(section, {
    title: "Each home’s gain",
    note: homes.length < homeCount && `An even sample of ${homes.length}. homes.csv has them all.`,
    x: axis("Homes, from the highest gain", {
      min: -0.5,
      max: homes.length - 0.5,
      offset: false,
      grid: { display: false },
      afterBuildTicks: (scale) => {
        const room = Math.floor(scale.chart.width / 60);
        scale.ticks = homes.length > room ? [] : homes.map((_, value) => ({ value }));
      },
      ticks: { maxRotation: 0, callback: (at) => homes[at].id.replace(/(?<=^.{7}).{2,}/su, "…") },
    }),
    y: valueAxis("Gain (currency/year)", { beginAtZero: true }),
    series: [bars("Gain a year", points(gains), COLOURS.blue)],
    heading: ({ x }) => `${homes[x].id}, with ${amount(homes[x].batteryKwh)} kWh`,
    describe: ({ parsed }) => `${signedMoney(parsed.y)} a year`,
  });
}
