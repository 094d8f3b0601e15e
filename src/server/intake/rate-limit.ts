import { isIPv6 } from 'node:net';
import { RecentlyUsed } from '../../io/recently-used';
import { Refusal } from '../refusal';

/** Generous, because a whole office can share an address and Crashpad never tries again. */
const DEFAULT_PER_MINUTE = 600;
const REMEMBERED_SENDERS = 100_000;
const MINUTE = 60_000;

/** Gives each sender a minute's worth of uploads, refilled evenly. */
export class RateLimit {
  private readonly senders = new RecentlyUsed<string, { left: number; time: number }>(REMEMBERED_SENDERS);

  /** Without `perMinute`, loopback has no limit: behind a proxy it stands for everyone. */
  constructor(private readonly perMinute: number | undefined) {}

  /** Throws a Refusal. */
  admit(sender: string): void {
    if (this.perMinute === undefined && /^(?:127\.|::1$)/.test(sender)) return;
    const { perMinute = DEFAULT_PER_MINUTE } = this;
    const [now, most] = [performance.now(), Math.max(perMinute, 1)];
    const own = this.senders.obtain(sender, () => ({ left: most, time: now }));
    own.left = Math.min(most, own.left + ((now - own.time) * perMinute) / MINUTE);
    own.time = now;
    if (own.left >= 1) return void own.left--;
    const seconds = Math.ceil(((1 - own.left) * 60) / perMinute);
    throw new Refusal(429, `Too many reports. Try again in ${seconds} s.`, {
      'retry-after': String(seconds),
    });
  }
}

/** One machine has a whole /64 of IPv6 addresses to choose from. */
export function senderOf(address: string): string {
  const plain = address.trim().replace(/^::ffff:(?=\d+\.)/i, '');
  if (!isIPv6(plain) || plain === '::1') return plain;
  const [head = [], tail = []] = plain.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(':');
}
