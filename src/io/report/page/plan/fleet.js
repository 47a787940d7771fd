// The homes together, and one at a time. Both have the same series.

function addPowerChart(parent, day, clock, title) {
  const isCurtailed = day.solarKw?.some((kw, slot) =>
    day.availableKw[slot] - kw > 1e-3 * most(day.forecastKw)
  );
  addSlotChart(parent, clock, {
    title,
    half: true,
    y: valueAxis("Power (kW)", { beginAtZero: true }),
    series: [
      line("Load", day.loadKw, COLOURS.ink),
      area("Solar used", day.solarKw, COLOURS.orange),
      isCurtailed &&
      area("Solar curtailed", day.availableKw, COLOURS.purple, {
        fill: "-1",
        isDifference: true,
        backgroundColor: faded(COLOURS.purple, 0.85),
      }),
      line("Solar forecast", day.forecastKw, COLOURS.orange, {
        borderWidth: 1.5,
        borderDash: DOTTED,
      }),
    ],
  });
}

function addGridChart(parent, day, clock, title) {
  addSlotChart(parent, clock, {
    title,
    half: true,
    y: valueAxis("Power (kW)", { beginAtZero: true }),
    series: [
      line("Grid (import +)", day.gridKw, COLOURS.blue),
      area("Battery (charging +)", day.batteryKw, COLOURS.green),
      band("Operating envelope", day.envelopeMinKw, day.envelopeMaxKw, COLOURS.grey),
      limitLine("Import limit", day.importLimitKw),
      limitLine("Export limit", negated(day.exportLimitKw)),
    ],
  });
}

function addStoredChart(parent, day, clock, half) {
  const stored = [day.startKwh, ...day.storedKwh];
  const thin = { borderWidth: 1.5, borderDash: DASHED };
  addChart(parent, {
    title: "Stored energy",
    half,
    x: clock.axis(),
    y: valueAxis("Energy (kWh)", { beginAtZero: true }),
    series: [
      area("Stored", points(stored), COLOURS.green, {
        borderWidth: 2,
        backgroundColor: faded(COLOURS.green, 0.16),
      }),
      line("Capacity", points(stored.map(() => day.capacityKwh)), COLOURS.grey, thin),
      most(day.reserveKwh) > 0 &&
      limitLine("Reserve", points([day.reserveKwh[0], ...day.reserveKwh])),
    ],
    heading: ({ x }) => `At ${clock.moment(x)}`,
  });
}

function showFleet(fleet, clock) {
  const energy = (powersKw) => amount(clock.energy(powersKw));
  const less = (left, right) => left.map((kw, slot) => Math.max(kw - right[slot], 0));
  const solar = fleet.solarKw &&
    ` Of ${energy(fleet.forecastKw)} kWh of forecast solar, ${energy(fleet.solarKw)} is used, ` +
      `${energy(less(fleet.availableKw, fleet.solarKw))} is curtailed, and ` +
      `${energy(less(fleet.forecastKw, fleet.availableKw))} is held back as the margin.`;
  const section = addSection("Fleet", {
    title: "The fleet",
    lead: `${counted(fleet.count, "home")}, ${fixed(fleet.withSolar, 0)} with solar and ` +
      `${fixed(fleet.withBattery, 0)} with a battery. ` +
      `The load is ${energy(fleet.loadKw)} kWh.${solar ?? ""}`,
  });
  addPowerChart(section, fleet, clock, "Load and solar");
  addGridChart(section, fleet, clock, "Grid and batteries");
  if (fleet.storedKwh) addStoredChart(section, fleet, clock, false);
}

function addAccount(cards, home, isSettled) {
  if (!isKnown(home.bill)) return;
  const saving = home.billAlone + home.wearAlone - home.bill - home.wear + home.payment;
  addTiles(cards, [
    ["Bill", money(home.bill), "Under this plan"],
    home.wear > 0 &&
    ["Battery wear", money(home.wear), isSettled && `${money(home.wearAlone)} alone`],
    isSettled && ["Bill alone", money(home.billAlone), "If it planned for itself"],
    isSettled && ["Payment", money(home.payment), "From the aggregator"],
    isSettled && ["Better off by", money(saving), "After the payment"],
  ]);
}

function addHome(cards, home, { fleet, settlement }, clock) {
  const tariff = fleet.tariffs.find(({ index }) => index === home.tariff);
  const facts = [
    `Home ${home.id}`,
    home.bus && `bus ${home.bus}`,
    home.phases && `${home.phases.length > 1 ? "phases" : "phase"} ${home.phases}`,
    `tariff ${tariff.name}`,
    home.solarKw ? "solar" : "no solar",
    home.storedKwh ? `${significant(home.capacityKwh)} kWh battery` : "no battery",
  ];
  cards.append(element("p.facts", facts.filter(Boolean).join(" · ")));
  addAccount(cards, home, Boolean(settlement));
  addPowerChart(cards, home, clock, "Its load and solar");
  addGridChart(cards, home, clock, "Its grid and battery");
  if (home.storedKwh) addStoredChart(cards, home, clock, true);
  addSlotChart(cards, clock, {
    title: "Tariff",
    half: Boolean(home.storedKwh),
    y: valueAxis("Price (currency/kWh)", { beginAtZero: true, grace: "5%" }),
    series: [
      line("Import", tariff.importPrice, COLOURS.ink),
      line("Export", tariff.exportPrice, COLOURS.orange, { borderDash: DASHED }),
    ],
  });
}

function showHomes(plan, clock) {
  const { homes, count, namedButUnlisted } = plan.fleet;
  const isSample = homes.length < count;
  const lead = [
    isSample &&
    `The list holds ${homes.length} of the ${counted(count, "home")}: ` +
      "the extremes, an even sample, and any that the case names in report.homes.",
    namedButUnlisted > 0 && `${counted(namedButUnlisted, "named home")} could not be listed.`,
  ];
  const section = addSection("Homes", {
    title: "One home’s day",
    lead: lead.filter(Boolean).join(" "),
  });
  const choice = (home) => ({
    text: home.reason ? `${home.id} (${home.reason})` : home.id,
    value: home,
    group: home.reason ? "Notable" : isSample ? "A sample of the others" : "The others",
  });
  const rank = ({ reason }) =>
    ["named", "payment", " ", ""].findIndex((word) => reason.includes(word));
  const choices = [...homes].sort((a, b) => rank(a) - rank(b)).map(choice);
  addPickedCards(section, "Home", choices, (cards, home) => addHome(cards, home, plan, clock));
}
