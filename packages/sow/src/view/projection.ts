import { errorMessage, type MessageType, MillraceError } from '@millrace/base';
import {
  type Aggregate,
  type CompiledField,
  canonical,
  compileField,
  compileScoped,
  type Evaluator,
  encodeDocument,
  type Fields,
  type Scope,
  setPath,
  toText,
  type Value,
} from '@millrace/expression';
import type { ViewDefinition } from './view-definition.ts';

/** What a projection needs of one row, besides the aggregates. */
export interface Sample {
  /** By field; null for a field that has aggregates. */
  readonly values: readonly Value[];
  /** Kept only if a field mixes aggregates with paths outside them. */
  readonly scope?: Scope;
}

const NO_ROW: Scope = { subjects: [], aggregates: [], nowMs: 0 };
/** A field's expression and its destination, which the compiler has already checked. */
const ALIASED = /^(.*\S)\s+AS\s+(\/[^\s'"]+|\[\/[^\]]*\]\S*)\s*$/is;
const QUALIFIERS = /^\s*(\[[^\]]*\]\s*\.\s*)*/;

/** The compiled fields and grouping of a view. */
export class Projection {
  readonly grouping: readonly Evaluator[];
  /** Those of every field, in order. */
  readonly aggregates: readonly Aggregate[];
  readonly keyPaths: readonly string[];
  /** Whether some field is neither grouped nor aggregated. */
  readonly needsLatest: boolean;
  /** Whether some field mixes aggregates with paths outside them. */
  readonly needsScope: boolean;
  readonly #fields: readonly CompiledField[];
  readonly #type: MessageType;

  constructor({ name, messageType, sources, projection, grouping }: ViewDefinition) {
    if (projection.length === 0) {
      throw new MillraceError('bad_config', `View "${name}" needs a projected field, such as SUM(/qty) AS /total.`);
    }
    this.#type = messageType;
    this.#fields = projection.map((text) => compileField(text, sources));
    this.grouping = grouping.map((text) => compileScoped(text, sources));
    this.aggregates = this.#fields.flatMap((field) => field.aggregates);

    const grouped = new Set(grouping.map((text) => canonical(text, sources)));
    const keyPaths: string[] = [];
    let needsLatest = false;
    for (const [index, field] of this.#fields.entries()) {
      const text = projection[index]!;
      const [, expression = text, destination = text.replace(QUALIFIERS, '')] = ALIASED.exec(text) ?? [];
      if (field.aggregates.length === 0 && grouped.has(canonical(expression, sources)))
        keyPaths.push(destination.trim());
      else if (field.bare.some((path) => !grouped.has(path))) needsLatest = true;
    }
    this.keyPaths = keyPaths;
    this.needsLatest = needsLatest;
    this.needsScope = this.#fields.some((field) => field.aggregates.length > 0 && field.bare.length > 0);

    try {
      for (const value of [0, null]) this.#encode(this.#fields.map(() => value));
    } catch (cause) {
      const message = `View "${name}" cannot write its fields as ${messageType}: ${errorMessage(cause)}`;
      throw new MillraceError('bad_config', message, { cause });
    }
  }

  plainValues(scope: Scope): Value[] {
    return this.#fields.map((field) => (field.aggregates.length === 0 ? field.evaluate(scope) : null));
  }

  /** The body of a group, given the results of `aggregates`. An empty group has no sample. */
  render(sample: Sample | undefined, results: readonly Value[]): Uint8Array {
    const plain = sample?.values ?? this.plainValues(NO_ROW);
    const scope = sample?.scope ?? NO_ROW;
    let taken = 0;
    const values = this.#fields.map(({ aggregates, evaluate }, index) => {
      if (aggregates.length === 0) return plain[index]!;
      taken += aggregates.length;
      return evaluate({ ...scope, aggregates: results.slice(taken - aggregates.length, taken) });
    });
    for (const subject of scope.subjects) subject?.release();
    return this.#tryEncode(values) ?? this.#encodeWhatFits(values);
  }

  /** One odd message must not stop a view: a value that the type cannot hold becomes text, or else NULL. */
  #encodeWhatFits(values: readonly Value[]): Uint8Array {
    const fitting: Value[] = values.map(() => null);
    for (const [index, value] of values.entries()) {
      fitting[index] = [value, toText(value)].find((form) => this.#tryEncode(fitting.with(index, form))) ?? null;
    }
    return this.#encode(fitting);
  }

  #tryEncode(values: readonly Value[]): Uint8Array | undefined {
    try {
      return this.#encode(values);
    } catch (error) {
      if (error instanceof MillraceError) return undefined;
      throw error;
    }
  }

  #encode(values: readonly Value[]): Uint8Array {
    let document: Fields = {};
    for (const [index, { path }] of this.#fields.entries()) document = setPath(document, path, values[index]!);
    return encodeDocument(this.#type, document);
  }
}
