// The options that set a plugin's boundary, and what they come to when they are left out.

/** Set under [HOST] for all plugins, or in one's own section. Undefined is what `trusted` implies. */
export interface TrustOptions {
  readonly trusted: boolean;
  /** Patterns of events. */
  readonly hears: readonly string[] | undefined;
  readonly sends: readonly string[] | undefined;
  /** Patterns of functions and hooks. */
  readonly calls: readonly string[] | undefined;
  readonly provides: readonly string[] | undefined;
  readonly storage: "shared" | "private" | undefined;
  readonly isolation: "none" | "process" | undefined;
  /** Isolated Lua and JS plugins of one group share a process. "none" is no group. */
  readonly group: string | undefined;
}

export const TRUST_DEFAULTS: TrustOptions = {
  trusted: true,
  hears: undefined,
  sends: undefined,
  calls: undefined,
  provides: undefined,
  storage: undefined,
  isolation: undefined,
  group: undefined,
};

export function isIsolated({ isolation, trusted }: TrustOptions): boolean {
  return isolation === undefined ? !trusted : isolation === "process";
}

export function hasPrivateKeys({ storage, trusted }: TrustOptions): boolean {
  return storage === undefined ? !trusted : storage === "private";
}

/** For `list` and `check`. Undefined for a plugin that is trusted. */
export function describeDistrust(options: TrustOptions): string | undefined {
  const { trusted, group = "none" } = options;
  if (trusted) return undefined;
  return group !== "none" && isIsolated(options) ? `not trusted, group ${group}` : "not trusted";
}
