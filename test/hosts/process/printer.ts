// A native plugin that prints in every way, for the tests on each platform.
import { cPlugin } from "../../support/native.ts";

const LINES = 1000;
const LONG = 300_000;
const numbered = (word) => Array.from({ length: LINES }, (_, n) => `${word} ${n}`);

/** "print" makes it print, and "crash" makes it print and then crash in the middle of a line. */
export const PRINTER = cPlugin({
  top: `
    #include <iostream>
    event_handler(print) {
      for (int n = 0; n < ${LINES}; n++) std::cout << "cout " << n << std::endl;
      std::cout << std::string(${LONG}, 'x') << "\\n";
      for (int n = 0; n < ${LINES}; n++) std::cerr << "cerr " << n << std::endl;
      fputs("stderr\\n", stderr);
      for (int n = 0; n < ${LINES}; n++) printf("printf %d\\n", n);
      printf("caf\\xc3\\xa9");
    }
    event_handler(crash) { print(eventName, payload); *(volatile int*)8 = 1; }`,
  init: 'plugin_on("print", print); plugin_on("crash", crash);',
});

export const PRINTED = {
  INFO: [...numbered("cout"), "x".repeat(LONG), ...numbered("printf"), "café"],
  WARN: [...numbered("cerr"), "stderr"],
};

/** What the plugin P has printed, in the form of PRINTED. */
export function printedIn({ records }) {
  const at = (level) =>
    records
      .filter((each) => each.plugin === "P" && each.level === level)
      .map((each) => each.message);
  return { INFO: at("INFO"), WARN: at("WARN") };
}
