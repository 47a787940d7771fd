// How good the forecasts were, and what the figures rest on.

const FORECAST_QUANTITIES = {
  price_per_kwh: ["Price", "currency/kWh"],
  load_kw: ["A home’s load", "kW"],
  pv_kw: ["A home’s solar", "kW"],
};

function showForecastErrors({ forecasts }) {
  const scored = forecasts.filter(({ error }) => isKnown(error));
  if (scored.length === 0) return;
  const leads = [...new Set(scored.map(({ hoursAhead }) => hoursAhead))];
  const row = (quantity) => {
    const [label, unit] = FORECAST_QUANTITIES[quantity] ?? [quantity, ""];
    const cell = (hours) => {
      const found = scored.find((one) => one.quantity === quantity && one.hoursAhead === hours);
      if (!found) return "–";
      const yesterday = element("p.note", `against ${significant(found.errorAsYesterday, 3)}`);
      return [significant(found.error, 3), yesterday];
    };
    return [[label, element("p.note", unit)], ...leads.map(cell)];
  };
  addCard(
    addSection("Forecasts", { title: "The forecasts" }),
    {
      title: "Mean absolute error",
      note: "Of the forecasts that sunflock ran on, against that of “the same as yesterday”.",
    },
    table(
      ["", ...leads.map((hours) => `${significant(hours)} h ahead`)],
      [...new Set(scored.map(({ quantity }) => quantity))].map(row),
    ),
  );
}

function showMethod(run, simulation) {
  const heard = run.delayIntervals > 0
    ? `${counted(run.delayIntervals, "interval")} late`
    : "as its interval began";
  const section = addSection("Method", { title: "What these figures rest on" });
  const counts = [
    "Prices, load and sun are those of the case’s histories. sunflock was shown only the past.",
    `Each home heard each price ${heard}, and its battery carried its energy from day to day.`,
    "Every strategy paid the same tariffs, wholesale prices, losses and wear.",
    `The trigger is the best of ${counted(run.triggersTried, "price")}, chosen afterwards.`,
    `A ${intervalName(simulation)} comes from drawing runs of these days again. It cannot ` +
    "show a kind of day that they lack.",
  ];
  const omitted = [
    "The fleet does not move the price, and every home obeys at once.",
    "The equipment’s price, fees, and other markets such as frequency control are not counted.",
    "The baselines heed each home’s own limits, and only the daily plan knows of a feeder.",
    "Energy left in the batteries at the end counts for nothing.",
  ];
  addCard(section, { title: "What is counted", half: true }, bullets(counts));
  addCard(section, { title: "What is left out", half: true }, bullets(omitted));
}
