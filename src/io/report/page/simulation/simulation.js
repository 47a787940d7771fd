// A fleet run on its histories, beside the baselines. A run is one setting, over all the periods.

// A strategy that is not here is drawn in grey, and has no words.
const COMPARED = {
  sunflock: { colour: COLOURS.blue, borderWidth: 3, order: -1 },
  daily_plan: { colour: COLOURS.purple, words: "One fixed schedule, made each midnight" },
  trigger: {
    colour: COLOURS.orange,
    words: "Self-consume, but sell above that price a kWh",
  },
  self_consumption: { colour: COLOURS.grey, words: "Store the solar surplus, and cover the load" },
  no_battery: {
    colour: COLOURS.vermilion,
    borderDash: DOTTED,
    words: "The same homes and roofs, without batteries",
  },
  perfect_foresight: {
    colour: COLOURS.green,
    borderDash: DASHED,
    words: "Every price, load and cloud known ahead: a ceiling",
  },
};

const strategyOf = (run, name) => run.strategies.find((strategy) => strategy.name === name);
const inSentence = ({ label }) => label.charAt(0).toLowerCase() + label.slice(1);
const wholePercent = (share) => (isKnown(share) ? `${fixed(100 * share, 0)}%` : "–");
const rangeText = (ends, format) => (ends ? ends.map(format).join(" to ") : "–");
const moreOrLess = (gain) => `${money(Math.abs(gain))} ${gain < 0 ? "less" : "more"}`;
const intervalName = ({ confidence }) => `${wholePercent(confidence)} interval`;

function signedMoney(value) {
  const text = money(value);
  return value > 0 && text !== money(0) ? `+${text}` : text;
}

function comparedLine(strategy, data, more) {
  const { colour = COLOURS.grey, words, ...style } = COMPARED[strategy.name] ?? {};
  return line(strategy.label, data, colour, { ...style, ...more });
}

function showRun(run, simulation, name) {
  const dayPicker = {}; // The later section of one day gives it open(index).
  showEarnings(run, simulation, name);
  showGains(run, simulation, dayPicker);
  showSimulatedDays(run, simulation, dayPicker);
  if (run.homeCount > 1) showHomeGains(run);
  showForecastErrors(run);
  showMethod(run, simulation);
}

function showSettings(simulation) {
  const { keys, settings, settingCount, leastGain } = simulation;
  const nameOf = ({ values }) => values.map((value, at) => `${keys[at]} = ${value}`).join(", ");
  const inFull = settings.filter(({ run }) => run);
  const best = leastBy(inFull, ({ gain }) => -gain);
  const section = addSection("Settings");
  addVerdict(
    section,
    best.gain >= 0,
    `Over ${counted(settingCount, "setting")}, sunflock would have gained ` +
      `${rangeText([leastGain, best.gain], money)} on self-consumption`,
    `It gained most with ${nameOf(best)}. That is hindsight, so try it on other days too.`,
  );
  const row = (setting) => {
    const cells = [
      ...setting.values,
      signedMoney(setting.gain),
      signedMoney(setting.gainOverTrigger),
      wholePercent(setting.capture),
      rangeText(setting.captureInterval, wholePercent),
      fixed(setting.daysBreakingLimits, 0),
    ];
    return setting === best ? strong(cells) : cells;
  };
  const figures = ["Gain", "Over the trigger", "Capture", intervalName(simulation)];
  const note = inFull.length < settingCount &&
    `The ${inFull.length} that gained most can be opened below, and strategies.csv has them all.`;
  addCard(
    section,
    { title: "Each setting", note },
    table([...keys, ...figures, "Days past a limit"], settings.map(row)),
  );
  const show = (setting) => {
    removeSectionsAfter(section);
    showRun(setting.run, simulation, nameOf(setting));
  };
  const choices = inFull.map((setting) => ({ text: nameOf(setting), value: setting }));
  const controls = section.appendChild(element("div.controls"));
  addPicker(controls, "Show", choices, show, inFull.indexOf(best));
}

function showSimulation(simulation) {
  const { days, settings, settingCount } = simulation;
  const runs = settings.map(({ run }) => run).filter(Boolean);
  const [run] = runs;
  const isShared = (key) => runs.every((other) => other[key] === run[key]);
  const facts = [
    `${longDate(days[0])} to ${longDate(days.at(-1))}`,
    counted(days.length, "day") + (run.periodCount > 1 ? ` in ${run.periodCount} periods` : ""),
    isShared("batteryKwh") && `${amount(run.batteryKwh)} kWh of batteries`,
    isShared("stepMinutes") && `steps of ${counted(run.stepMinutes, "minute")}`,
  ];
  const fleet = isShared("homeCount") ? counted(run.homeCount, "home") : "the fleet";
  showHeading(`What ${fleet} would have earned`, facts.filter(Boolean).join(" · "));
  if (settingCount > 1) showSettings(simulation);
  else showRun(run, simulation);
}
