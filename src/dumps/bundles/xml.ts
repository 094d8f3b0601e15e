import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { FormatError, messageOf } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { decodeText } from '../../io/text';

/** TinyXML, which CrashRpt uses, writes references to control characters that XML forbids. */
const FORBIDDEN_REFERENCE = /&#x(?:0[0-8BCEF]|1[0-9A-F]);/gi;

/** A `<` stands in no attribute, so a tag that closes itself ends the text before the next one. */
const TAG = /<([/!?]?)(?:[^<]*?(\/>))?/g;

/** Throws a FormatError. */
export function parseRootElement(bytes: Uint8Array): XmlElement {
  try {
    const text = decodeText(bytes).replace(FORBIDDEN_REFERENCE, ' ').trim();
    checkBounds(text);
    const { root } = parseXml(text, { ignoreUndefinedEntities: true });
    if (root) return root;
  } catch (error) {
    throw new FormatError(messageOf(error).split('\n', 1)[0]);
  }
  throw new FormatError('it has no root element');
}

/** The parser recurses, and makes an object of each element. */
function checkBounds(text: string): void {
  let [depth, count] = [0, 0];
  for (const [, mark, selfClosing] of text.matchAll(TAG)) {
    if (mark === '/') depth--;
    if (mark !== '') continue;
    if (++count > LIMITS.xmlElements)
      throw new FormatError(`it has more elements than the limit of ${LIMITS.xmlElements}`);
    if (!selfClosing && ++depth > LIMITS.nesting)
      throw new FormatError(`it is nested deeper than the limit of ${LIMITS.nesting} levels`);
  }
}

export function childrenOf(element: XmlElement | undefined, name: string): XmlElement[] {
  return (element?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && child.name === name,
  );
}
