// Where each bus stands in the feeder's drawing. Buses come depth first, so parents come first.

// On the map, if most buses have coordinates. One without stands where its parent does.
function mapLayout({ east, north, parents }) {
  if (!east || east.filter(isKnown).length < 0.8 * parents.length) return null;
  const first = east.findIndex(isKnown);
  const places = [];
  for (const [bus, parent] of parents.entries()) {
    const known = isKnown(east[bus]) ? bus : first;
    places.push(
      known === bus || parent < 0 ? { x: east[known], y: -north[known] } : places[parent],
    );
  }
  const isOnePoint = places.every(({ x, y }) => x === places[0].x && y === places[0].y);
  return isOnePoint ? null : { places, isMap: true };
}

// As a one-line diagram. The longest run from a bus goes straight on, and each shorter one takes
// the nearest free lane beside it. The farthest are placed first, so that no lines cross.
function diagramLayout({ parents, depths }) {
  const columnOf = new Map(
    [...new Set(depths)].sort((a, b) => a - b).map((depth, at) => [depth, at]),
  );
  const columns = depths.map((depth) => columnOf.get(depth));
  const reach = [...columns];
  const children = parents.map(() => []);
  for (let bus = parents.length - 1; bus >= 0; bus -= 1) {
    children[bus].sort((a, b) => reach[b] - reach[a]);
    if (parents[bus] < 0) continue;
    children[parents[bus]].unshift(bus);
    reach[parents[bus]] = Math.max(reach[parents[bus]], reach[bus]);
  }

  const lanes = [];
  const newSides = () =>
    [-1, 1].map((direction) => ({ direction, taken: new Array(columnOf.size).fill(0) }));
  const layRun = (first, lane, sides) => {
    const run = [];
    for (let bus = first; bus !== undefined; bus = children[bus][0]) run.unshift(bus);
    for (const bus of run) {
      lanes[bus] = lane;
      for (const child of children[bus].slice(1).reverse()) {
        const span = [columns[bus], reach[child] + 1];
        const height = (side) => most(side.taken.slice(...span));
        const side = leastBy(sides, height);
        const free = height(side) + 1;
        side.taken.fill(free, ...span);
        layRun(child, side.direction * free, [side]);
      }
    }
  };

  // Each source's tree stands below the one before.
  const sources = indices(parents.length).filter((bus) => parents[bus] < 0);
  const places = [];
  let top = 0;
  for (const [at, source] of sources.entries()) {
    layRun(source, 0, newSides());
    const own = lanes.slice(source, sources[at + 1]);
    const shift = top - least(own);
    own.forEach((lane, offset) => places.push({ x: columns[source + offset], y: lane + shift }));
    top = shift + most(own) + 1;
  }
  return { places, isMap: false };
}

// The places as pixels within an area. A map keeps its proportions.
function fitLayout({ places, isMap }, area) {
  const margin = 12;
  const extent = (key) => {
    const values = places.map((place) => place[key]);
    return {
      middle: (least(values) + most(values)) / 2,
      size: most(values) - least(values) || 1e-9,
    };
  };
  const [across, down] = [extent("x"), extent("y")];
  let scaleX = (area.width - 2 * margin) / across.size;
  let scaleY = (area.height - 2 * margin) / down.size;
  if (isMap) scaleX = scaleY = Math.min(scaleX, scaleY);
  else scaleY = Math.min(scaleY, 70);
  return places.map(({ x, y }) => ({
    x: area.left + area.width / 2 + (x - across.middle) * scaleX,
    y: area.top + area.height / 2 + (y - down.middle) * scaleY,
  }));
}
