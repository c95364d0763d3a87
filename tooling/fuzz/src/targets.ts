import type { OpenTarget } from './target.ts';
import { bodies } from './targets/bodies.ts';
import { broker } from './targets/broker.ts';
import { config } from './targets/config.ts';
import { expressions } from './targets/expressions.ts';
import { frames } from './targets/frames.ts';
import { journal } from './targets/journal.ts';
import { records } from './targets/records.ts';
import { stomp } from './targets/stomp.ts';

/** `share` is in thousandths of a run. Targets that touch the disk get less. */
export const TARGETS: Record<string, { open: OpenTarget; share: number }> = {
  frames: { open: frames, share: 100 },
  stomp: { open: stomp, share: 50 },
  broker: { open: broker, share: 20 },
  expressions: { open: expressions, share: 200 },
  fix: { open: bodies('fix'), share: 120 },
  nvfix: { open: bodies('nvfix'), share: 100 },
  xml: { open: bodies('xml'), share: 100 },
  msgpack: { open: bodies('msgpack'), share: 100 },
  json: { open: bodies('json'), share: 100 },
  records: { open: records, share: 99 },
  journal: { open: journal, share: 1 },
  config: { open: config, share: 10 },
};
