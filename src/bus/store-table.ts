// The formats of the store's table. A file has the oldest one that can hold its values, so that
// earlier releases can open it for as long as possible.
import type Libsql from "libsql";
import type { ByteMask } from "../base/bytes.ts";
import { Data, type Value } from "../base/values.ts";

/** Raise it only together with a migration, and keep a file of each version in test/fixtures. */
export const LATEST_VERSION = 2;

export const FIRST_SCHEMA = `
  CREATE TABLE store (
    key TEXT PRIMARY KEY NOT NULL,
    value TEXT NOT NULL,
    is_data INTEGER NOT NULL
  );
  PRAGMA user_version = 1`;

/** `bytes` is the JSON of a value's ByteMask. */
const TO_VERSION_2 = "ALTER TABLE store ADD COLUMN bytes TEXT; PRAGMA user_version = 2";

type Row = [key: Buffer, value: Buffer, isData: number, bytes: string | null];

function valueOf([, value, isData, bytes]: Row): Value {
  if (!isData) return value.toString();
  return new Data(value.toString(), bytes === null ? undefined : (JSON.parse(bytes) as ByteMask));
}

export class StoreTable {
  readonly #upsert: Libsql.Statement;
  readonly #delete: Libsql.Statement;
  #upsertWithBytes: Libsql.Statement | undefined;

  constructor(
    private readonly database: Libsql.Database,
    private version: number,
  ) {
    this.#upsert = database.prepare("REPLACE INTO store (key, value, is_data) VALUES (?, ?, ?)");
    this.#delete = database.prepare("DELETE FROM store WHERE key = ?");
  }

  read(): [string, Value][] {
    // As blobs, because libsql cuts text at a NUL.
    const query = `SELECT CAST(key AS BLOB), CAST(value AS BLOB), is_data,
      ${this.version < 2 ? "NULL" : "bytes"} FROM store`;
    const rows = this.database.prepare(query).raw().all() as Row[];
    return rows.map((row) => [row[0].toString(), valueOf(row)]);
  }

  set(key: string, value: Value): void {
    if (typeof value === "string") this.#upsert.run([key, value, 0]);
    else if (!value.bytes) this.#upsert.run([key, value.json, 1]);
    else if (this.version < 2) this.#migrateAndSet(key, value);
    else this.#setWithBytes(key, value);
  }

  delete(key: string): void {
    this.#delete.run([key]);
  }

  #setWithBytes(key: string, { json, bytes }: Data): void {
    this.#upsertWithBytes ??= this.database.prepare("REPLACE INTO store VALUES (?, ?, 1, ?)");
    this.#upsertWithBytes.run([key, json, JSON.stringify(bytes)]);
  }

  /** Both or neither. */
  #migrateAndSet(key: string, value: Data): void {
    const { database } = this;
    try {
      database.exec(`BEGIN; ${TO_VERSION_2}`);
      this.#setWithBytes(key, value);
      database.exec("COMMIT");
    } catch (error) {
      // On a full disk SQLite has rolled back by itself.
      if (database.inTransaction) database.exec("ROLLBACK");
      throw error;
    }
    this.version = 2;
  }
}
