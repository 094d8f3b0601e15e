// How each kind of column is usually named, and what it holds.
import { parseIssueLink } from '../../github/issue-link';
import { parseStackText } from '../../logs/stack-text';
import { isVersion } from '../../triage/versions';
import { parseCount } from './cells';
import { COLUMN_ROLES, type ColumnRole } from './choices';
import { parseTime } from './dates';
import { textOfJsonStack } from './json-stack';

interface ColumnSigns {
  /** In lower case, without spaces or punctuation. A name of an earlier pattern wins over one of a later. */
  names: RegExp[];
  /** Whether a column with such a name can hold this cell. */
  admits(cell: string): boolean;
  /** Whether this cell shows the kind of a column with an unknown name. */
  reveals?(cell: string): boolean;
}

const anything = (): boolean => true;
const OS_NAME =
  /^(?:microsoft )?(?:windows|win(?:32|64|1[01])|linux|mac ?os|os ?x|darwin|ios|android|ubuntu|debian|fedora)\b/i;

export const SIGNS: Record<ColumnRole, ColumnSigns> = {
  stack: {
    names: [
      /^(?:raw|full|crash|exception|error)?(?:(?:call)?stack(?:trace)?|backtrace|traceback)s?$/,
      /stack|trace$|^frames$|^bt$/,
    ],
    admits: anything,
    reveals: looksLikeStack,
  },
  time: {
    names: [
      /^(?:crash|event|client)?(?:timestamp|date(?:and)?time|date|time|ts|when)(?:utc|gmt|local|ms)?$|^(?:crashed|occurred)(?:at|on)?$/,
      /^(?:created|reported|received|lastseen|timegenerated|submitted)|^(?:datum|zeit\w*|fecha|data|horodatage)$/,
      /(?<!build|up|start|install|run|update)(?:time(?:stamp)?|date)(?:utc)?$|^(?:firstseen|day)$/,
    ],
    admits: (cell) => parseTime(cell) !== undefined,
    reveals: (cell) => /\d[-/:]\d|\d{4}\D+\d\d?:/.test(cell) && parseTime(cell) !== undefined,
  },
  version: {
    names: [
      /^(?:app|application|product|client|release|program|game)?(?:version|ver)(?:name|number|string)?$/,
      /^(?:release|build(?:version|number)?|versione|versión|versão)$/,
      /^(?!.*(?:os|sdk|system|kernel|driver|schema|browser|runtime)).*version$/,
    ],
    admits: isVersion,
    reveals: (cell) => /^v?\d+\.\d+\.\d+(?:[-+][\w.]+)?$/.test(cell) && parseTime(cell) === undefined,
  },
  os: {
    names: [
      /^(?:client|device)?(?:os|operatingsystem)(?:name|type|family)?$/,
      /^(?:platform|system|betriebssystem)$/,
    ],
    admits: anything,
    reveals: (cell) => cell.length < 80 && OS_NAME.test(cell),
  },
  product: {
    names: [
      /^(?:product|prod|app|application)(?:name)?$/,
      /^(?:project|program|package|process|executable|produkt)(?:name)?$/,
    ],
    admits: anything,
  },
  user: {
    names: [
      /^user(?:id|guid|hash)?$/,
      /^(?:user(?:name|email|pseudoid|authenticatedid)|email|(?:customer|account|player)(?:id)?|uid|benutzer)$/,
      /^(?:client|device|machine|install|installation)(?:id|guid|uuid)$|^(?:host|hostname|machine)$/,
    ],
    admits: anything,
  },
  count: {
    names: [
      /^(?:crash|event|item|total)?(?:count|occurr?ences|frequency)$/,
      /^(?:crashes|events|hits|total|n|times|anzahl)$/,
    ],
    admits: (cell) => parseCount(cell) !== undefined,
  },
  issue: {
    names: [
      /^(?:github|linked|jira)?(?:issue|ticket)s?(?:url|link|number|id|key|no)?$/,
      /issue$|^(?:bug(?:id|url)?|jira|github)$/,
    ],
    admits: anything,
    reveals: (cell) => /^#\d|\/issues\/\d/.test(cell) && parseIssueLink(cell) !== undefined,
  },
  error: {
    names: [
      /^(?:error|exception|crash)(?:message|msg|text|reason)$|^(?:error|outermessage)$/,
      /^(?:message|msg|reason|fehler\w*)$/,
      /^(?:exception|(?:error|exception|crash)(?:type|class|code))$/,
      /^(?:signal|title|summary)$/,
    ],
    admits: anything,
  },
};

/** `Timestamp [UTC]` gives `timestamputc`, and `customDimensions.app_version` also `appversion`. */
function spellingsOf(name: string): string[] {
  const plain = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
  const withoutNote = name.split(/[([]/, 1).join('');
  const lastPart = /^(?:properties|custom ?dimensions|attributes|tags|fields|data)[._](.+)/i.exec(name)?.[1];
  return [name, withoutNote, lastPart ?? ''].map(plain);
}

/** 0 for the most usual names of the role; undefined for a name that is not one of them. */
export function rankOfName(role: ColumnRole, name: string): number | undefined {
  const spellings = spellingsOf(name.slice(0, 100));
  const rank = SIGNS[role].names.findIndex((pattern) => spellings.some((spelling) => pattern.test(spelling)));
  return rank < 0 ? undefined : rank;
}

export function isKnownName(name: string): boolean {
  return name.length < 60 && COLUMN_ROLES.some((role) => rankOfName(role, name) !== undefined);
}

export function looksLikeStack(cell: string): boolean {
  const text = textOfJsonStack(cell) ?? cell;
  return parseStackText(text.slice(0, 4000)).length >= (text.trim().includes('\n') ? 2 : 1);
}
