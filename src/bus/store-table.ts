// The formats of the store's tables. A file has the oldest one that can hold its values, so that
// earlier releases can open it for as long as possible.
import type Libsql from "libsql";
import type { ByteMask } from "../base/bytes.ts";
import { Data, type Value } from "../base/values.ts";
import type { StoredEntry } from "./store-parts.ts";

/** Raise it only together with a migration, and keep a file of each version in test/fixtures. */
export const LATEST_VERSION = 2;

export const FIRST_SCHEMA = `
  CREATE TABLE store (
    key TEXT PRIMARY KEY NOT NULL,
    value TEXT NOT NULL,
    is_data INTEGER NOT NULL
  );
  PRAGMA user_version = 1`;

/** `bytes` is the JSON of a value's ByteMask, and `plugin` a name in lower case. */
const TO_VERSION_2 = `
  ALTER TABLE store ADD COLUMN bytes TEXT;
  CREATE TABLE private_store (
    plugin TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    is_data INTEGER NOT NULL,
    bytes TEXT,
    PRIMARY KEY (plugin, key)
  );
  PRAGMA user_version = 2`;

/** As blobs, because libsql cuts text at a NUL. */
const COLUMNS = "CAST(key AS BLOB), CAST(value AS BLOB), is_data";
const READ_VERSION_1 = `SELECT ${COLUMNS}, NULL, NULL FROM store`;
const READ_VERSION_2 = `SELECT ${COLUMNS}, bytes, NULL FROM store
  UNION ALL SELECT ${COLUMNS}, bytes, CAST(plugin AS BLOB) FROM private_store`;

type Row = [
  key: Buffer,
  value: Buffer,
  isData: number,
  bytes: string | null,
  plugin: Buffer | null,
];

function valueOf([, value, isData, bytes]: Row): Value {
  if (!isData) return value.toString();
  return new Data(value.toString(), bytes === null ? undefined : (JSON.parse(bytes) as ByteMask));
}

export class StoreTable {
  readonly #statements = new Map<string, Libsql.Statement>();

  constructor(
    private readonly database: Libsql.Database,
    private version: number,
  ) {}

  read(): StoredEntry[] {
    const query = this.version < 2 ? READ_VERSION_1 : READ_VERSION_2;
    const rows = this.database.prepare(query).raw().all() as Row[];
    return rows.map((row) => [row[0].toString(), valueOf(row), row[4]?.toString()]);
  }

  set(key: string, value: Value, plugin?: string): void {
    const isText = typeof value === "string";
    const row = isText ? [key, value, 0] : [key, value.json, 1];
    const bytes = !isText && value.bytes ? JSON.stringify(value.bytes) : null;
    if (plugin !== undefined) {
      this.#runInVersion2("REPLACE INTO private_store VALUES (?, ?, ?, ?, ?)", [
        plugin,
        ...row,
        bytes,
      ]);
    } else if (bytes !== null) {
      this.#runInVersion2("REPLACE INTO store VALUES (?, ?, ?, ?)", [...row, bytes]);
    } else {
      this.#run("REPLACE INTO store (key, value, is_data) VALUES (?, ?, ?)", row);
    }
  }

  delete(key: string, plugin?: string): void {
    if (plugin === undefined) this.#run("DELETE FROM store WHERE key = ?", [key]);
    else this.#run("DELETE FROM private_store WHERE plugin = ? AND key = ?", [plugin, key]);
  }

  deleteAllOf(plugin: string): void {
    this.#run("DELETE FROM private_store WHERE plugin = ?", [plugin]);
  }

  #run(sql: string, parameters: unknown[]): void {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.database.prepare(sql)));
    statement.run(parameters);
  }

  /** If the file must be migrated first, both happen or neither. */
  #runInVersion2(sql: string, parameters: unknown[]): void {
    if (this.version >= 2) {
      this.#run(sql, parameters);
      return;
    }
    const { database } = this;
    try {
      database.exec(`BEGIN; ${TO_VERSION_2}`);
      this.#run(sql, parameters);
      database.exec("COMMIT");
    } catch (error) {
      // On a full disk SQLite has rolled back by itself.
      if (database.inTransaction) database.exec("ROLLBACK");
      throw error;
    }
    this.version = 2;
  }
}
