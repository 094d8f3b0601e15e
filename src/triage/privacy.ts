// Takes out of crash text what could identify a person or a machine, before the text is shared.
import { withoutUserNames } from '../model/user-names';

export { withoutUserNames };

const IDENTITIES: [RegExp, string][] = [
  [/\b[\w.+-]{1,64}@[a-z\d-]{1,63}(?:\.[a-z\d-]{1,63}){1,8}/gi, '<email>'],
  [/(?<=:\/\/)[^/\s@]{1,256}@/g, ''],
  [/\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|\b[0-9a-f]{24,}\b|\bS-1-5-21[\d-]+/gi, '<id>'],
  [/\b\d{1,3}(?:\.\d{1,3}){3}\b/g, '<address>'],
  [
    /\b((?:user|account|customer|session|device|machine|host)[ _-]?(?:id|name)?["']? ?[=:#] ?["']?)[^\s,;"')]+/gi,
    '$1<id>',
  ],
  [/\b((?:user|account|customer|session|device)(?:[ _-]?id)? )\d+/gi, '$1<id>'],
  [
    /\b((?:token|password|secret|key|authorization)["']? ?[=:] ?["']?|bearer )(?:bearer )?[^\s,;&"')]+/gi,
    '$1<removed>',
  ],
  // A variable of the environment.
  [/\b([A-Z][A-Z\d_]{2,63}=)\S+/g, '$1<removed>'],
];

/** For free text, such as an error message. */
export function withoutIdentities(text: string): string {
  return IDENTITIES.reduce(
    (rest, [pattern, replacement]) => rest.replace(pattern, replacement),
    withoutUserNames(text),
  );
}
