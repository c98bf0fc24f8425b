// Where an axis has its ticks and what they say. Each function takes the range and the pixels for one unit of it.

const DAY_S = 86400;
const MONTH_S = 30 * DAY_S;
const CLOCK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => 60 * minutes);
const DAY_STEPS_S = [1, 2, 3, 5, 7, 10, 15].map((days) => days * DAY_S);
const MONTH_STEPS = [1, 2, 3, 4, 6, 12, 24, 60, 120, 240, 600, 1200];

/** @type {(range: Interval, step: number) => number[]} */
function multiples([low, high], step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

/**
 * Steps of 1, 2 or 5 times a power of ten, at least `spacePx` apart, with the decimals that they need.
 * @type {(spacePx: number) => Ticks}
 */
export const numberTicks = (spacePx) => (range, pxPerUnit) => {
  const least = spacePx / pxPerUnit;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return multiples(range, step).map((value) => ({ value, text: value.toFixed(decimals) }));
};

/**
 * Whole minutes, days, months or years of UTC, for a range in Unix seconds.
 * @type {Ticks}
 */
export function dateTicks(range, pxPerS) {
  const leastS = (range[1] - range[0] > 36 * MONTH_S ? 65 : 90) / pxPerS;
  /** @type {(from: number, to: number) => (value: number) => { value: number, text: string }} */
  const tick = (from, to) => (value) => ({
    value,
    text: new Date(value * 1000).toISOString().slice(from, to).replace("T", " "),
  });
  const stepS = [...CLOCK_STEPS_S, ...DAY_STEPS_S].find((each) => each >= leastS);
  if (stepS) return multiples(range, stepS).map(stepS < DAY_S ? tick(5, 16) : tick(0, 10));
  const stepMonths = MONTH_STEPS.find((each) => each * MONTH_S >= leastS) ?? Math.max(...MONTH_STEPS);
  const months = range.map((unixS) => {
    const date = new Date(unixS * 1000);
    return 12 * date.getUTCFullYear() + date.getUTCMonth();
  });
  return multiples(months, stepMonths)
    .map((month) => Date.UTC(Math.floor(month / 12), month % 12) / 1000)
    .filter((unixS) => unixS >= range[0])
    .map(tick(0, stepMonths < 12 ? 7 : 4));
}
