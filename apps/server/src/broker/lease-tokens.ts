/** Turns the engine's lease numbers, which start again at each restart, into tokens that no restart reissues. */
export class LeaseTokens {
  private readonly prefix: string;

  constructor(epoch: number) {
    this.prefix = `${epoch.toString(36)}.`;
  }

  format(lease: number): string {
    return this.prefix + lease;
  }

  /** A token of another run gives a number that no lease has. */
  parse(token: string): number {
    return token.startsWith(this.prefix) ? Number(token.slice(this.prefix.length)) : Number.NaN;
  }
}
