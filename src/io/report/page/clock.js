// The slots of a horizon, on the case's own clock and never the reader's. A place on a time axis
// is a number of slots from the start, so a day with a clock change is drawn at its true length.
class Clock {
  constructor(stamps, slotMinutes, pastSlots = 0) {
    this.stamps = stamps;
    this.pastSlots = pastSlots; // Those that a re-plan took over.
    this.slots = stamps.length;
    const apart = (Date.parse(stamps[1]) - Date.parse(stamps[0])) / 60000;
    this.slotMinutes = slotMinutes ?? (apart || 60);
    this.hours = (this.slots * this.slotMinutes) / 60;
  }

  // The start of a slot, or the end of the last one, as 2020-01-15T00:30.
  boundary(place) {
    if (place < this.slots) return this.stamps[place].slice(0, 16);
    const end = Date.parse(`${this.boundary(this.slots - 1)}Z`) + this.slotMinutes * 60000;
    return new Date(end).toISOString().slice(0, 16);
  }

  time(place) {
    return this.boundary(place).slice(11);
  }

  moment(place) {
    return this.hours > 24
      ? `${dayAndMonth(this.boundary(place))} ${this.time(place)}`
      : this.time(place);
  }

  slotName(slot) {
    return `${this.moment(slot)}–${this.time(slot + 1)}`;
  }

  slotAt(place) {
    return clamp(Math.floor(place), 0, this.slots - 1);
  }

  energy(powersKw) {
    return (sum(powersKw) * this.slotMinutes) / 60;
  }

  // Round times, as many as fit.
  ticks(width) {
    const room = Math.max(2, Math.floor(width / 50));
    const places = indices(this.slots + 1);
    const minutes = places.map((place) => Date.parse(`${this.boundary(place)}Z`) / 60000);
    for (const step of [5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880]) {
      const round = places.filter((place) => minutes[place] % step === 0);
      if (round.length >= 2 && round.length <= room) return round;
    }
    return spread(places, Math.min(room, 5));
  }

  axis() {
    const isMidnight = (place) => this.hours > 25 && this.time(place) === "00:00";
    const tickName = (place) =>
      isMidnight(place) ? dayAndMonth(this.boundary(place)) : this.time(place);
    return {
      ...axis("Local time"),
      min: 0,
      max: this.slots,
      pastUntil: this.pastSlots,
      afterBuildTicks: (scale) => {
        scale.ticks = this.ticks(scale.chart.width - 60).map((value) => ({ value }));
      },
      ticks: { autoSkip: false, maxRotation: 0, callback: tickName },
    };
  }
}
