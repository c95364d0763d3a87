import { type SavedSeqMap, SeqMap } from './packed/seq-map.ts';

/** The most different errors that a queue holds at once. */
const TEXTS_MAX = 10_000;
const TOO_MANY = `(The queue holds ${TEXTS_MAX} other errors, which is its limit. The message's trace has this one.)`;

export interface SavedLastErrors {
  ids: SavedSeqMap;
  texts: [id: number, text: string][];
}

interface Shared {
  readonly id: number;
  readonly text: string;
  users: number;
}

/** Why each message's last attempt failed. Messages that failed alike share one text. */
export class LastErrors {
  private readonly ids: SeqMap;
  private readonly byId = new Map<number, Shared>();
  private readonly byText = new Map<string, Shared>();
  private lastId = 0;

  constructor(saved?: SavedLastErrors) {
    this.ids = SeqMap.load(saved?.ids ?? []);
    for (const [id, text] of saved?.texts ?? []) this.add(id, text);
    this.ids.forEach((_, id) => void this.byId.get(id)!.users++);
  }

  get size(): number {
    return this.ids.size;
  }

  get(seq: number): string | undefined {
    return this.byId.get(this.ids.get(seq) ?? 0)?.text;
  }

  set(seq: number, error: string | undefined): void {
    this.delete(seq);
    if (!error) return;
    const text = this.byText.size < TEXTS_MAX || this.byText.has(error) ? error : TOO_MANY;
    const shared = this.byText.get(text) ?? this.add(this.lastId + 1, text);
    shared.users++;
    this.ids.set(seq, shared.id);
  }

  delete(seq: number): void {
    const shared = this.byId.get(this.ids.get(seq) ?? 0);
    if (!shared) return;
    this.ids.delete(seq);
    if (--shared.users > 0) return;
    this.byId.delete(shared.id);
    this.byText.delete(shared.text);
  }

  save(): SavedLastErrors | undefined {
    if (this.size === 0) return undefined;
    return { ids: this.ids.save(), texts: Array.from(this.byId, ([id, { text }]) => [id, text]) };
  }

  private add(id: number, text: string): Shared {
    const shared = { id, text, users: 0 };
    this.byId.set(id, shared);
    this.byText.set(text, shared);
    this.lastId = Math.max(this.lastId, id);
    return shared;
  }
}
