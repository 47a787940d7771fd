const pages = { plan: showPlan, sweep: showSweep, backtest: showBacktest };

setChartDefaults();
const pageData = readPageData();
pages[pageData.kind](pageData);
