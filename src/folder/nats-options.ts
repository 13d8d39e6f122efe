// The options of [HOST.nats].
import { ConfigError } from "../base/errors.ts";
import type { Secrets } from "../base/secrets.ts";
import {
  boolean,
  count,
  duration,
  filePath,
  type OptionType,
  type OptionTypes,
  patterns,
  within,
} from "./option-types.ts";

export const NATS_SECTION = "HOST.nats";
const HIDDEN = "***";

export interface Servers {
  /** As written, which may be secret. */
  readonly text: string;
  readonly urls: readonly URL[];
}

export interface NatsOptions {
  readonly servers: Servers;
  readonly cluster: string;
  /** Of this host. */
  readonly name: string | undefined;
  readonly events: readonly string[];
  readonly jobs: readonly string[];
  readonly functions: readonly string[];
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly token: string | undefined;
  readonly nkey: string | undefined;
  /** This and the three of TLS are paths from the host folder. */
  readonly credentials: string | undefined;
  readonly tls: boolean;
  readonly tls_ca: string | undefined;
  readonly tls_cert: string | undefined;
  readonly tls_key: string | undefined;
  /** How many jobs of one name this host works on. */
  readonly at_once: number;
  /** Milliseconds before a job's second try. Each further one waits twice as long. */
  readonly backoff: number;
  /** Milliseconds of silence after which a job's host counts as dead. */
  readonly ack_wait: number;
  /** Copies of each job. Undefined is three on a cluster of servers, and else one. */
  readonly replicas: number | undefined;
}

/** Takes away all that could be a user, password or token. */
function withoutCredentials(servers: string): string {
  return servers
    .split(/,(?=\s*\w+:\/\/)/)
    .map((each) => each.replace(/^(\s*\w+:\/\/)?.*@/s, `$1${HIDDEN}@`))
    .join(",");
}

export function showServers({ servers }: NatsOptions, secrets: Secrets): string {
  return withoutCredentials(secrets.hide(servers.text));
}

function readUrl(given: string): URL | undefined {
  const text = given.includes("://") ? given : `nats://${given}`;
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  const isPlain = /^\/?$/.test(url.pathname + url.search + url.hash);
  return /^(nats|tls):$/.test(url.protocol) && url.hostname && isPlain ? url : undefined;
}

const servers: OptionType<Servers> = {
  expected: "addresses such as nats://example.com:4222, with commas between them",
  conceal: withoutCredentials,
  parse(text) {
    const urls = text.split(",").map((each) => readUrl(each.trim()));
    return urls.every((url) => url !== undefined) ? { text, urls } : undefined;
  },
};

function word(form: RegExp, expected: string): OptionType<string> {
  return { expected, parse: (text) => (form.test(text) ? text : undefined) };
}

/** It may be empty, as from `${env:TOKEN:-}`. */
const text: OptionType<string> = { expected: "text", parse: (given) => given };
const HOUR = 3_600_000;

export const NATS_OPTIONS: OptionTypes<NatsOptions> = {
  servers,
  cluster: word(/^[\w-]{1,64}$/, "up to 64 letters, digits, - and _"),
  name: { ...word(/^[\w.-]{1,100}$/, "up to 100 letters, digits, dots, - and _"), isPublic: true },
  events: patterns,
  jobs: patterns,
  functions: patterns,
  user: text,
  password: text,
  token: text,
  nkey: text,
  credentials: filePath,
  tls: boolean,
  tls_ca: filePath,
  tls_cert: filePath,
  tls_key: filePath,
  at_once: within(count, 1, 10_000, "a whole number from 1 to 10000"),
  backoff: within(duration, 1, HOUR, "a duration from 1ms to 1h"),
  ack_wait: within(duration, 1000, HOUR, "a duration from 1s to 1h"),
  replicas: within(count, 1, 5, "a whole number from 1 to 5"),
};

const DEFAULTS: Omit<NatsOptions, "servers"> = {
  cluster: "default",
  name: undefined,
  events: [],
  jobs: [],
  functions: [],
  user: undefined,
  password: undefined,
  token: undefined,
  nkey: undefined,
  credentials: undefined,
  tls: false,
  tls_ca: undefined,
  tls_cert: undefined,
  tls_key: undefined,
  at_once: 16,
  backoff: 1000,
  ack_wait: 30_000,
  replicas: undefined,
};

/** `at` is the place of the section. It adds to `secrets`. */
export function completeNats(own: Partial<NatsOptions>, at: string, secrets: Secrets): NatsOptions {
  const refuse = (problem: string): Error => new ConfigError(`${at}: [${NATS_SECTION}] ${problem}`);
  if (!own.servers) throw refuse("needs the option servers");
  const options = { ...DEFAULTS, ...own, servers: own.servers };
  const { user, password, token, nkey, tls_cert: certificate, tls_key: key } = options;
  for (const secret of [password, token, nkey]) {
    if (secret && secrets.hide(secret) === secret) secrets.add(secret, HIDDEN);
  }
  if (password && !user) throw refuse("has a password and no user");
  if (user && token) throw refuse("takes a user or a token, and not both");
  if (!certificate !== !key) throw refuse("needs tls_cert and tls_key together");
  return options;
}
