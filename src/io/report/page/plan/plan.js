function showPlan(plan) {
  const { horizon, fleet, feeder } = plan;
  const clock = new Clock(horizon.stamps, horizon.slotMinutes, horizon.pastSlots);
  const facts = [
    fleet && counted(fleet.count, "home"),
    feeder &&
    counted(feeder.busCount, "bus", "buses") + (feeder.phases === 3 ? " on three phases" : ""),
    `${counted(clock.slots, "slot")} of ${horizon.slotMinutes} minutes from ${clock.time(0)}`,
    clock.pastSlots > 0 && `planned again at ${clock.moment(clock.pastSlots)}`,
    `times in ${horizon.zone.replace(/^[+-]/, "UTC$&")}`,
  ];
  showHeading(`Plan for ${longDate(horizon.stamps[0])}`, facts.filter(Boolean).join(" · "));

  showAnswer(plan);
  if (plan.bid) showMarket(plan, clock);
  if (fleet) showFleet(fleet, clock);
  if (fleet) showHomes(plan, clock);
  if (feeder) showFeeder(feeder, plan.summary, clock);
  if (plan.solar) showSolar(plan.solar);
  if (plan.rounds.length > 0) showConvergence(plan);
}
