// The shapes that the figures' scripts share, and the globals of other libraries. Only tsc reads this.

/** Something that a link or a caption can set. `unit` is "π", "%" or "". */
interface Control {
  name: string;
  label: string;
  /** The names of its options, if it is a choice. */
  words?: string[];
  get(): number | string;
  has(value: any, unit: string): boolean;
  set(value: any, unit: string): void;
}

/** A slider or a choice of the explorer. */
interface Selector extends Control {
  index(): number;
  /** Show a position. */
  place(index: number): void;
  /** Show a position, and draw it. */
  pick(index: number): void;
  commit(): void;
  stop(): void;
  playing(): boolean;
}

/** A selector as _markup.py describes it. */
interface Spec { name: string; label: string; values: (number | string)[]; texts: string[] }

type Setting = [value: number | string, unit: string];
type Choose = (values: Map<Control, Setting>) => void;

/** Coordinates as fractions of the axes. `step` says how finely they were stored. */
type Column = (Float32Array | Float64Array) & { step: number };

interface Scale { name: string; kind: string; limits?: number[]; table?: string; values?: Column }

interface Curve {
  /** Null for a guide, which is not worth reading. */
  name: string | null;
  panel: number;
  joined: boolean;
  twin: number | null;
  start: Column[];
  now: Column[];
  painters?: ((columns: Column[]) => void)[];
}

/** What `describe` in _curves.py sends, once it is unpacked. */
interface Scene {
  panels: ({ title: string; x: Scale; y: Scale } | null)[];
  curves: Curve[];
  ties: ({ panel: number; along: 0 | 1; places: string } | null)[];
}

/** A widget's state, as anywidget hands it over. */
interface Model {
  get(name: string): any;
  set(name: string, value: unknown): void;
  save_changes(): void;
  send(content: unknown, callbacks?: unknown, buffers?: ArrayBuffer[]): void;
  on(event: string, handler: (...values: any[]) => void): void;
  off(event: string, handler: (...values: any[]) => void): void;
  widget_manager?: any;
}

declare var MathJax:
  | { startup?: { promise: Promise<void> }; typesetClear(): void; typesetPromise(): Promise<void> }
  | undefined;
declare var Search: any;
declare var DOCUMENTATION_OPTIONS: Record<string, unknown>;
