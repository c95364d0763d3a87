/** Some browsers lack the symbol. Compilers that lower `await using` look for this stand-in there. */
export const asyncDispose: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
