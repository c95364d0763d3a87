/** Drops a leading byte-order mark, and throws on malformed input. */
export const utf8 = new TextDecoder('utf-8', { fatal: true });
