// The operations as they are once a program has declared its events, functions and hooks. The
// program's host and its plugins' `api` both take their types from here.

/** Each part may be left out, and then its operations take any name and value. */
export interface Contract {
  /** Each event's payload, by its name. */
  events?: object;
  /** Each function's signature, by its name. */
  functions?: object;
  /** The signature of each hook's functions, by its name. */
  hooks?: object;
}

/** What one function of a hook has given to `collect`. */
export type Answer<Result> =
  | { plugin: string; value: Result; error?: undefined }
  | { plugin: string; value?: undefined; error: string };

/** Only the operations that the contract bears on. */
export type Declared<C> = (C extends { events: infer E } ? Events<E & HostEvents> : unknown) &
  (C extends { functions: infer F } ? Functions<F> : unknown) &
  (C extends { hooks: infer H } ? Hooks<H> : unknown);

interface HostEvents {
  ready: "";
  shutdown: "";
  tick: string;
  consoleInput: string;
  pluginLoaded: string;
  pluginUnloaded: string;
  pluginFailed: string;
  requestPluginList: "";
}

type Starts<Name, Start extends string = ""> = Name extends `${infer First}${infer Rest}`
  ? Start | Starts<Rest, `${Start}${First}`>
  : Start;
/** A name, or the start of one and then `*`. */
type Pattern<E> = keyof E | `${Starts<keyof E>}*`;
type Matching<E, P> = P extends `${infer Start}*` ? keyof E & `${Start}${string}` : keyof E & P;
/** An event that is declared without a payload has empty text. */
type Payload<Given> = [Given] extends [void] ? "" : Given;
type Heard<E, Name extends keyof E> = { [N in Name]: { name: N; payload: Payload<E[N]> } }[Name];
type Listener<E, Name extends keyof E> = (
  name: Name,
  payload: Heard<E, Name>["payload"],
) => unknown;

interface Events<E> {
  on<P extends Pattern<E>>(
    event: P,
    handler: Listener<E, Matching<E, P>>,
    options?: number | { priority?: number; once?: boolean },
    once?: boolean,
  ): (name: string, payload: never) => unknown;
  send<Name extends keyof E>(
    event: Name,
    ...payload: "" extends Payload<E[Name]> ? [payload?: Payload<E[Name]>] : [payload: E[Name]]
  ): boolean;
  wait<P extends Pattern<E>>(
    event: P,
    timeout?: number | string | { timeout?: number | string },
  ): Promise<Heard<E, Matching<E, P>> | null>;
}

type Args<Signature> = Signature extends (...args: infer List) => unknown ? List : never;
type Result<Signature> = Signature extends (...args: never) => infer Given ? Given : never;
type Final<Signature> = Awaited<Result<Signature>>;
type Maybe<Given> = Given | PromiseLike<Given>;
/** The names of those that are not declared to give a promise. */
type Plain<All> = {
  [Name in keyof All]: Result<All[Name]> extends PromiseLike<unknown> ? never : Name;
}[keyof All];

interface Functions<F> {
  provide<Name extends keyof F>(
    name: Name,
    fn: (...args: Args<F[Name]>) => Maybe<Final<F[Name]>>,
  ): typeof fn;
  call<Name extends Plain<F>>(name: Name, ...args: Args<F[Name]>): Final<F[Name]>;
  callAsync<Name extends keyof F>(name: Name, ...args: Args<F[Name]>): Promise<Final<F[Name]>>;
}

type Answered<Signature> = Exclude<Final<Signature>, null | undefined | void>;
type Filtered<Signature> = Args<Signature>[0] | Answered<Signature>;

interface Hooks<H> {
  hook<Name extends keyof H>(
    name: Name,
    fn: (...args: Args<H[Name]>) => Maybe<Final<H[Name]> | null | undefined | void>,
    priority?: number | { priority?: number },
  ): typeof fn;
  filter<Name extends Plain<H>>(name: Name, ...args: Args<H[Name]>): Filtered<H[Name]>;
  filterAsync<Name extends keyof H>(name: Name, ...args: Args<H[Name]>): Promise<Filtered<H[Name]>>;
  collect<Name extends Plain<H>>(name: Name, ...args: Args<H[Name]>): Answer<Answered<H[Name]>>[];
  collectAsync<Name extends keyof H>(
    name: Name,
    ...args: Args<H[Name]>
  ): Promise<Answer<Answered<H[Name]>>[]>;
}
