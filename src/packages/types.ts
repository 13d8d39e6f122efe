// What the command line and the dashboard know of packages. All text in it may be a stranger's.

/** A result of `search`. */
export interface Found {
  /** What `add` takes. */
  readonly spec: string;
  readonly name: string;
  readonly version: string;
  readonly description: string;
  readonly author: string;
  readonly source: "npm" | "catalog";
}

export interface Installed {
  /** In plugins.ini. */
  readonly plugin: string;
  readonly package: string;
  readonly version: string;
}

/** One plugin that is about to be added or updated. */
export interface Offer extends Installed {
  readonly language: string;
  /** It can do whatever the host can. */
  readonly isTrustedCode: boolean;
  /** What it asks for, a plain sentence each. */
  readonly asks: readonly string[];
}

export interface Dialogue {
  /**
   * Nothing changes unless this gives true. `add` always asks; the others only if a plugin asks for
   * more than before.
   */
  confirm(offers: readonly Offer[]): Promise<boolean>;
  /** A line for each step. */
  progress(line: string): void;
  /** Ends the work, and leaves the folder as it was. */
  readonly signal?: AbortSignal | undefined;
}

/** For one host folder. Each change resolves with what it did, or rejects with the reason. */
export interface Packages {
  /** `problems` are about sources that could not be asked. */
  search(words: string): Promise<{ found: Found[]; problems: string[] }>;
  installed(): Installed[];
  add(spec: string, dialogue: Dialogue): Promise<string>;
  /** Without a name, all. */
  update(name: string | undefined, dialogue: Dialogue): Promise<string>;
  remove(name: string, dialogue: Dialogue): Promise<string>;
  install(dialogue: Dialogue): Promise<string>;
}
