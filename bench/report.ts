// Prints figures as Markdown tables.

export function duration(nanoseconds: number | undefined): string {
  if (nanoseconds === undefined) return "";
  if (nanoseconds < 999.5) return `${nanoseconds.toFixed(0)} ns`;
  const [amount, unit] =
    nanoseconds < 999_500 ? [nanoseconds / 1e3, "µs"] : [nanoseconds / 1e6, "ms"];
  return `${amount.toFixed(amount < 10 ? 2 : amount < 100 ? 1 : 0)} ${unit}`;
}

function judged(figure: number, isMet: boolean): string {
  return isMet ? figure.toFixed(2) : `**${figure.toFixed(2)} (missed)**`;
}

export const atMost = (target: number, figure: number): string => judged(figure, figure <= target);
export const atLeast = (target: number, figure: number): string => judged(figure, figure >= target);

export type Row = (...cells: string[]) => void;

/** Starts a table in Markdown. Returns what prints a row. */
export function startTable(title: string, ...columns: string[]): Row {
  const row = (...cells: string[]): void => {
    console.log(`| ${cells.join(" | ")} |`);
  };
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
  return row;
}
