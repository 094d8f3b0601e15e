import { decodeText } from '../../io/text';

/** Whether `head` is the start of an XML document with that root. */
export function hasRootElement(head: Uint8Array, name: string): boolean {
  return /^\s*(?:<\?xml[^>]*>\s*)?<(\w+)[\s>]/.exec(decodeText(head))?.[1] === name;
}
