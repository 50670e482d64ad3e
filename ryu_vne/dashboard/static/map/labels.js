// Which names fit on the map, and on which side of their switch. The rest appear as the map is zoomed.

export const FONT = { size: 11, family: "system-ui, sans-serif" };
export const LINE = 16;

const ruler = document.createElement("canvas").getContext("2d");

// With switches closer than this, in pixels, nobody could tell whose name is whose if all were shown.
const CROWDED = 15;
const RIM = 3.5 * LINE;

/**
 * `marks` are `{x, y, radius, text, bold, neighbours}` in screen pixels, the most important first, `spacing` apart.
 * Gives each the offset of its label's centre, or null. A bold label is shown even if it covers another.
 */
export function placeLabels(marks, width, height, spacing) {
  const inView = marks.filter(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
  const taken = inView.map(({ x, y, radius }) => ({ x, y, across: radius, down: radius }));
  const fits = (box) => within(box, width, height) && !taken.some((other) => overlap(box, other));
  const offsets = new Map();
  for (const mark of inView) {
    const boxes = candidates(mark, width, height, spacing < CROWDED);
    const free = boxes.filter(fits);
    const box = free.find((each) => !hidesLink(each, mark)) ?? free[0] ?? (mark.bold ? boxes[0] : null);
    if (!box) continue;
    taken.push(box);
    offsets.set(mark, { x: box.x - mark.x, y: box.y - mark.y });
  }
  return marks.map((mark) => offsets.get(mark) ?? null);
}

/** Where a label might go, the best first. */
function candidates({ x, y, radius, text, bold }, width, height, crowded) {
  ruler.font = `${bold ? "bold " : ""}${FONT.size}px ${FONT.family}`;
  const [across, down] = [ruler.measureText(text).width / 2 + (bold || crowded ? 4 : 2), LINE / 2];
  const inside = Math.min(Math.max(x, across), width - across);
  const outwards = y < RIM ? -1 : 1;
  const row = (side, lines) => ({ x: inside, y: y + side * (radius + down + 1 + lines * LINE), across, down });
  const beside = [1, -1].map((side) => ({ x: x + side * (radius + across + 1), y, across, down }));
  if (crowded && !bold) return [row(outwards, 0)];
  // A name set a line further off is clear only at the rim, where no link runs between it and its switch.
  const further = y < RIM || y > height - RIM ? [row(outwards, 1)] : [];
  return [row(outwards, 0), ...further, row(-outwards, 0), ...beside, ...(bold ? [row(1, 1), row(-1, 1)] : [])];
}

/** Whether one of the switch's own links runs under the box. */
function hidesLink(box, { x, y, neighbours }) {
  return neighbours.some((far) => {
    const angle = Math.atan2(far.y - y, far.x - x);
    const along = (pixels) => ({
      x: x + pixels * Math.cos(angle),
      y: y + pixels * Math.sin(angle),
      across: 1,
      down: 1,
    });
    return [12, 18, 24, 32, 44].some((pixels) => overlap(box, along(pixels)));
  });
}

const within = ({ x, y, across, down }, width, height) =>
  x >= across - 0.5 && x <= width - across + 0.5 && y >= down && y <= height - down;

const overlap = (one, other) =>
  Math.abs(one.x - other.x) < one.across + other.across - 0.5 &&
  Math.abs(one.y - other.y) < one.down + other.down - 0.5;
