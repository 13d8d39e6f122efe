// The kinds of error, and how they are put into words.

/** What an engine knows about an error in a plugin's code. */
export interface Failure {
  readonly message: string;
  /** `file:line`, with the file relative to the host folder. */
  readonly location?: string | undefined;
  /** The language's own trace. */
  readonly trace?: string | undefined;
}

/** A plugin failed, or its engine did. */
export class PluginError extends Error implements Failure {
  readonly location: string | undefined;
  readonly trace: string | undefined;

  constructor({ message, location, trace }: Failure) {
    super(message);
    this.location = location;
    this.trace = trace;
  }
}

/** The part of a plugin's top level that came after a wait has failed. */
export class LateLoadError extends PluginError {}

/** A crash, or a stop for a limit. The plugin is started again as its option `restart` allows. */
export class Breakdown extends Error {
  constructor(
    message: string,
    /** None of its code can run any more, not even `on_unload`. */
    readonly crashed: boolean,
  ) {
    super(message);
  }
}

/** What an engine's error says when it has stopped code that was out of time. */
export const TIMED_OUT = "timed out";
/** What `defer` says to a function whose caller wants the answer at once. */
export const CANNOT_WAIT = "defer: the caller cannot wait";

/** The host refuses an operation. Scripts see it as an error of their own language. */
export class Refusal extends Error {}

/** An operation got an argument of the wrong type or range. */
export class ArgumentError extends Refusal {}

/** The host cannot start with this folder, plugins.ini or store. */
export class ConfigError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function failureOf(error: unknown): Failure {
  const { location, trace } = error instanceof PluginError ? error : {};
  return { message: messageOf(error), location, trace };
}

/** The place and the cause, without the trace. */
export function summarize(error: unknown): string {
  const location = error instanceof PluginError ? error.location : undefined;
  return location ? `${location}: ${messageOf(error)}` : messageOf(error);
}

/** The place, the cause and the trace. */
export function describe(error: unknown): string {
  const trace = error instanceof PluginError ? error.trace : undefined;
  return trace ? `${summarize(error)}\n${trace}` : summarize(error);
}

/** Undefined in place of a Refusal. */
export function unlessRefused<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
