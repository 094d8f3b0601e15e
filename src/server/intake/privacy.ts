// What of a report's fields is stored: ids as keyed hashes, and only the annotations that are allowed.
import { Minimatch } from 'minimatch';
import { createHmac } from 'node:crypto';
import type { Field } from '../../model/crash';

/** Names in lower case without punctuation. A person is preferred to a machine for counting users. */
const USER_NAMES = [
  'userid',
  'user',
  'guid',
  'clientid',
  'machineid',
  'deviceid',
  'installid',
  'installationid',
  'systemid',
];
const OTHER_IDS = [
  'email',
  'emailfrom',
  'useremail',
  'username',
  'loginid',
  'accountid',
  'hostname',
  'machinename',
  'computername',
  'ipaddress',
];

const bare = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

export class Privacy {
  private readonly allowed?: Minimatch[];

  /** `allowlist` holds globs. Without it all annotations are kept. */
  constructor(
    private readonly key: string,
    allowlist: string[] | undefined,
  ) {
    this.allowed = allowlist?.map(
      (glob) => new Minimatch(glob, { dot: true, nonegate: true, nocomment: true }),
    );
  }

  /** Keyed, since a plain hash of an address or a short id is reversed by trying them all. */
  hash(id: string): string {
    return createHmac('sha256', this.key).update(id).digest('hex').slice(0, 32);
  }

  userHash(id: string | undefined): string | null {
    const plain = id?.trim().toLowerCase() ?? '';
    // Clients without an id send zeros.
    return /^[0-]*$/.test(plain) ? null : this.hash(plain);
  }

  userOf(fields: Field[]): string | null {
    const hashes = USER_NAMES.flatMap((wanted) => fields.filter(({ name }) => bare(name) === wanted)).map(
      ({ value }) => this.userHash(value),
    );
    return hashes.find(Boolean) ?? null;
  }

  kept(fields: Field[]): Field[] {
    const isId = (name: string): boolean => USER_NAMES.includes(bare(name)) || OTHER_IDS.includes(bare(name));
    return fields
      .filter(({ name }) => this.allowed?.some((glob) => glob.match(name)) ?? true)
      .map(({ name, value }) => ({ name, value: isId(name) ? (this.userHash(value) ?? '') : value }));
  }
}
