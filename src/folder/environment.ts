// Puts environment variables into the values of plugins.ini.
import { ConfigError } from "../base/errors.ts";

const OPENING = /\$\{env:([^\s:${}]+)(\}|:-)/y;
const LOOKALIKE = /\$\{\s*env\s*:/iy;

/** A value in which each `${env:NAME}` that is left stands for what is in `variables`. */
export class Template {
  /** With the defaults that apply put in. It is safe to show. */
  readonly shown: string;
  /** By their spelling. */
  readonly variables = new Map<string, string>();
  /** The first variable that has neither a value nor a default. */
  missing: string | undefined;
  /** Whether something was left as it is that may have been meant as a variable. */
  hasLookalike = false;

  /** Without `place`, the text is not from plugins.ini, and stays as it is. */
  constructor(
    written: string,
    private readonly place: string | undefined,
  ) {
    this.shown = place === undefined ? written : this.#resolve(written);
  }

  /** `shown`, or a part of it, with the variables' values. These are not looked at again. */
  fill(part = this.shown): string {
    return part.replace(/\$\{env:[^\s:${}]+\}/g, (each) => this.variables.get(each) ?? each);
  }

  #resolve(text: string): string {
    let shown = "";
    let done = 0;
    for (let at; (at = text.indexOf("${", done)) >= 0;) {
      OPENING.lastIndex = LOOKALIKE.lastIndex = at;
      const [opening = "${", name, end] = OPENING.exec(text) ?? [];
      shown += text.slice(done, at);
      done = at + opening.length;
      if (name === undefined) {
        this.hasLookalike ||= LOOKALIKE.test(text);
        shown += opening;
      } else if (end === "}") {
        shown += this.#variable(name);
      } else {
        const fallback = this.#defaultOf(name, text.slice(done));
        done += fallback.length + 1;
        shown += valueOf(name) ? this.#variable(name) : this.#resolve(fallback);
      }
    }
    return shown + text.slice(done);
  }

  #variable(name: string): string {
    const spelling = `\${env:${name}}`;
    const value = valueOf(name);
    if (value === undefined) this.missing ??= name;
    else this.variables.set(spelling, value);
    return spelling;
  }

  /** Braces inside it go in pairs. */
  #defaultOf(name: string, rest: string): string {
    let depth = 0;
    for (const { 0: brace, index } of rest.matchAll(/[{}]/g)) {
      depth += brace === "{" ? 1 : -1;
      if (depth < 0) return rest.slice(0, index);
    }
    throw new ConfigError(
      `${this.place ?? ""}: the default of ${name} has no closing }; ` +
        "if it has a ; or # after a space, put the whole value in quotes",
    );
  }
}

function valueOf(name: string): string | undefined {
  return Object.hasOwn(process.env, name) ? process.env[name] : undefined;
}
