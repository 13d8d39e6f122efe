// What the host folder needs to know of a language: which files are its plugins.
import path from "node:path";

export interface PluginKind {
  /**
   * Lower case. For scripts it is also the folder under plugins/ whose files load by themselves.
   */
  readonly language: string;
  /** With the dot, in lower case. */
  readonly extensions: readonly string[];
  /** Sandboxed plugins have a memory limit, and need `manage = true` to load and unload others. */
  readonly sandboxed: boolean;
  /** Whether the option `engine` applies. */
  readonly hasEngines?: boolean;
  /** Each plugin runs in a child process, whatever the option `isolation` says. */
  readonly hasOwnProcess?: boolean;
  /** A plugin with the option `command` is of this kind, whatever its file. */
  readonly runsCommands?: boolean;
  /** Present for script languages. */
  readonly scripts?: {
    /** A sub-folder that holds one of these is a plugin. */
    readonly entryFiles: readonly string[];
    /** Those of other files that a script can import, which are watched like its code. */
    readonly dataExtensions?: readonly string[];
    /** Files of the language's folder that never load by themselves. */
    readonly ignored?: RegExp;
    /** Finds the import of a test runner in a script. */
    readonly testImport?: RegExp;
  };

  /**
   * The file names that `name` may stand for, best first, where adding an extension is not enough.
   */
  spellings?(name: string): string[];
}

export function takes(kind: PluginKind, file: string): boolean {
  return kind.extensions.includes(path.extname(file).toLowerCase());
}
