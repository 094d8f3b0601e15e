// Small steps that most formats take to put a crash together.
import { createCrash, type Crash, type CrashReason, type Field, type Thread } from '../../model/crash';
import type { Frame } from '../../model/frame';

/** A crash with one thread. */
export function crashOfStack(
  format: string,
  reason: CrashReason | undefined,
  frames: Frame[],
  thread: Omit<Thread, 'frames'> = {},
): Crash {
  return createCrash(format, { reason, threads: [{ ...thread, frames }], crashingThread: 0 });
}

/** The `Name: value` lines at the head of a report. The first value of a name counts. */
export class Header {
  private readonly values = new Map<string, string>();

  /** Whether `line` is such a line. */
  add(line: string): boolean {
    const [, name, value = ''] = /^([A-Za-z][\w /.-]{0,40}):(?:\s+(.*))?$/.exec(line) ?? [];
    if (name !== undefined) this.set(name, value);
    return name !== undefined;
  }

  set(name: string, value: string): void {
    if (value !== '' && !this.values.has(name)) this.values.set(name, value);
  }

  get(name: string): string | undefined {
    return this.values.get(name);
  }

  get fields(): Field[] {
    return [...this.values].map(([name, value]) => ({ name, value }));
  }

  /** For `Crash.details`. */
  sections(title: string): Crash['details'] {
    return this.values.size > 0 ? [{ title, fields: this.fields }] : [];
  }
}

export function integerOf(text: string | undefined): number | undefined {
  const value = parseInt(text ?? '');
  return Number.isSafeInteger(value) ? value : undefined;
}

export function joinMessage(parts: (string | undefined)[]): string | undefined {
  return parts.filter(Boolean).join('\n').trim() || undefined;
}
