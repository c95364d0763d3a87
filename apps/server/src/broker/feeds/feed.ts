/** One source of a subscription's messages. */
export interface Feed {
  /** The channel may have become ready. */
  wake(): void;
  stop(): void;
}
