// The bid, the prices that it faces, and what it would have cost on each day of history.

// A limit far from the series would only flatten the chart.
function limitIfNear(label, limitKw, powerKw) {
  const reach = 1.6 * most(powerKw.map(Math.abs));
  return limitKw?.some((limit) => isKnown(limit) && Math.abs(limit) <= reach) &&
    limitLine(label, limitKw);
}

function addBidChart(section, { bid, settlement }, clock) {
  addSlotChart(section, clock, {
    title: "The bid",
    note: (bid.isOfHomes ? "The sum of the homes’ meters." : "Power at the head of the feeder.") +
      " Above zero the fleet buys, and below it sells.",
    y: valueAxis("Power (kW)", { beginAtZero: true }),
    series: [
      area("Bid", bid.portKw, COLOURS.blue, {
        borderWidth: 2,
        backgroundColor: faded(COLOURS.blue, 0.16),
      }),
      line("If homes planned alone", settlement?.portAloneKw, COLOURS.grey, {
        borderWidth: 1.5,
        borderDash: DOTTED,
      }),
      line("The bid already made", bid.madeKw, COLOURS.orange, { borderDash: DASHED }),
      limitIfNear("Import limit", bid.importLimitKw, bid.portKw),
      limitIfNear("Export limit", negated(bid.exportLimitKw), bid.portKw),
    ],
  });
}

function addPriceChart(section, { bid, history }, clock) {
  const days = rowsOf(history.prices, clock.slots);
  const sorted = indices(clock.slots).map((slot) =>
    days.map((day) => day[slot]).sort((a, b) => a - b)
  );
  const level = (share) => sorted.map((prices) => quantile(prices, share));
  const weighting = history.riskWeight > 0 ? ", with the costliest days’ extra weight added" : "";
  addSlotChart(section, clock, {
    title: "Wholesale prices",
    note: "The risk score values the bid at the mean price that hurts it most, within the " +
      `radius of the history${weighting}. A single day’s prices can be worse.`,
    y: valueAxis("Price (currency/kWh)"),
    series: [
      line("In the risk score", bid.worstPrice, COLOURS.vermilion),
      line("Mean", bid.meanPrice, COLOURS.ink),
      band("Middle 50% of days", level(0.25), level(0.75), COLOURS.sky, 0.45),
      band("Middle 90% of days", level(0.05), level(0.95), COLOURS.sky),
    ],
  });
}

function addDailyCostChart(section, { history, summary }) {
  const { costs, days, tail, tailCost } = history;
  const ranked = indices(costs.length).sort((a, b) => costs[b] - costs[a]);
  const tailDays = new Set(ranked.slice(0, Math.ceil(tail * costs.length - 1e-9)));
  const costsWhere = (inTail) =>
    points(costs.map((cost, day) => (tailDays.has(day) === inTail ? cost : null)));
  const level = (value) => points(costs.map(() => value));

  // One day of great profit would flatten the rest, and it is the costly days that matter.
  const [highest, low] = [0, 0.97].map((share) =>
    costs[ranked[Math.ceil(share * (costs.length - 1))]]
  );
  const floor = Math.min(low - (highest - low) / 2, summary.expectedMarketCost, 0);
  const cutOff = costs.filter((cost) => cost < floor).length;
  const cutNote = ` The axis cuts off ${counted(cutOff, "day")} of profit, ` +
    `the best at ${money(history.lowestCost)}.`;
  addChart(section, {
    title: "What this bid would have cost on each day of history",
    note: `The mean is ${money(summary.expectedMarketCost)}. ` +
      `The costliest ${percent(tail)} of days average ${money(tailCost)}, ` +
      `and the worst, ${longDate(days[ranked[0]])}, ` +
      `costs ${money(history.highestCost)}.${cutOff > 0 ? cutNote : ""}`,
    x: dayAxis("Day of history", days),
    y: valueAxis("Market cost (currency)", cutOff > 0 && { min: floor }),
    series: [
      bars("Other days", costsWhere(false), COLOURS.sky),
      bars(`The tail: the costliest ${percent(tail)}`, costsWhere(true), COLOURS.vermilion),
      line("Mean", level(summary.expectedMarketCost), COLOURS.ink, { borderWidth: 1.5 }),
      line("Mean of the tail (CVaR)", level(tailCost), COLOURS.ink, {
        borderWidth: 1.5,
        borderDash: DASHED,
      }),
    ],
    heading: ({ x }) => longDate(days[x]),
  });
}

function showMarket(plan, clock) {
  const traded = (sign) =>
    amount(clock.energy(plan.bid.portKw.map((kw) => Math.max(sign * kw, 0))));
  const section = addSection("Market", {
    title: "The bid and the market",
    lead: `The fleet buys ${traded(1)} kWh and sells ${traded(-1)} kWh, planned against ` +
      `${counted(plan.history.days.length, "day")} of prices.`,
  });
  addBidChart(section, plan, clock);
  addPriceChart(section, plan, clock);
  addDailyCostChart(section, plan);
}
