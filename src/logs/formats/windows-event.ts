// The "Application Error" entry of the Windows event log, which is all that many users can send.
import { crashOfStack, Header } from '../facts/crash';
import { windowsCodeReason } from '../facts/faults';
import { createFrame, withModule } from '../frames/log-frame';
import type { LogFormat } from '../scan/log-format';

export const windowsEvent: LogFormat = {
  start: /Faulting application name: /,
  read(log) {
    const header = new Header();
    log.readWhile(0, (line) =>
      log.count > 1 && line.startsWith('Faulting application name') ? 'stop' : header.add(line),
    );
    const code = /^0x([0-9a-f]{8})$/i.exec(header.get('Exception code') ?? '')?.[1];
    if (!code) return undefined;
    const [product, version] = header.get('Faulting application name')?.split(/, (?:version: )?/) ?? [];
    const module = header.get('Faulting module path') ?? header.get('Faulting module name')?.split(',', 1)[0];
    const frame = withModule(createFrame(), module, Number(header.get('Fault offset')));
    const crash = crashOfStack(
      'Windows application error',
      windowsCodeReason(code),
      frame.module ? [frame] : [],
    );
    // It names only where the exception was raised, so a runtime's own report of the same crash says more.
    return {
      crash: { ...crash, product, version, system: { os: 'Windows NT' }, details: header.sections('Event') },
      severity: 'error',
    };
  },
};
