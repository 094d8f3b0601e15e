// Reads JSON in which any field may be missing, null or of another type.
import { InputError, messageOf } from '../../io/errors';
import type { ByteSource } from '../../io/byte-source';
import { checkJsonBounds } from '../../io/json-bounds';
import type { Breadcrumb } from '../../model/breadcrumb';
import type { Cpu, Registers } from '../../model/cpu';
import type { Field } from '../../model/crash';
import { registerName, timeIn } from '../facts/system';
import { parseHex } from '../frames/log-frame';
import { wholeText } from '../scan/lines';

/** A code fence or a few lines of comment may stand before the object. */
const BEFORE_OBJECT = /^\s*(?:(?:```|#|\/\/).*[\r\n]\s*){0,9}(?=\{\s*")/;

export type Json = Partial<Record<string, unknown>>;

export const object = (value: unknown): Json => (typeof value === 'object' && value !== null ? value : {});
export const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const objects = (value: unknown): Json[] => list(value).map(object);
export const address = (value: unknown): bigint | undefined => parseHex(text(value));

export function text(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function integer(value: unknown): number | undefined {
  const number = /^\d+$/.test(text(value) ?? '') ? Number(value) : value;
  return Number.isSafeInteger(number) ? (number as number) : undefined;
}

/** Whether a file that begins with `head` is a JSON object with all these keys somewhere in `head`. */
export function hasKeys(head: string, ...keys: string[]): boolean {
  return BEFORE_OBJECT.test(head) && keys.every((key) => new RegExp(`"(?:${key})"\\s{0,9}:`).test(head));
}

export function parseDocument(source: ByteSource, doubts: Set<string>): Json {
  const whole = wholeText(source, doubts).replace(BEFORE_OBJECT, '').trimEnd().replace(/```$/, '');
  checkJsonBounds(source.name, whole);
  try {
    return object(JSON.parse(whole));
  } catch (error) {
    throw new InputError(source.name, 'damaged', `its JSON is damaged or cut off (${messageOf(error)})`);
  }
}

/** The entries that are plain values. */
export function fieldsOf(value: unknown): Field[] {
  return Object.entries(object(value)).flatMap(([name, entry]) =>
    typeof entry === 'number' || typeof entry === 'boolean' || text(entry) !== undefined
      ? { name, value: String(entry) }
      : [],
  );
}

export function registersOf(value: unknown, cpu: Cpu | undefined, valueOf = address): Registers | undefined {
  const entries = Object.entries(object(value)).flatMap(([spelled, content]) => {
    const name = cpu && registerName(spelled, cpu);
    return name ? [[name, valueOf(content)] as const] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Socorro has taken over the form of Sentry's breadcrumbs. */
export function breadcrumbsOf(value: unknown): Breadcrumb[] {
  return objects(value).map((crumb) => {
    const data = fieldsOf(crumb.data).map((field) => `${field.name}=${field.value}`);
    return {
      time: timeIn(text(crumb.timestamp)),
      category: text(crumb.category) ?? text(crumb.type),
      level: text(crumb.level),
      message: [text(crumb.message) ?? [], data].flat().join(' '),
    };
  });
}
