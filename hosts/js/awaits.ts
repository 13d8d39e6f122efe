// V8 tells nobody when an `await` goes on. For the plugins that need to know, esbuild turns each one
// into a call of `then`, which guest/activities.ts can follow.

/** Whether code may use an operation whose meaning depends on the function that it is in. */
export function asksWhereItRuns(texts: readonly string[]): boolean {
  return texts.some((text) => /\b(caller|stop)\b/.test(text));
}

export function mayAwait(code: string): boolean {
  return /\bawait\b/.test(code);
}
