import { InvalidArgumentError } from 'commander';

export function positiveInteger(text: string): number {
  return integerFrom(1, text);
}

export function wholeNumber(text: string): number {
  return integerFrom(0, text);
}

function integerFrom(min: number, text: string): number {
  const value = Number(text);
  if (!/^\d+$/.test(text) || !Number.isSafeInteger(value) || value < min) {
    throw new InvalidArgumentError(`Give a whole number of ${min} or more.`);
  }
  return value;
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function header(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('Write a header as NAME=VALUE.');
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}
