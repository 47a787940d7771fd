function showSolar({ margin, marginIsGiven, risk, samples, beyond, histogram }) {
  // A coordinator knows its hosts' margin, but not their samples or their risk.
  const origin = marginIsGiven
    ? ", as the case sets"
    : `, for a risk of at most ${percent(risk)} of falling shorter`;
  const record = `${origin}. Of ${counted(samples, "daylight sample")}, ` +
    `${percent(beyond / samples)} fell short by more than that.`;
  const section = addSection("Solar", {
    title: "The solar margin",
    lead: `The plan holds back ${percent(margin)} of the solar forecast${samples ? record : "."}`,
  });
  if (samples === 0) return;

  const width = 200 / histogram.length;
  const bins = histogram.map((count, bin) => ({
    x: -100 + (bin + 0.5) * width,
    y: (100 * count) / samples,
  }));
  const side = (isBeyond) =>
    bins.map(({ x, y }) => ({ x, y: x > 100 * margin === isBeyond ? y : null }));
  const top = 1.1 * most(bins.map(({ y }) => y));
  const marker = [0, top].map((y) => ({ x: 100 * margin, y }));
  addChart(section, {
    title: "Errors of the solar forecast",
    note: "Left of zero there was more sun than forecast, and right of it less. " +
      "The first bar holds all below −100%.",
    mode: "nearest",
    x: axis("Shortfall (% of the forecast)", {
      min: -100,
      max: 100,
      offset: false,
      grid: { display: false },
    }),
    y: valueAxis("Share of samples (%)"),
    series: [
      bars("Covered by the margin", side(false), COLOURS.sky),
      bars("Beyond it", side(true), COLOURS.vermilion),
      line(`Margin, ${percent(margin)}`, marker, COLOURS.ink, { borderDash: DASHED }),
    ],
    heading: ({ x }) => `Shortfall of about ${significant(x, 3)}%`,
    describe: ({ dataset, parsed }) =>
      dataset.type ? `${significant(parsed.y, 3)}% of samples` : dataset.label,
  });
}
