function logAxis(title) {
  const superscript = (number) =>
    [...String(number)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("");
  return valueAxis(title, {
    type: "logarithmic",
    afterDataLimits: (scale) => {
      if (!(scale.min > 0 && scale.max > 0)) return;
      scale.min = 10 ** Math.floor(Math.log10(scale.min));
      scale.max = 10 ** Math.ceil(Math.log10(scale.max));
    },
    afterBuildTicks: (scale) => {
      const [low, high] = [scale.min, scale.max].map((end) => Math.round(Math.log10(end)));
      scale.ticks = indices(high - low + 1).map((step) => ({ value: 10 ** (low + step) }));
    },
    ticks: { callback: (value) => `10${superscript(Math.round(Math.log10(value)))}` },
  });
}

function showConvergence({ rounds, summary }) {
  const section = addSection("Convergence", {
    title: "Convergence",
    lead: `The search took ${counted(summary.rounds, "round")} ` +
      "of prices sent to the homes and proposals sent back.",
  });
  const byRound = (value) => rounds.map((round) => ({ x: round.number, y: value(round) ?? null }));
  const positive = (value) => (value > 1e-15 ? value : null);
  const hasObjective = rounds.some((round) => isKnown(round.objective));
  const common = () => ({
    half: hasObjective,
    x: axis("Round", { min: 0, ticks: { precision: 0, maxRotation: 0 } }),
    heading: ({ x }) => `Round ${x}`,
  });
  const dots = { pointRadius: rounds.length > 150 ? 0 : 2, spanGaps: true };
  addChart(section, {
    ...common(),
    title: "Residuals",
    note: "How far the homes and the feeder still disagree.",
    y: logAxis("Residual (kW, or per kWh)"),
    series: [
      line("Primal (kW)", byRound((round) => positive(round.primal)), COLOURS.blue, dots),
      line("Dual (per kWh)", byRound((round) => positive(round.dual)), COLOURS.orange, dots),
    ],
  });
  if (!hasObjective) return;
  addChart(section, {
    ...common(),
    title: "Objective and lower bound",
    note: "In the rounds in which they were computed.",
    y: valueAxis("Cost (currency)"),
    series: [
      line("Objective", byRound((round) => round.objective), COLOURS.blue, dots),
      line("Lower bound", byRound((round) => round.bound), COLOURS.orange, {
        ...dots,
        pointRadius: 3,
        borderDash: DASHED,
      }),
    ],
  });
}
