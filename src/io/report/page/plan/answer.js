// The answer in words, before any chart.

const HEADLINES = {
  optimal: "Optimal: the plan meets every limit",
  feasible: "Feasible: the plan meets every limit",
  infeasible: "Infeasible: no plan can meet the limits",
  not_converged: "Not converged: no plan within the limits was found",
};

const expectedCost = (summary) => summary.bills + summary.wear + summary.expectedMarketCost;

function proofInWords({ gap, boundIsGlobal }) {
  if (!isKnown(gap)) return "The search gave no bound on how much cheaper a plan could be.";
  if (gap > 0.05) {
    return `It is the best that was found, but the gap to a lower bound is ${percent(gap, 2)}.`;
  }
  const within = gap < 1e-6 ? "0.0001%" : percent(gap, 2);
  return boundIsGlobal
    ? `It is proven to be within ${within} of the best possible.`
    : `It is within ${within} of the best plan near it. A better one may lie elsewhere.`;
}

function gainInWords({ gain }) {
  const comparison = money(Math.abs(gain)) === money(0)
    ? "the same as"
    : `${money(Math.abs(gain))} ${gain > 0 ? "less" : "more"} than`;
  return `, which is ${comparison} if every home planned alone`;
}

function addPlanVerdict(section, { summary, settlement }) {
  const headline = HEADLINES[summary.status];
  if (["optimal", "feasible"].includes(summary.status)) {
    const gain = settlement ? gainInWords(settlement) : "";
    const breach = settlement?.aloneBreaks.length > 0 ? " Alone, they would break a limit." : "";
    const cost = `It is expected to cost ${money(expectedCost(summary))}${gain}.${breach} ` +
      `Its risk score, which the plan minimises, is ${money(summary.objective)}.`;
    addVerdict(section, true, headline, `${cost} ${proofInWords(summary)}`);
  } else {
    const caution =
      "Shown below is the plan that breaks the limits least. Do not run it as it stands.";
    addVerdict(section, false, headline, sentence(summary.cause), summary.hasPlan && caution);
  }
}

function addPlanTiles(section, { summary, settlement, bid }) {
  const [lowestKw, highestKw] = [least(bid.portKw), most(bid.portKw)];
  const homesCosts = summary.wear > 0 ? "Bills, wear" : "Bills";
  const riskInWords = (fall) => `Risk ${fall < 0 ? "rises" : "falls"} by ${money(Math.abs(fall))}`;
  addTiles(section, [
    ["Expected cost", money(expectedCost(summary)), `${homesCosts} and the market at mean prices`],
    ["Risk score", money(summary.objective), "Cost plus risk. A single day can cost more."],
    settlement &&
    ["Gain over planning alone", money(settlement.gain), riskInWords(settlement.riskReduction)],
    [
      "Peak import",
      `${amount(Math.max(highestKw, 0))} kW`,
      lowestKw < 0 ? `Peak export ${amount(-lowestKw)} kW` : "No export at the port",
    ],
  ]);
}

function paymentsInWords({ payments, losses }) {
  if (money(payments) === money(0)) return "Homes are paid nothing: none is worse off than alone.";
  const parts = isKnown(losses)
    ? `${money(losses)} to make good what any loses against planning alone, and ` +
      `${money(Math.max(payments - losses, 0))} as their share of the gain`
    : "what any loses against planning alone, and their share of any gain that is left";
  return `Homes are paid ${money(payments)}: ${parts}.`;
}

function addCostTable(section, { summary, settlement: alone }) {
  const row = (label, planned, ifAlone) => {
    const figures = alone ? [planned, ifAlone, ifAlone - planned] : [planned];
    return [label, ...figures.map(money)];
  };
  const billsAlone = alone?.billsAlone;
  const hasWear = summary.wear > 0;
  const rows = [
    row(
      hasWear ? "Homes’ bills and wear" : "Homes’ bills",
      summary.bills + summary.wear,
      billsAlone,
    ),
    hasWear && row("of which battery wear", summary.wear),
    row("Market, at mean prices", summary.expectedMarketCost, alone?.expectedMarketCostAlone),
    strong(
      row("Expected cost", expectedCost(summary), billsAlone + alone?.expectedMarketCostAlone),
    ),
    row(
      "Market risk",
      summary.marketCost - summary.expectedMarketCost,
      alone?.marketCostAlone - alone?.expectedMarketCostAlone,
    ),
    summary.deviationCost > 0 && row("Leaving the bid made", summary.deviationCost, 0),
    strong(row("Risk score", summary.objective, billsAlone + alone?.marketCostAlone)),
  ];
  const headings = ["", "This plan", ...(alone ? ["Homes alone", "Saving"] : [])];
  const card = addCard(section, { title: "Costs", half: true }, table(headings, rows));
  if (!alone) return;
  const left = alone.aggregatorGain;
  const share = `${left < 0 ? "loses" : "keeps"} ${money(Math.abs(left))}`;
  card.append(element("p.note", `${paymentsInWords(alone)} The aggregator ${share}.`));
}

function addLimits(section, { limits, settlement }) {
  const item = ({ broken, slots, description }) => [
    element("strong", broken ? "Broken. " : `Binds in ${counted(slots, "slot")}. `),
    sentence(description),
  ];
  const binding = limits.filter((limit) => limit.binds);
  const card = addCard(section, { title: "Limits", half: true });
  if (limits.length === 0) {
    card.append(element("p", "The case sets no limit on the feeder or its port."));
  } else if (binding.length === 0) {
    card.append(element("p", "None of the feeder’s limits binds. The tightest readings are:"));
    card.append(bullets(limits.map((limit) => sentence(limit.description))));
  } else {
    const tolerance = "A limit counts as met within 0.0001 pu, or 0.01% of a rating or a power.";
    card.append(bullets(binding.map(item)), element("p.note", tolerance));
  }
  if (settlement?.aloneBreaks.length > 0) {
    card.append(
      element("p", "If every home planned alone:"),
      bullets(settlement.aloneBreaks.map(sentence)),
    );
  }
}

function showAnswer(plan) {
  const section = addSection("Answer");
  addPlanVerdict(section, plan);
  if (plan.summary.hasPlan) {
    addPlanTiles(section, plan);
    addCostTable(section, plan);
    addLimits(section, plan);
  }
  addWarnings(section, plan);
}
