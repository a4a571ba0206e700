// What the page reads of /snapshot.json. control/watch/snapshot.c writes it.

type Figure =
  | "interests_per_s"
  | "forwarded_per_s"
  | "data_per_s"
  | "in_bytes_per_s"
  | "out_bytes_per_s"
  | "saved_bytes_per_s"
  | "drops_per_s"
  | "hit_ratio"
  | "fetch_median_s"
  | "fetch_p99_s";

interface Status {
  node: string;
  version: string;
  uptime_s: number;
  workers: number;
  faces: number;
  pit_entries: number;
  max_pit_entries: number;
  cache: {
    scheme: string;
    eviction: string;
    hit_ratio: number;
    entries: number;
    max_entries: number;
    bytes: number;
    max_bytes: number;
  };
  counters: Record<string, number>;
}

interface Red {
  zone: "open" | "rising" | "strict";
  occupancy: number;
  rho1: number;
  rho2: number;
  pmax: number;
  threshold: number | null;
  top_score: number | null;
}

interface NetworkNode {
  name: string;
  state: "alive" | "unreachable" | "awaited" | "other scheme";
  community: number;
  rank: number;
}

interface Network {
  node: string;
  leader: string;
  agreed: boolean;
  nodes: NetworkNode[];
  communities: {leader: string | null}[];
  links: [number, number, boolean][] | null;
}

interface Snapshot {
  status: Status;
  now: Record<Figure, number | null>;
  history: Record<Figure, (number | null)[]>;
  busy: (number | null)[];
  fetches: {below_s: number | null; count: number}[];
  drops: {reason: string; meaning: string; per_s: number; total: number}[];
  faces:
    | {
        id: number;
        name: string | null;
        remote: string | null;
        up: boolean;
        per_s: Record<string, number>;
      }[]
    | null;
  shows_users: boolean;
  hottest: {name: string; requests: number; cached: boolean; name_cut: boolean}[] | null;
  red: Red | null;
  network: Network | null;
}
