// `coredumpctl info`, and the same message in the journal.
import { LINUX_SIGNALS } from '../../model/codes/signal-names';
import { createCrash } from '../../model/crash';
import { baseName } from '../../model/paths';
import { Header, integerOf } from '../facts/crash';
import { createModule, withBuildId } from '../facts/modules';
import { cpuOf, timeIn } from '../facts/system';
import { markReturnAddresses } from '../frames/marks';
import { numberedFrame } from '../frames/numbered';
import type { LogFormat } from '../scan/log-format';

const DUMPED = /Process (\d+) \((.{0,80})\) of user \d+ (?:dumped core|terminated abnormally)/;

export const coredumpctl: LogFormat = {
  start: /PID: \d+ \(|Process \d+ \(.{0,80}\) of user \d+ dumped core|Stack trace of thread \d+:/,
  read(log) {
    const header = new Header();
    const crash = createCrash('systemd-coredump', { system: { os: 'Linux' } });
    let dumped = false;
    log.readWhile(4, (line) => {
      const [, pid, name] = DUMPED.exec(line) ?? /^PID: (\d+) \((.*)\)$/.exec(line) ?? [];
      if (pid && (dumped || crash.threads.length > 0 || (line.startsWith('PID') && header.get('PID'))))
        return 'stop';
      if (pid) Object.assign(crash, { product: name, process: { id: Number(pid) } });
      if (pid && !line.startsWith('PID')) return (dumped = true);
      const id = /^Stack trace of thread (\d+):/.exec(line)?.[1];
      if (id) return crash.threads.push({ id: Number(id), frames: [] }) > 0;
      const frame = numberedFrame(line);
      const frames = crash.threads.at(-1)?.frames;
      if (frame && frames)
        return frames.length > 0 && line.startsWith('#0 ') ? 'stop' : frames.push(frame) > 0;
      const [, path, buildId] = /^(?:Found m|M)odule (\S+) (?:with build-id:? ([0-9a-f]+))?/.exec(line) ?? [];
      if (path) return !buildId || crash.modules.push(withBuildId(createModule(path), buildId)) > 0;
      if (line.startsWith('ELF object binary architecture')) return Boolean((crash.system.cpu = cpuOf(line)));
      return dumped || crash.threads.length > 0 ? /^(?:Metadata for|["{}])/.test(line) : header.add(line);
    });
    const [, number, signal] = /^(\d+)(?: \((\w+)\))?/.exec(header.get('Signal') ?? '') ?? [];
    if (crash.threads.length === 0 && !dumped && !number) return undefined;
    for (const { frames } of crash.threads) markReturnAddresses(frames, 1);
    // The kernel writes the thread that got the signal first.
    if (crash.threads.length > 0) crash.crashingThread = 0;
    const type = signal ? `SIG${signal}` : LINUX_SIGNALS.get(Number(number));
    if (type ?? dumped) crash.reason = { type: type ?? 'Process dumped core', code: integerOf(number) };
    crash.product = header.get('Executable') ? baseName(header.get('Executable') ?? '') : crash.product;
    crash.process.commandLine = header.get('Command Line');
    crash.time = timeIn(header.get('Timestamp') ?? log.wholeLine);
    crash.details = header.sections('Process');
    return { crash, severity: 'fatal' };
  },
};
