// Each day planned from its past alone and settled at its real prices, beside four baselines.

const STRATEGY_STYLES = {
  plan: { colour: COLOURS.blue },
  alone: { colour: COLOURS.grey, borderDash: DOTTED },
  mean_price: { colour: COLOURS.orange },
  radius_0: { colour: COLOURS.purple, borderDash: DASHED },
  perfect_foresight: { colour: COLOURS.green, borderDash: DASHED },
};

function strategyLine(strategy, data, more) {
  const { colour, ...style } = STRATEGY_STYLES[strategy.name];
  return strategy.days > 0 && line(strategy.label, data, colour, { ...style, ...more });
}

function backtestInWords({ strategies, tail }) {
  const [plan, alone] = strategies;
  const error = isKnown(alone.extraCostError)
    ? ` (standard error ${money(alone.extraCostError)})`
    : "";
  const comparison = alone.days > 0
    ? `, ${money(Math.abs(alone.extraCost))} ${alone.extraCost < 0 ? "more" : "less"} than ` +
      `if every home had planned alone${error}`
    : "";
  const breach = alone.daysBreakingLimits > 0
    ? ` Alone, the homes would have broken a limit on ${counted(alone.daysBreakingLimits, "day")}.`
    : "";
  return (
    `At the real prices the plans cost ${money(plan.cost.mean)} a day${comparison}. ` +
    `The costliest ${percent(tail)} of days averaged ${money(plan.cost.tail)}.${breach}`
  );
}

const LEFT_OUT_OF_A_BACKTEST =
  "Only the prices are real. The forecast load and sun are taken as what happened, each battery " +
  "starts every day afresh, and no day is re-planned, so these are not a fleet’s earnings. " +
  "“sunflock simulate” leaves none of that out.";

function addBacktestTiles(section, { strategies, shortfallRate, shortfallRisk }) {
  const [plan, alone] = strategies;
  addTiles(section, [
    ["Mean cost a day", money(plan.cost.mean), "Bills, wear and the market"],
    ["Worst day", money(plan.cost.worst), longDate(plan.cost.worstDay)],
    alone.days > 0 &&
    [
      "Gain over planning alone",
      money(alone.extraCost * alone.days),
      `Over ${counted(alone.days, "day")}`,
    ],
    isKnown(shortfallRate) &&
    [
      "Solar short of the margin",
      percent(shortfallRate),
      `Of unseen samples; ${percent(shortfallRisk)} allowed`,
    ],
  ]);
}

function addStrategyTable(section, { strategies, tail }) {
  const row = ({ name, label, days, cost, extraCost, extraCostError, daysBreakingLimits }) => {
    if (days === 0) return [label, "0", "–", "–", "–", "–", "–"];
    const extra = money(extraCost) + (isKnown(extraCostError) ? ` ± ${money(extraCostError)}` : "");
    const costs = [cost.mean, cost.tail, cost.worst].map(money);
    const cells = [
      label,
      fixed(days, 0),
      ...costs,
      name === "plan" ? "" : extra,
      fixed(daysBreakingLimits, 0),
    ];
    return name === "plan" ? strong(cells) : cells;
  };
  const headings = [
    "",
    "Days",
    "Mean",
    `Costliest ${percent(tail)}`,
    "Worst",
    "Against this plan",
    "Days past a limit",
  ];
  const note =
    "Cost a day, ± one standard error. Mean price plans without regard to risk, radius 0 " +
    "trusts the history as it is, and perfect foresight knows the day’s prices.";
  addCard(
    section,
    { title: "The plan beside its baselines", note },
    table(headings, strategies.map(row)),
  );
}

function showBacktestAnswer(backtest) {
  const { days, failedDays, failures, strategies } = backtest;
  const section = addSection("Answer");
  const hasDays = strategies[0].days > 0;
  const headline = failedDays === 0
    ? "Every day’s plan met every limit"
    : `${fixed(failedDays, 0)} of ${counted(days.length, "day")} failed`;
  const words = hasDays ? [backtestInWords(backtest), LEFT_OUT_OF_A_BACKTEST] : [];
  addVerdict(section, failedDays === 0, headline, ...words);
  if (hasDays) {
    addBacktestTiles(section, backtest);
    addStrategyTable(section, backtest);
  }
  if (failedDays > 0) {
    const item = ({ day, cause }) => [element("strong", `${longDate(day)}. `), sentence(cause)];
    const card = {
      title: "Days that failed",
      note: "They count in none of the figures.",
      kind: "warnings",
    };
    addCard(section, card, bullets(failures.map(item), failedDays));
  }
  const breaches = strategies.flatMap(({ label, breaches: own }) =>
    own.map(({ first, times }) => [
      element("strong", `${label}, on ${counted(times, "day")}. `),
      sentence(first),
    ])
  );
  if (breaches.length > 0) {
    addCard(
      section,
      { title: "Limits that a baseline breaks", note: "The first time of each." },
      bullets(breaches),
    );
  }
  addStudyWarnings(section, backtest);
}

function showBacktestCosts({ days, strategies, tail }) {
  const [plan, ...baselines] = strategies;
  const section = addSection("Costs", { title: "Cost, day by day" });
  const byDay = () => ({ x: dayAxis("Day", days), heading: ({ x }) => longDate(days[x]) });
  const dots = { pointRadius: days.length > 40 ? 0 : 2.5 };

  const runningSaving = ({ costs }) => {
    let total = 0;
    return costs.map((cost, day) => (total += isKnown(cost) ? cost - plan.costs[day] : 0));
  };
  addChart(section, {
    ...byDay(),
    title: "What this plan has saved against each baseline",
    note: "A running total. Below zero, the baseline has been the cheaper.",
    y: valueAxis("Saving so far (currency)", { beginAtZero: true }),
    series: baselines.map((baseline) =>
      strategyLine(baseline, points(runningSaving(baseline)), dots)
    ),
  });
  addChart(section, {
    ...byDay(),
    title: "Each day’s cost",
    half: true,
    y: valueAxis("Cost (currency/day)"),
    series: strategies.map((strategy, at) =>
      strategyLine(strategy, points(strategy.costs), { ...dots, borderWidth: 1.5, hidden: at > 1 })
    ),
  });
  const tailDays = Math.max(Math.ceil(tail * plan.days), Math.min(plan.days, 5));
  const costliest = ({ costs }) => costs.filter(isKnown).sort((a, b) => b - a).slice(0, tailDays);
  addChart(section, {
    title: `Each strategy’s costliest ${counted(tailDays, "day")}`,
    half: true,
    x: axis("Rank, from the costliest day", { min: 1, ticks: { precision: 0 } }),
    y: valueAxis("Cost (currency/day)"),
    series: strategies.map((strategy) =>
      strategyLine(strategy, points(costliest(strategy), 1), { pointRadius: 2, clip: 8 })
    ),
    heading: ({ x }) => `Rank ${x}`,
  });
}

function showBacktestDays({ days, details, strategies }) {
  const addDay = (cards, { stamps, realPrice, bids }) => {
    const clock = new Clock(stamps);
    addSlotChart(cards, clock, {
      title: "The bids",
      y: valueAxis("Power (kW)", { beginAtZero: true }),
      series: strategies.map((strategy, at) =>
        strategyLine(strategy, bids[at].portKw, {
          hidden: ["mean_price", "radius_0"].includes(strategy.name),
        })
      ),
    });
    addSlotChart(cards, clock, {
      title: "The real price",
      y: valueAxis("Price (currency/kWh)", { beginAtZero: true }),
      series: [line("Real price", realPrice, COLOURS.ink)],
    });
  };
  const choices = details.map((day) => ({
    text: `${longDate(days[day.index])} (cost ${money(day.cost)})`,
    value: day,
  }));
  const lead = details.length < strategies[0].days &&
    "The list holds the costliest days and an even sample.";
  const first = details.indexOf(leastBy(details, (day) => -day.cost));
  addPickedCards(addSection("Days", { title: "One day", lead }), "Day", choices, addDay, first);
}

function showBacktest(backtest) {
  const { days, bidTime } = backtest;
  showHeading(
    `Backtest from ${longDate(days[0])} to ${longDate(days.at(-1))}`,
    `${counted(days.length, "day")}, each planned from what was known at ${bidTime} the day before`,
  );
  showBacktestAnswer(backtest);
  if (backtest.details.length === 0) return;
  showBacktestCosts(backtest);
  showBacktestDays(backtest);
}
