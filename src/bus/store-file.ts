// The store in SQLite. One host at a time holds the file.
import { closeSync, mkdirSync, openSync, readSync, realpathSync } from "node:fs";
import path from "node:path";
import type Libsql from "libsql";
import { ConfigError, messageOf, Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { lazy } from "../base/lazy.ts";
import { holdLock } from "./store-lock.ts";
import type { Backing, StoredEntry } from "./store-parts.ts";
import { FIRST_SCHEMA, LATEST_VERSION, StoreTable } from "./store-table.ts";
import type { Value } from "../base/values.ts";

/** "PBUS" */
const APPLICATION_ID = 0x50425553;

// https://www.sqlite.org/fileformat.html#the_database_header
const HEADER = {
  bytes: 100,
  magic: "SQLite format 3\0",
  usesWal: 18,
  userVersion: 60,
  applicationId: 68,
};
const IN_USE = "another host is using it";

const sqlite = lazy((require) => require("libsql") as typeof Libsql);

/** Closing any descriptor of a file drops the process's locks on it, so these are not even read. */
const openFiles = new Set<string>();

function checkFormat(applicationId: number, version: number): void {
  if (applicationId !== APPLICATION_ID) {
    throw new Error("it is a database, but not a plugbus store");
  }
  if (version > LATEST_VERSION) {
    throw new Error(
      `it has format version ${version}, from a newer plugbus; this one reads up to ${LATEST_VERSION}`,
    );
  }
}

/** Without SQLite, which may write to a file that it merely opens. */
function checkHeader(file: string): void {
  const header = Buffer.alloc(HEADER.bytes);
  const descriptor = openSync(file, "r");
  try {
    readSync(descriptor, header);
  } finally {
    closeSync(descriptor);
  }
  if (!header.toString("latin1").startsWith(HEADER.magic)) {
    throw new Error("it is not a plugbus store");
  }
  checkFormat(header.readUInt32BE(HEADER.applicationId), header.readUInt32BE(HEADER.userVersion));
  // SQLite would apply it all the same, and undo a restore or corrupt the file.
  if (header[HEADER.usesWal] !== 2 && stat(`${file}-wal`)?.size) {
    throw new Error(
      `${path.basename(file)}-wal beside it is left from another copy of the store; delete that`,
    );
  }
}

function resolve(root: string, written: string): string {
  return path.resolve(root, written.replaceAll("\\", "/"));
}

function unusable(written: string, reason: string): ConfigError {
  return new ConfigError(`the store ${written} cannot be opened: ${reason}`);
}

/** Throws a ConfigError if the file is not one to open. It neither creates nor locks it. */
export function inspectStore(root: string, written: string): void {
  const file = resolve(root, written);
  try {
    sqlite();
    const existing = stat(file);
    if (existing && openFiles.has(realpathSync(file))) throw new Error(IN_USE);
    if (existing?.isDirectory()) throw new Error("it is a folder");
    if (existing?.size) checkHeader(file);
  } catch (error) {
    throw unusable(written, messageOf(error));
  }
}

/** Into a file that is empty. It is made in memory, as libsql would keep a file open for a while. */
export function writeStore(entries: Iterable<StoredEntry>, file: string): void {
  const database = new (sqlite())(":memory:");
  try {
    database.exec(`${FIRST_SCHEMA}; PRAGMA application_id = ${APPLICATION_ID}`);
    const table = new StoreTable(database, 1);
    for (const entry of entries) table.set(...entry);
    database.prepare("VACUUM INTO ?").run([file]);
    // Or its pages would stay until the statements are collected.
    database.exec("DELETE FROM store; DROP TABLE IF EXISTS private_store; VACUUM");
  } finally {
    database.close();
  }
}

export class StoreFile implements Backing {
  readonly #shownAs: string;
  readonly #realPath: string;
  readonly #database: Libsql.Database;
  readonly #entries: StoredEntry[];
  readonly #table: StoreTable;
  readonly #unlock: () => void;

  constructor(root: string, written: string) {
    inspectStore(root, written);
    const file = resolve(root, written);
    this.#shownAs = written;
    let database;
    try {
      mkdirSync(path.dirname(file), { recursive: true });
      this.#database = database = new (sqlite())(file, { timeout: 0 });
      this.#table = new StoreTable(database, this.#lockAndCreate());
      this.#entries = this.#table.read();
      // With these, a write survives a killed process, and a power cut corrupts nothing.
      database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
      this.#realPath = realpathSync(file);
      const unlock = holdLock(file);
      if (!unlock) throw new Error(IN_USE);
      this.#unlock = unlock;
    } catch (error) {
      if (database) release(database);
      const reason =
        (error as { code?: string }).code === "SQLITE_BUSY" ? IN_USE : messageOf(error);
      throw unusable(written, reason);
    }
    openFiles.add(this.#realPath);
  }

  readAll(): StoredEntry[] {
    return this.#entries.splice(0);
  }

  set(key: string, value: Value, plugin?: string): void {
    this.#write(this.#table.set.bind(this.#table, key, value, plugin));
  }

  delete(key: string, plugin?: string): void {
    this.#write(this.#table.delete.bind(this.#table, key, plugin));
  }

  deleteAllOf(plugin: string): void {
    this.#write(this.#table.deleteAllOf.bind(this.#table, plugin));
  }

  close(): void {
    try {
      this.#database.exec("PRAGMA journal_mode = DELETE");
    } catch {
      // On a full disk the write-ahead log stays, and the next host takes it up.
    }
    this.#unlock();
    release(this.#database);
    openFiles.delete(this.#realPath);
  }

  /** Returns the format's version. */
  #lockAndCreate(): number {
    const database = this.#database;
    const pragma = (name: string): number =>
      (database.prepare(`PRAGMA ${name}`).raw().all() as [[number]])[0][0];
    database.exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE");
    if (pragma("schema_version") === 0 && pragma("application_id") === 0) {
      database.exec(`${FIRST_SCHEMA}; PRAGMA application_id = ${APPLICATION_ID}`);
    }
    database.exec("COMMIT");
    // The write-ahead log of a killed host may hold a newer header than the file does.
    checkFormat(pragma("application_id"), pragma("user_version"));
    return pragma("user_version");
  }

  #write(change: () => void): void {
    try {
      change();
    } catch (error) {
      throw new Refusal(
        `the store ${this.#shownAs} cannot be written, and is as it was: ${messageOf(error)}`,
      );
    }
  }
}

/** libsql keeps a closed database locked until its statements are collected, so unlock it first. */
function release(database: Libsql.Database): void {
  try {
    database.exec("PRAGMA locking_mode = NORMAL; PRAGMA schema_version");
  } catch {
    // It was never locked, or another host has it by now.
  }
  database.close();
}
