const pages = {
  plan: showPlan,
  sweep: showSweep,
  backtest: showBacktest,
  simulation: showSimulation,
};

setChartDefaults();
const pageData = readPageData();
pages[pageData.kind](pageData);
