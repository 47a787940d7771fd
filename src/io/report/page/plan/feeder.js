function addVoltageChart(section, feeder, clock) {
  const [lowest, highest] = [feeder.lowestPu, feeder.highestPu].map((values) =>
    rowsOf(values, clock.slots)
  );
  const level = (pu) => indices(clock.slots).map(() => pu);
  const ranges = feeder.phases === 1
    ? [line("Highest bus", highest[0], COLOURS.orange), line("Lowest bus", lowest[0], COLOURS.blue)]
    : PHASE_COLOURS.flatMap((colour, phase) => [
      line(`Highest on ${PHASE_LETTERS[phase]}`, highest[phase], colour),
      line(`Lowest on ${PHASE_LETTERS[phase]}`, lowest[phase], colour, { borderDash: DOTTED }),
    ]);
  const shown = [...feeder.lowestPu, ...feeder.highestPu, feeder.minPu, feeder.maxPu];
  const room = Math.max(0.06 * (most(shown) - least(shown)), 1e-3);
  addSlotChart(section, clock, {
    title: feeder.busMaxPu ? "Voltage" : "Voltage against its limits",
    note: "The highest and the lowest of all buses but the source, on the AC power flow.",
    y: valueAxis("Voltage (pu)", { min: least(shown) - room, max: most(shown) + room }),
    series: [
      ranges,
      limitLine("Upper limit", level(feeder.maxPu)),
      limitLine("Lower limit", level(feeder.minPu)),
    ],
  });
  if (!feeder.busMaxPu) return;
  addSlotChart(section, clock, {
    title: "Room to the voltage limits",
    note: "The limits differ from bus to bus. This is the room of the bus nearest to its own.",
    y: valueAxis("Room (pu)", { beginAtZero: true }),
    series: [
      line("To an upper limit", feeder.roomAbovePu, COLOURS.orange),
      line("To a lower limit", feeder.roomBelowPu, COLOURS.blue),
    ],
  });
}

function addHeads(section, { heads, headCount }) {
  const peak = (powersKw, limitsKw) => {
    const kw = most(powersKw);
    const limitKw = limitsKw?.[powersKw.indexOf(kw)];
    return [fixed(Math.max(kw, 0), 1), isKnown(limitKw) ? fixed(limitKw, 1) : "None"];
  };
  const row = ({ name, kw, importLimitKw, exportLimitKw }) => [
    name,
    ...peak(kw, importLimitKw),
    ...peak(negated(kw), exportLimitKw),
  ];
  const part = heads.length < headCount ? `, for ${heads.length} of ${fixed(headCount, 0)}` : "";
  const columns = ["Peak import (kW)", "Limit then", "Peak export (kW)", "Limit then"];
  addCard(
    section,
    {
      title: "At the head of each feeder",
      note: `With its other customers and its losses. The nearest to a limit come first${part}.`,
    },
    table(["Feeder", ...columns], heads.map(row)),
  );
}

function addTaps(section, { regulators, regulatorCount }, clock) {
  const colours = [...PHASE_COLOURS, COLOURS.purple];
  const part = regulators.length < regulatorCount
    ? ` These move furthest, of ${fixed(regulatorCount, 0)}.`
    : "";
  addSlotChart(section, clock, {
    title: "The regulators’ taps",
    note: `In each slot they settle from the taps in the feeder’s file.${part}`,
    y: valueAxis("Tap (pu)", { grace: "4%" }),
    series: regulators.map(({ name, tap }, at) => line(name, tap, colours[at])),
  });
}

function addVoltagePictures(section, feeder, clock) {
  const view = new VoltageView(feeder, clock);
  const layout = mapLayout(feeder) ?? diagramLayout(feeder);
  const drawn = feeder.names.length;
  const thinning = drawn < feeder.busCount
    ? ` ${fixed(drawn, 0)} buses are shown, with the extremes.`
    : "";
  const controls = feeder.phases === 3 && section.appendChild(element("div.controls"));

  const heatCard = addCard(section, {
    title: "Voltage by bus and slot",
    note: `Blue is below the source’s voltage, and orange above it.${thinning}`,
  });
  const heatMap = addHeatMap(heatCard, view);
  heatCard.append(view.legend());

  const extremes = [...feeder.lowestPu, ...feeder.highestPu];
  const stresses = extremes.map((pu) => (isKnown(pu) ? view.stress(pu) : 0));
  const slider = Object.assign(element("input"), { type: "range", min: 0, max: clock.slots - 1 });
  slider.value = stresses.indexOf(most(stresses)) % clock.slots;
  const slotName = element("span", clock.slotName(slider.valueAsNumber));
  const scale = layout.isMap ? "On the file’s coordinates" : "A diagram, not to scale";
  const drawingCard = addCard(
    section,
    { title: "The feeder, coloured by voltage", note: `${scale}. A square is a source.` },
    element("div.controls", element("label.slider", slotName, slider)),
  );
  const drawing = addFeederDrawing(drawingCard, view, layout, () => slider.valueAsNumber);
  drawingCard.append(view.legend());
  slider.addEventListener("input", () => {
    slotName.textContent = clock.slotName(slider.valueAsNumber);
    drawing.draw();
  });

  if (!controls) return;
  const phases = [...PHASE_LETTERS].map((text, value) => ({ text, value }));
  addPicker(
    controls,
    "Phase",
    [{ text: "The most stressed at each bus", value: null }, ...phases],
    (phase) => {
      view.phase = phase;
      heatMap.draw();
      drawing.draw();
    },
  );
}

// The lengths of one cable carry one current, and their lines would hide each other.
function distinctBranches(all) {
  const isAlike = (left, right) =>
    left.isTransformer === right.isTransformer && left.ratingA === right.ratingA &&
    left.loading.every((share, slot) => Math.abs(share - right.loading[slot]) < 1e-3);
  const distinct = [];
  for (const branch of all) {
    const first = distinct.find((other) => isAlike(other, branch));
    if (first) first.hasLikes = true;
    else distinct.push({ ...branch });
  }
  return distinct;
}

function addLoading(section, { branches, ratedCount, keepsRatings }, clock) {
  const name = (branch) =>
    `${branch.isTransformer ? "Transformer" : "Line"} ${branch.name}` +
    (branch.hasLikes ? " and others like it" : "");
  const percents = (branch) => branch.loading.map((share) => 100 * share);
  const colours = [...PHASE_COLOURS, COLOURS.purple];
  addSlotChart(section, clock, {
    title: "Loading of lines and transformers",
    note: keepsRatings ? "The ratings are limits." : "The ratings are not limits in this case.",
    half: true,
    y: valueAxis("Current (% of rating)", { beginAtZero: true, grace: "4%" }),
    series: [
      distinctBranches(branches).slice(0, colours.length).map((branch, at) =>
        line(name(branch), percents(branch), colours[at])
      ),
      limitLine("Rating", indices(clock.slots).map(() => 100)),
    ],
  });
  const row = (branch) => {
    const peak = most(branch.loading);
    return [
      name(branch),
      significant(branch.ratingA),
      fixed(100 * peak, 1),
      clock.moment(branch.loading.indexOf(peak)),
    ];
  };
  const title = `The most loaded of ${counted(ratedCount, "rated branch", "rated branches")}`;
  addCard(
    section,
    { title, half: true },
    table(["", "Rating (A)", "Peak (%)", "At"], branches.map(row)),
  );
}

function showFeeder(feeder, { lossesKwh, inventedLossesKwh }, clock) {
  const invented = inventedLossesKwh > 0.05
    ? ` The cone model invented ${amount(inventedLossesKwh)} kWh more.`
    : "";
  const [lowestPu, highestPu] = [least(feeder.lowestPu), most(feeder.highestPu)];
  const section = addSection("Feeder", {
    title: feeder.headCount > 1 ? "The feeders" : "The feeder",
    lead: `Voltages run from ${fixed(lowestPu, 4)} to ${fixed(highestPu, 4)} pu, ` +
      `and the lines lose ${amount(lossesKwh)} kWh.${invented}`,
  });
  if (feeder.heads.length > 0) addHeads(section, feeder);
  addVoltageChart(section, feeder, clock);
  if (feeder.regulators.length > 0) addTaps(section, feeder, clock);
  addVoltagePictures(section, feeder, clock);
  if (feeder.branches.length > 0) addLoading(section, feeder, clock);
}
