// One simulated day: its prices, and the fleet's power and stored energy.

// A mark gives a slot's time, and the slots up to the next mark follow on from it.
function clockOfDay({ marks, price }, slotMinutes) {
  const stamp = (slot) => {
    const mark = marks.filter((one) => one.slot <= slot).at(-1);
    const local = Date.parse(`${mark.stamp.slice(0, 19)}Z`);
    return new Date(local + (slot - mark.slot) * slotMinutes * 60000).toISOString();
  };
  return new Clock(indices(price.length).map(stamp), slotMinutes);
}

function addDayTiles(cards, day, run) {
  const gainTile = (name) => {
    const { label, gains } = strategyOf(run, name);
    return [label, signedMoney(gains[day.index]), "Over self-consumption"];
  };
  const highest = most(day.topPrice ?? day.price);
  addTiles(cards, [
    ...["sunflock", "trigger", "daily_plan"].map(gainTile),
    ["Highest price a kWh", significant(highest, 3), `${significant(1000 * highest, 3)} a MWh`],
  ]);
}

function addSimulatedDay(cards, day, run) {
  const clock = clockOfDay(day, run.slotMinutes);
  const drawn = ["sunflock", "self_consumption"].map((name) => strategyOf(run, name));
  const widths = [2.5, 1.5];
  addDayTiles(cards, day, run);
  addSlotChart(cards, clock, {
    title: "The wholesale price",
    y: valueAxis("Price (currency/kWh)", { beginAtZero: true }),
    series: [
      line("Mean of the slot", day.price, COLOURS.ink),
      area(`Highest ${counted(run.stepMinutes, "minute")}`, day.topPrice, COLOURS.vermilion, {
        fill: { target: 0 },
        backgroundColor: faded(COLOURS.vermilion, 0.3),
      }),
    ],
  });
  addSlotChart(cards, clock, {
    title: "The fleet’s power",
    note: "The lines are the sum of the meters. Below zero, the fleet exports.",
    y: valueAxis("Power (kW)", { beginAtZero: true }),
    series: [
      drawn.map((one, at) => comparedLine(one, day.gridKw[at], { borderWidth: widths[at] })),
      area("Load", day.loadKw, COLOURS.sky),
      day.sunKw.some(Boolean) && area("Solar available", negated(day.sunKw), COLOURS.orange),
    ],
  });
  if (run.batteryKwh === 0) return;
  addChart(cards, {
    title: "Stored energy",
    x: clock.axis(),
    y: valueAxis("Energy (kWh)", { beginAtZero: true, grace: "4%" }),
    series: [
      drawn.map((one, at) =>
        comparedLine(one, points(day.storedKwh[at], 1), { borderWidth: widths[at] })
      ),
      limitLine("Capacity", points(day.price.map(() => run.batteryKwh), 1)),
    ],
    heading: ({ x }) => `At ${clock.time(x)}`,
  });
}

function showSimulatedDays(run, { days }, dayPicker) {
  const { details } = run;
  const { gains, bestDays } = strategyOf(run, "sunflock");
  const lead = details.length < days.length &&
    "The list holds the best and worst days, and an even sample. fleet.csv has every day.";
  const section = addSection("Days", { title: "One day", lead });
  const choices = details.map((day) => ({
    text: `${longDate(days[day.index])} (${signedMoney(gains[day.index])})`,
    value: day,
  }));
  const nearest = (index) =>
    details.indexOf(leastBy(details, (day) => Math.abs(day.index - index)));
  const show = (cards, day) => addSimulatedDay(cards, day, run);
  const select = addPickedCards(section, "Day", choices, show, nearest(bestDays[0]));
  const pick = (place) => {
    select.selectedIndex = clamp(place, 0, details.length - 1);
    select.dispatchEvent(new Event("change"));
  };
  const stepButton = (text, step) => {
    const button = element("button", text);
    button.addEventListener("click", () => pick(select.selectedIndex + step));
    return button;
  };
  const steppers = element("div.steppers", stepButton("Earlier", -1), stepButton("Later", 1));
  select.closest(".controls").append(steppers);
  dayPicker.open = (index) => {
    pick(nearest(index));
    section.scrollIntoView();
  };
}
