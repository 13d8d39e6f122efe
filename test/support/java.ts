// Whether the tests of Java can run.
import { findJdk } from "../../hosts/java/jdk.ts";

function look() {
  try {
    findJdk();
    return undefined;
  } catch (error) {
    return error.message;
  }
}

/** In CI nothing is skipped. */
export const whyNoJava = process.env.CI ? undefined : look();
export const hasJava = whyNoJava === undefined;
