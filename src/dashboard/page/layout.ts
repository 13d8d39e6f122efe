// Arranges the traffic in three columns, of senders, names and receivers, with wires between them.
import type { Kind } from "../../bus/observers.ts";
import { type Stream, sum } from "./history.ts";

/** In a column. The quieter ones share its last place. */
const MOST_PLACES = 14;
export const REST = "rest";

export interface Place {
  readonly id: string;
  /** Null for the rest of a column, for nobody, and for names that the host has left out. */
  readonly name: string | null;
  readonly label: string;
  readonly kind: Kind | undefined;
  readonly streams: readonly Stream[];
  /** From 0 at the top to 1. */
  readonly height: number;
}

export interface Wire {
  readonly id: string;
  readonly kind: Kind;
  readonly from: Place;
  readonly to: Place;
  readonly streams: readonly Stream[];
}

export interface Layout {
  readonly senders: readonly Place[];
  readonly names: readonly Place[];
  readonly receivers: readonly Place[];
  readonly sent: readonly Wire[];
  readonly received: readonly Wire[];
}

type Identity = Pick<Place, "name" | "label" | "kind">;

function groups<Each>(all: readonly Each[], idOf: (each: Each) => string): [string, Each[]][] {
  const found = new Map<string, Each[]>();
  for (const each of all) {
    const id = idOf(each);
    const group = found.get(id);
    if (group) group.push(each);
    else found.set(id, [each]);
  }
  return [...found];
}

function placesByStream(places: readonly Place[]): Map<Stream, Place> {
  return new Map(places.flatMap((place) => place.streams.map((each) => [each, place] as const)));
}

/** Each place sits near those that lead to it. Rates play no part, so that nothing jumps about. */
function column(
  all: readonly Stream[],
  identify: (stream: Stream) => Identity,
  before: readonly Place[] = [],
): Place[] {
  const origins = placesByStream(before);
  const busiest = groups(all, (stream) => JSON.stringify(identify(stream)))
    .map(([id, streams]) => ({
      id,
      streams,
      ...identify(streams[0] as Stream),
      // Coarse, or those that are about as busy would keep changing places.
      rank: Math.round(Math.log2(sum(streams, ({ count }) => count))),
      pull: sum(streams, (stream) => origins.get(stream)?.height ?? 0) / streams.length,
    }))
    .sort((a, b) => b.rank - a.rank || a.id.localeCompare(b.id));
  const rest = busiest.length > MOST_PLACES ? busiest.splice(MOST_PLACES - 1) : [];
  const places: Omit<Place, "height">[] = busiest.sort(
    (a, b) =>
      Number(a.name === null) - Number(b.name === null) ||
      Math.round((a.pull - b.pull) * 1000) ||
      a.label.localeCompare(b.label, "en", { numeric: true }),
  );
  if (rest.length > 0) {
    const streams = rest.flatMap((each) => each.streams);
    places.push({ id: REST, name: null, label: `${rest.length} more`, kind: undefined, streams });
  }
  return places.map((place, index) => ({ ...place, height: (index + 0.5) / places.length }));
}

function wires(left: readonly Place[], right: readonly Place[]): Wire[] {
  const targets = placesByStream(right);
  return left.flatMap((from) =>
    groups(from.streams, (each) => each.kind + (targets.get(each)?.id ?? "")).map(
      ([id, streams]) => {
        const first = streams[0] as Stream;
        return {
          id: from.id + id,
          kind: first.kind,
          from,
          to: targets.get(first) as Place,
          streams,
        };
      },
    ),
  );
}

export function layOut(streams: readonly Stream[]): Layout {
  const plugin = (name: string | null): Identity => ({
    name,
    label: name ?? "nobody",
    kind: undefined,
  });
  const senders = column(streams, ({ from }) => plugin(from));
  const names = column(
    streams,
    ({ name, kind }) => ({ name, label: name ?? "further names", kind }),
    senders,
  );
  const receivers = column(streams, ({ to }) => plugin(to), names);
  return {
    senders,
    names,
    receivers,
    sent: wires(senders, names),
    received: wires(names, receivers),
  };
}
