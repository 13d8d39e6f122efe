// Writes the way to a value inside tables as a script would: items[2].price.

/** From the table with this identity, by this key. */
export interface Step {
  readonly table: unknown;
  readonly key: unknown;
}

const NAME = /^[A-Za-z_]\w*$/;
const KEYWORD =
  /^(and|break|do|else|elseif|end|false|for|function|goto|if|in|local|nil|not|or|repeat|return|then|true|until|while)$/;
/** Data that is nested too deeply would fill the screen. */
const MOST_STEPS = 32;

/** Whether a key can be written without brackets. */
export const isName = (key: string): boolean => NAME.test(key) && !KEYWORD.test(key);

function describeKey(key: unknown): string {
  if (typeof key === "bigint") return `[${key}]`;
  return typeof key === "string" && isName(key)
    ? `.${key}`
    : `[${typeof key === "object" ? "a table" : JSON.stringify(key)}]`;
}

/** A cycle is followed only until it closes. */
export function describePath(steps: readonly Step[]): string {
  const tables = steps.map((step) => step.table);
  const closed = tables.findIndex((table, index) => tables.indexOf(table) < index);
  const keys = (closed < 0 ? steps : steps.slice(0, closed)).map((step) => describeKey(step.key));
  const path = keys.slice(0, MOST_STEPS).join("").replace(/^\./, "");
  return keys.length > MOST_STEPS ? `${path}...` : path;
}
