// What the slots of one running plugin share.
import type { Scope } from "../../src/adapter.ts";
import type { Operation } from "../shared/perform.ts";
import { Answers } from "./answers.ts";
import { BorrowedStrings } from "./borrowed.ts";
import { Callee } from "./callee.ts";
import { Calls } from "./calls.ts";
import type { Entrance } from "./entrance.ts";
import { JsonReader } from "./json-reader.ts";
import { KnownBytes } from "./known-bytes.ts";
import { Replies } from "./replies.ts";

/** The part of a scope that also exists in a child process. */
export type NativeScope = Pick<Scope, Operation | "name" | "guard" | "report">;

export interface Session {
  readonly scope: NativeScope;
  readonly reader: JsonReader;
  readonly callee: Callee;
  readonly borrowed: BorrowedStrings;
  readonly calls: Calls;
  readonly replies: Replies;
  readonly answers: Answers;
  /** The plugin is going: it gets no more replies, and its answers count for nothing. */
  readonly endWaits: () => void;
}

export function createSession(scope: NativeScope, entrance: Entrance): Session {
  const known = new KnownBytes();
  const reader = new JsonReader(known);
  const callee = new Callee(entrance, known);
  const borrowed = new BorrowedStrings((key) => scope.load(key), known);
  const calls = new Calls(scope, reader, known, borrowed);
  const replies = new Replies(entrance, callee);
  const answers = new Answers(scope, callee, reader);
  const endWaits = (): void => {
    answers.close();
    replies.close();
  };
  return { scope, reader, callee, borrowed, calls, replies, answers, endWaits };
}
