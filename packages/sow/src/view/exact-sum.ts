const INTEGER_MIN = -(2n ** 63n);
const INTEGER_MAX = 2n ** 64n - 1n;
const scratch = new DataView(new ArrayBuffer(8));

/** A sum with no rounding until it is read, so that it depends only on the terms now in it. */
export class ExactSum {
  /** The finite terms add up to `small + scaled / 2^shift`. `small` spares everyday integers the cost of bigints. */
  #small = 0;
  #scaled = 0n;
  #shift = 0;
  #nans = 0;
  #positiveInfinities = 0;
  #negativeInfinities = 0;

  /** Adds a term, or with a sign of -1 takes back one that was added. */
  update(term: number | bigint, sign: 1 | -1): void {
    if (typeof term === 'bigint') this.#addScaled(term * BigInt(sign), 0);
    else if (Number.isSafeInteger(term) && Number.isSafeInteger(this.#small + sign * term)) this.#small += sign * term;
    else if (Number.isInteger(term)) this.#addScaled(BigInt(sign * term), 0);
    else if (Number.isNaN(term)) this.#nans += sign;
    else if (term === Infinity) this.#positiveInfinities += sign;
    else if (term === -Infinity) this.#negativeInfinities += sign;
    else {
      scratch.setFloat64(0, Math.abs(term));
      const bits = scratch.getBigUint64(0);
      const exponent = Number(bits >> 52n);
      const mantissa = BigInt.asUintN(52, bits) + (exponent > 0 ? 1n << 52n : 0n);
      this.#addScaled(sign * term < 0 ? -mantissa : mantissa, 1075 - Math.max(exponent, 1));
    }
  }

  /** Exact if the sum is a 64-bit integer, and otherwise the nearest double. */
  get value(): number | bigint {
    if (this.#nans > 0 || (this.#positiveInfinities > 0 && this.#negativeInfinities > 0)) return Number.NaN;
    if (this.#positiveInfinities > 0) return Infinity;
    if (this.#negativeInfinities > 0) return -Infinity;
    if (this.#scaled === 0n) return this.#small;
    const shift = BigInt(this.#shift);
    const total = this.#scaled + (BigInt(this.#small) << shift);
    const whole = total >> shift;
    if (whole << shift === total && whole >= INTEGER_MIN && whole <= INTEGER_MAX) {
      return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
    }
    return total < 0n ? -nearestDouble(-total, this.#shift) : nearestDouble(total, this.#shift);
  }

  #addScaled(mantissa: bigint, shift: number): void {
    if (shift > this.#shift) {
      this.#scaled <<= BigInt(shift - this.#shift);
      this.#shift = shift;
    }
    this.#scaled += mantissa << BigInt(this.#shift - shift);
  }
}

function nearestDouble(magnitude: bigint, shift: number): number {
  const excess = Math.max(0, magnitude.toString(16).length * 4 - 64);
  const top = magnitude >> BigInt(excess);
  // The lowest bit stands for all that were cut off, so that what is just past a tie does not round as a tie.
  const sticky = top << BigInt(excess) === magnitude ? 0n : 1n;
  return Number(top | sticky) * 2 ** (excess - shift);
}
