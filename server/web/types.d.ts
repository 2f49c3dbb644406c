// The shapes that the API sends, as far as the page reads them. schema/ has them whole.

/** A job as submitted. The page edits the fields that it knows and keeps the rest. */
type JobRequest = Record<string, any>;

interface Problem {
  code: string;
  detail: string;
  pointer?: string;
  line?: number;
  column?: number;
}

interface Job {
  id: string;
  name: string | null;
  owner: string | null;
  status: "queued" | "running" | "succeeded" | "failed" | "cancelled";
  progress: number;
  created: string;
  started: string | null;
  finished: string | null;
  result?: Result;
  error?: Problem;
}

interface Moments {
  mean: number[];
  covariance: number[][] | number[];
}

interface Point extends Moments {
  t: number;
  epoch?: string;
  nominal: number[];
  std: number[];
  skewness: (number | null)[];
  excess_kurtosis: (number | null)[];
  error: { mean: number; covariance: number };
  sampling?: { samples: number; control: string };
  convergence: { margin: number | null; truncation: number | null };
  density?: ({ x: number[]; pdf: number[] } | null)[];
  quantiles?: number[][];
  sobol?: { inputs: string[]; first: (number | null)[][]; total: (number | null)[][] };
  probabilities?: Record<
    string,
    { estimate: number | null; interval: number[]; bound: number | null }
  >;
  monte_carlo?: Moments & {
    samples: number;
    failed: number;
    missed: number;
    standard_error: Moments;
    relative_error: Record<string, number | null>;
    noise: Record<string, number | null>;
  };
}

interface Result {
  outputs: string[];
  method?: "map" | "samples";
  order: number;
  piece_count: number;
  quantile_levels?: number[];
  points: Point[];
  warnings: { code: string; detail: string }[];
  timing: { total_ms: number };
}

interface Evaluation {
  variables: string[];
  deviations: number[][];
  values: number[][];
}
interface Asset {
  name: string;
  owner: string | null;
  version: number;
  size: number;
  created: string;
}
interface Family {
  name: string;
  fields: string[];
  required: string[];
  numbers: Record<string, { examples: number[]; default?: number }>;
}
interface Histogram {
  discrete: boolean;
  range: number[];
  probabilities: number[];
}
interface Model {
  name: string;
  description: string;
  states?: string[];
  parameters?: string[];
  /** Of a body. */
  centre?: string;
  dated?: boolean;
  /** The parameters that each option of `dynamics` calls for. */
  needs?: Record<string, string[]>;
}

/** What a result's panels share. */
interface ResultContext {
  id: string;
  request: JobRequest;
  result: Result;
  unit: (output: string) => string;
}

/** Samples of the outputs, and the linear prediction of their deviations. */
type Cloud = { values: number[][]; linear: number[][] };

declare class Chart {
  constructor(canvas: HTMLCanvasElement, configuration: object);
  static defaults: any;
  destroy(): void;
}
