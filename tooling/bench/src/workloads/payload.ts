import { type Shape, STANDARD } from '../shape.ts';

export interface Payload {
  id: number;
  region?: string;
  text: string;
}

const FRAMING_BYTES = JSON.stringify({ id: 0, text: '' }).length - 1;
const REGION_BYTES = '"region":"r0",'.length;
const REGIONS = Array.from({ length: 10 }, (_, digit) => `r${digit}`);

/** Gives the text that, with an id, takes this many bytes. */
function padding(bytes: number): (id: number) => string {
  const byDigits = Array.from({ length: 17 }, (_, digits) => 'x'.repeat(bytes - FRAMING_BYTES - digits));
  return (id) => {
    let digits = 1;
    for (let limit = 10; id >= limit; limit *= 10) digits++;
    return byDigits[digits]!;
  };
}

const regionalText = padding(STANDARD.bodyBytes - REGION_BYTES);

/** As `payload`, with a field to filter on. `region` is one digit. */
export function regionalPayload(id: number, region: number): Payload {
  return { id, region: REGIONS[region]!, text: regionalText(id) };
}

/** Makes messages whose JSON is exactly as long as the shape says. */
export function payloadsOf({ routing, queues, bodyBytes }: Shape): (id: number) => Payload {
  if (routing === 'content') return (id) => regionalPayload(id, id % queues);
  const text = padding(bodyBytes);
  return (id) => ({ id, text: text(id) });
}

export const payload = payloadsOf(STANDARD);
