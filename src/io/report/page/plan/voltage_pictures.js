// Voltage by bus and slot, as a heat map and on a drawing of the feeder.

const AT_LIMIT_COLOUR = [0, 0, 0];
const PHASE_LETTERS = "abc";

// The voltages on one phase, or with `phase` null on whichever is furthest from the source's.
class VoltageView {
  constructor(feeder, clock) {
    Object.assign(this, { feeder, clock, phase: null });
    this.lowest = Math.min(least(feeder.lowestPu), feeder.sourcePu);
    this.highest = Math.max(most(feeder.highestPu), feeder.sourcePu);
    this.span = Math.max(feeder.sourcePu - this.lowest, this.highest - feeder.sourcePu, 1e-3);
  }

  onPhase(bus, phase, slot) {
    return this.feeder.voltagePu[(bus * this.feeder.phases + phase) * this.clock.slots + slot];
  }

  at(bus, slot) {
    if (this.phase !== null) return this.onPhase(bus, this.phase, slot);
    const voltages = indices(this.feeder.phases).map((phase) => this.onPhase(bus, phase, slot));
    return leastBy(voltages, (pu) => (isKnown(pu) ? -this.stress(pu, bus) : Infinity));
  }

  // Where the limits differ, a voltage is at a limit only if its bus is given.
  isAtLimit(pu, bus) {
    const { minPu, maxPu, busMinPu, busMaxPu, tolerancePu } = this.feeder;
    return pu < (minPu ?? busMinPu?.[bus] ?? -Infinity) + tolerancePu ||
      pu > (maxPu ?? busMaxPu?.[bus] ?? Infinity) - tolerancePu;
  }

  stress(pu, bus) {
    return Math.abs(pu - this.feeder.sourcePu) + (this.isAtLimit(pu, bus) ? 1 : 0);
  }

  shade(pu) {
    return divergingColour((pu - this.feeder.sourcePu) / this.span);
  }

  colour(bus, slot) {
    const pu = this.at(bus, slot);
    if (!isKnown(pu)) return [255, 255, 255];
    const isMarked = this.feeder.parents[bus] >= 0 && this.isAtLimit(pu, bus);
    return isMarked ? AT_LIMIT_COLOUR : this.shade(pu);
  }

  reading(bus, slot) {
    const { names, phases } = this.feeder;
    const values = indices(phases)
      .filter((phase) => isKnown(this.onPhase(bus, phase, slot)))
      .map((phase) =>
        `${phases > 1 ? `${PHASE_LETTERS[phase]} ` : ""}${fixed(this.onPhase(bus, phase, slot), 4)}`
      );
    return `Bus ${names[bus]}, ${this.clock.slotName(slot)}: ${values.join(", ")} pu`;
  }

  legend() {
    const ramp = element("i");
    const shades = indices(17).map((step) =>
      this.shade(this.lowest + (step / 16) * (this.highest - this.lowest))
    );
    ramp.style.background = `linear-gradient(to right, ${shades.map(cssColour).join(",")})`;
    const swatch = element("i.swatch");
    swatch.style.background = cssColour(AT_LIMIT_COLOUR);
    const { lowestPu, highestPu, busMaxPu } = this.feeder;
    const meetsLimit = Boolean(busMaxPu) ||
      [least(lowestPu), most(highestPu)].some((pu) => this.isAtLimit(pu));
    const ends = [this.lowest, this.highest].map((pu) => element("span", `${fixed(pu, 3)} pu`));
    return element(
      "div.scale",
      ends[0],
      ramp,
      ends[1],
      meetsLimit && [swatch, "At or past a limit"],
    );
  }
}

function addHeatMap(card, view) {
  const { feeder, clock } = view;
  const buses = feeder.names.length;

  // Where several buses share a row of pixels, the row shows the most stressed of them.
  const shownBus = (row, rows, slot) => {
    const [first, end] = [row, row + 1].map((edge) => Math.floor((edge * buses) / rows));
    const sharing = indices(end - first).map((offset) => first + offset);
    return leastBy(sharing, (bus) => -view.stress(view.at(bus, slot) ?? feeder.sourcePu, bus));
  };
  const rowsIn = (area) => clamp(Math.floor(area.height), 1, buses);
  const draw = (context, area) => {
    const image = new ImageData(clock.slots, rowsIn(area));
    for (const row of indices(image.height)) {
      for (const slot of indices(clock.slots)) {
        const colour = view.colour(shownBus(row, image.height, slot), slot);
        image.data.set([...colour, 255], 4 * (row * clock.slots + slot));
      }
    }
    const cells = Object.assign(element("canvas"), { width: image.width, height: image.height });
    cells.getContext("2d").putImageData(image, 0, 0);
    context.imageSmoothingEnabled = false;
    context.drawImage(cells, area.left, area.top, area.width, area.height);
  };
  const read = (x, y, area) => {
    const slot = clock.slotAt(((x - area.left) / area.width) * clock.slots);
    const row = clamp(
      Math.floor(((y - area.top) / area.height) * rowsIn(area)),
      0,
      rowsIn(area) - 1,
    );
    return view.reading(shownBus(row, rowsIn(area), slot), slot);
  };
  const busAxis = valueAxis("Bus, branch by branch", {
    min: -0.5,
    max: buses - 0.5,
    reverse: true,
    grid: { display: false },
    afterBuildTicks: (scale) => {
      scale.ticks = spread(indices(buses), 12).map((value) => ({ value }));
    },
    ticks: { callback: (bus) => feeder.names[bus].replace(/^.{2,}(.{9})$/u, "…$1") },
  });
  const hint = "Point at a cell to read its voltage.";
  return addPicture(card, { scales: { x: clock.axis(), y: busAxis }, draw, read, hint });
}

function addFeederDrawing(card, view, layout, currentSlot) {
  const { parents } = view.feeder;
  const width = parents.length > 150 ? 2.5 : 4;
  const stroke = (context, pixels, bus, style, extraWidth) => {
    const [from, to] = [pixels[parents[bus]], pixels[bus]];
    Object.assign(context, {
      strokeStyle: style,
      lineWidth: width + extraWidth,
      lineCap: "round",
      lineJoin: "round",
    });
    context.beginPath();
    context.moveTo(from.x, from.y);
    if (!layout.isMap) context.lineTo(from.x, to.y);
    context.lineTo(to.x, to.y);
    context.stroke();
  };
  const draw = (context, area) => {
    const pixels = fitLayout(layout, area);
    const fed = indices(parents.length).filter((bus) => parents[bus] >= 0);
    const colour = (bus) => cssColour(view.colour(bus, currentSlot()));
    for (const bus of fed) stroke(context, pixels, bus, EDGE_COLOUR, 1);
    for (const bus of fed) stroke(context, pixels, bus, colour(bus), 0);
    Object.assign(context, { strokeStyle: Chart.defaults.color, lineWidth: 1 });
    for (const [bus, { x, y }] of pixels.entries()) {
      context.beginPath();
      if (parents[bus] < 0) context.rect(x - 6, y - 6, 12, 12);
      else if (parents.length <= 150) {
        context.arc(x, y, clamp(area.width / 110, 3, 6), 0, 2 * Math.PI);
      }
      context.fillStyle = colour(bus);
      context.fill();
      context.stroke();
    }
  };
  const read = (x, y, area) => {
    const distances = fitLayout(layout, area).map((pixel) => Math.hypot(pixel.x - x, pixel.y - y));
    const nearest = distances.indexOf(least(distances));
    return distances[nearest] < 30 && view.reading(nearest, currentSlot());
  };
  return addPicture(card, { draw, read, hint: "Point at a bus to read its voltage." });
}
