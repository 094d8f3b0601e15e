// The XML files in which CrashRpt saves registry keys.
import type { XmlElement } from '@rgrove/parse-xml';

import type { Field } from '../../model/crash';
import { childrenOf, parseRootElement } from './xml';

/** Each value repeats its key's path. */
const LONGEST_PATH = 1024;

/** Each value under its full path. Throws a FormatError. */
export function parseRegistryDump(bytes: Uint8Array): Field[] {
  return childrenOf(parseRootElement(bytes), 'k').flatMap((key) => fieldsOfKey(key, ''));
}

function fieldsOfKey(key: XmlElement, parent: string): Field[] {
  const { name = '', error } = key.attributes;
  const path = (parent + name).slice(0, LONGEST_PATH);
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
    ...childrenOf(key, 'k').flatMap((child) => fieldsOfKey(child, `${path}\\`)),
  ];
}
