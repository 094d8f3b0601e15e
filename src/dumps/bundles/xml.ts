import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { FormatError, messageOf } from '../../io/errors';
import { decodeText } from '../../io/text';

/** TinyXML, which CrashRpt uses, writes references to control characters that XML forbids. */
const FORBIDDEN_REFERENCE = /&#x(?:0[0-8BCEF]|1[0-9A-F]);/gi;

/** Throws a FormatError. */
export function parseRootElement(bytes: Uint8Array): XmlElement {
  try {
    const text = decodeText(bytes).replace(FORBIDDEN_REFERENCE, ' ').trim();
    const { root } = parseXml(text, { ignoreUndefinedEntities: true });
    if (root) return root;
  } catch (error) {
    throw new FormatError(messageOf(error).split('\n', 1)[0]);
  }
  throw new FormatError('it has no root element');
}

export function childrenOf(element: XmlElement | undefined, name: string): XmlElement[] {
  return (element?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && child.name === name,
  );
}
