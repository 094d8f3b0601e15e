// The XML files in which CrashRpt saves registry keys.
import type { XmlElement } from '@rgrove/parse-xml';
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { Field } from '../../model/crash';
import { childrenOf, parseRootElement } from './xml';

/** Each value under its full path. Throws a FormatError. */
export function parseRegistryDump(bytes: Uint8Array): Field[] {
  return childrenOf(parseRootElement(bytes), 'k').flatMap((key) => fieldsOfKey(key, '', 0));
}

function fieldsOfKey(key: XmlElement, parent: string, depth: number): Field[] {
  if (depth > LIMITS.nesting) throw new FormatError('its keys are nested too deeply');
  const { name = '', error } = key.attributes;
  const path = parent + name;
  const values = childrenOf(key, 'v').map((entry) => ({
    name: `${path}\\${entry.attributes.name || '(default)'}`,
    value:
      entry.attributes.value ??
      childrenOf(entry, 'str')
        .map(({ attributes }) => attributes.value)
        .join('\n'),
  }));
  return [
    ...(error ? [{ name: path, value: `Could not be read: ${error.trim()}` }] : []),
    ...values,
    ...childrenOf(key, 'k').flatMap((child) => fieldsOfKey(child, `${path}\\`, depth + 1)),
  ];
}
