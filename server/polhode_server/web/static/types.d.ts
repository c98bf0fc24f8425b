// For the type checker alone: what the server answers, and what a chart is made of.

/** /v1/status */
interface Status {
  healthy: boolean;
  verdict: "well" | "degraded" | "not well";
  problems: string[];
  warnings: string[];
  outlook: string;
  assembling: boolean;
  now_unix_s: number;
  message: {
    id: string;
    age_s: number;
    first_date: string;
    last_date: string;
    last_observed_date: string | null;
    observation_age_s: number | null;
  } | null;
  last_run: { error: string | null };
  upstreams: Upstream[];
  files: { name: string; description: string; message_id: string | null }[];
  public_keys: string[];
}

interface Upstream {
  name: string;
  state: "good" | "frozen" | "failing" | "unused";
  in_use: boolean;
  frozen: string | null;
  content: string | null;
  origin: string | null;
  age_s: number | null;
  observation_age_s: number | null;
  checked_unix_s: number | null;
  next_check_unix_s: number | null;
  failures: number;
  failures_total: number;
  last_error: string | null;
  warning: string | null;
  outliers: number;
  residuals: Record<string, number | null>;
}

/** /private/forecasts */
interface Scores {
  leads: Record<"days" | "count" | "pole_mas" | "pole_sigma_mas" | "ut1_ms" | "ut1_sigma_ms", number>[];
  forecasts: { from: string; pole_mas: number[]; ut1_ms: number[] }[];
  unreadable: number;
}

/** /private/now */
interface Seconds {
  past_s: number;
  columns: { time: string[]; status: string[] } & Record<string, number[]>;
  next_leap: { last_day: string; tai_utc_s: number } | null;
  leaps_expire: string | null;
}

/** /private/calculator */
interface Calculation {
  names: string[];
  units: Record<string, string>;
  rows: (string | number | null)[][];
  count: number;
  warning: string | null;
  choices: { scale: string; harmonics: boolean; source?: string; target?: string };
  path: string;
  python: string;
}

/** /private/plots */
interface Plots extends Record<"start_s" | "stop_s" | "first_s" | "last_s" | "observed_s", number> {
  notes: string[];
  panels: Record<string, Panel>;
}

/** A curve, or with no `value` the range of one. */
interface Panel {
  title: string;
  label: string;
  unit: string;
  limits: Interval;
  time_s: number[];
  value: Values | null;
  low: Values | null;
  high: Values | null;
  status: number[] | null;
}

type Interval = number[]; // from, to
type Values = (number | null)[]; // null is a gap
type Ticks = (range: Interval, pxPerUnit: number) => { value: number; text: string }[];
type OnZoom = (from: number, to: number) => void;

interface Axis {
  label: string;
  range: Interval;
  ticks: Ticks;
}

interface Chart {
  name: string;
  title: string;
  /** `values` are the points that can be read. */
  x: Axis & { values: number[] };
  /** Only a path, which is no function of x, has `values` here. */
  y: Axis & { values?: number[] };
  draw(pen: Pen): void;
  /** The reading at one of the points. */
  describe(index: number): string;
  onZoom?: OnZoom;
}

/** Draws in the units of the axes. A `name` is that of a colour in the style sheet. */
interface Pen {
  line(xs: number[], ys: Values, style: { name: string; width: number; dash?: number[] }): void;
  band(xs: number[], lows: Values, highs: Values, name: string): void;
  /** Each is its middle's x and y, then its radii. */
  ellipses(each: number[][], name: string): void;
}
