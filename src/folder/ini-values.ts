// Reads the values of a part of plugins.ini, and notes what they take from the environment.
import type { Secrets } from "../base/secrets.ts";
import { Template } from "./environment.ts";
import type { Section, Setting } from "./ini.ts";
import { keepSecret, type NamesIn } from "./secret-forms.ts";

export const FILE_NAME = "plugins.ini";

export type Warn = (message: string) => void;

export function at({ line }: Setting | Section): string {
  return line === 0 ? "settings" : `${FILE_NAME}:${line}`;
}

export class ValueReader {
  /** The error for the first variable that is missing. A disabled plugin can do without it. */
  unset: string | undefined;

  constructor(
    readonly warn: Warn,
    private readonly secrets: Secrets,
  ) {}

  read(setting: Setting, written: string, namesIn?: NamesIn, isPublic = false): Template {
    const template = new Template(written, setting.line === 0 ? undefined : at(setting));
    const { variables, missing, hasLookalike } = template;
    for (const [spelling, value] of isPublic ? [] : variables) {
      keepSecret(this.secrets, spelling, value, namesIn);
    }
    if (hasLookalike) {
      this.warn(`${at(setting)}: only \${env:NAME} and \${env:NAME:-text} are replaced`);
    }
    if (missing !== undefined) {
      this.unset ??=
        `${at(setting)}: the environment variable ${missing} is not set; ` +
        `set it, or give a default as in \${env:${missing}:-text}`;
    }
    return template;
  }
}
