// HotSpot's fatal error log, and the summary of it that the JVM prints to the console.
import { createCrash, type Crash, type CrashReason } from '../../model/crash';
import { Header, integerOf, joinMessage } from '../facts/crash';
import { signalReason, windowsReason, withAccess } from '../facts/faults';
import { createModule, MemoryMap } from '../facts/modules';
import { cpuOf, osOf, registersIn, timeIn } from '../facts/system';
import {
  createFrame,
  cutOffset,
  frameOfSymbol,
  parseHex,
  withAddress,
  withLocation,
  withModule,
  type LogFrame,
} from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import type { LogFormat } from '../scan/log-format';

const START =
  /A fatal error has been detected by the Java|An unexpected error has been detected by (?:Java|HotSpot)|There is insufficient memory for the Java Runtime/;
const SECTION = /^-{10,} +(?:[A-Z] )+/;
/** Event logs and heap tables of thousands of lines stand between the parts that matter. */
const FILE_GAP = 20_000;

export const hsErr: LogFormat = {
  start: new RegExp(`(?:# +)?(?:${START.source})|Native frames: \\(J=`),
  read(log) {
    const banner = [log.next()?.replace(/^[\s#]+/, '') ?? ''];
    const isBare = banner[0]?.startsWith('Native frames');
    log.readWhile(1, (line) =>
      START.test(line) ? 'stop' : line.startsWith('#') && banner.push(line.slice(1).trim()) > 0,
    );
    const crash = createCrash('HotSpot error log', { crashingThread: 0 });
    const header = new Header();
    const map = new MemoryMap();
    const stacks: Record<string, LogFrame[]> = { Native: [], Java: [] };
    const registers: string[] = [];
    let [stack, ended] = [isBare ? stacks.Native : undefined, false];
    const isFile = [0, 1, 2, 3].some((skip) =>
      /^(?:-{10}|Current thread|Stack: )/.test(log.peek(skip) ?? ''),
    );
    log.readWhile(isFile ? FILE_GAP : 2, (line) => {
      if (ended || START.test(line)) return 'stop';
      const frame = stack && hotSpotFrame(line);
      if (frame) return Boolean(stack?.push(frame));
      const kind = /^(Native|Java) frames:/.exec(line)?.[1];
      if (kind ?? /^(?:siginfo|Registers|-{10}|Stack)/.test(line)) stack = kind ? stacks[kind] : undefined;
      if (/^[A-Z]\w{1,5} ?=0x/.test(line)) registers.push(line);
      const [, first, end, path] =
        /^(0x[0-9a-f]+)(?: - (0x[0-9a-f]+))?\s+((?:[A-Za-z]:\\|\/).*)$/.exec(line) ?? [];
      if (path) crash.modules.push(createModule(path, parseHex(first), parseHex(end)));
      if (line.startsWith('Current thread'))
        header.set('Current thread', line.slice(line.indexOf(':') + 1).trim());
      ended = line === 'END.';
      const isField =
        /^(?:siginfo|Command Line|Host|[Tt]ime|java_command|jvm_args|vm_info|Memory):/.test(line) &&
        header.add(line);
      return isField || ended || Boolean(kind ?? path) || SECTION.test(line) || map.add(line);
    });
    for (const line of banner) if (/^(?:JRE version|Java VM):/.test(line)) header.add(line);
    const problematic = hotSpotFrame(banner[banner.indexOf('Problematic frame:') + 1] ?? '');
    const frames = joinStacks(stacks.Native ?? [], stacks.Java ?? []);
    if (frames.length === 0 && problematic) frames.push(problematic);
    crash.modules = [...crash.modules, ...map.modules];
    describe(crash, header, banner);
    if (!isBare) crash.reason = reasonOf(banner, header.get('siginfo') ?? '');
    const thread = header.get('Current thread') ?? '';
    crash.threads = [
      {
        id: integerOf(/\bid=(\d+)/.exec(thread)?.[1]),
        name: /"([^"]*)"/.exec(thread)?.[1] ?? /^\w+/.exec(thread)?.[0],
        frames: markReturnAddresses(frames, 1),
        context: frames.length > 0 ? registersIn(registers, crash.system.cpu) : undefined,
      },
    ];
    return { crash, severity: 'fatal' };
  },
};

/** The native walk often stops at the first frame of Java code. */
function joinStacks(native: LogFrame[], java: LogFrame[]): LogFrame[] {
  const names = new Set(native.map((frame) => frame.function));
  return java.some((frame) => names.has(frame.function)) ? native : [...native, ...java];
}

function describe(crash: Crash, header: Header, banner: string[]): void {
  const platform = header.get('Java VM') ?? header.get('vm_info');
  crash.system = {
    os: osOf(platform),
    cpu: cpuOf(platform),
    osVersion: header.get('Host')?.split(/\dG, /)[1],
  };
  crash.process = {
    id: integerOf(/pid=(\d+)/.exec(banner.join(' '))?.[1]),
    commandLine: header.get('Command Line'),
  };
  crash.time = timeIn(header.get('Time') ?? header.get('time'));
  crash.details = header.sections('Java virtual machine');
}

function reasonOf([title = '', ...banner]: string[], siginfo: string): CrashReason {
  const end = banner.findIndex((line) => /^(?:JRE version|Java VM|Possible reasons)/.test(line));
  const lines = banner
    .slice(0, end < 0 ? 3 : end)
    .filter(Boolean)
    .map((line) => line.replace(/,? pid=\d.*/, ''));
  if (title.includes('insufficient memory'))
    return { type: 'Out of memory', message: joinMessage([title, ...lines]) };
  const [first = 'Fatal error'] = lines;
  const fault =
    windowsReason(first) ??
    (signalReason(first) && (signalReason(siginfo) ?? signalReason(first.split(' ', 1)[0] ?? '')));
  return {
    type: first.split(' (', 1)[0] ?? first,
    ...(fault && withAccess(fault, siginfo)),
    message: joinMessage(lines),
  };
}

/** `V  [libjvm.so+0x645b]  name+0x1  (file.cpp:12)`, `j  Class.method(I)V+4` or `J 12 c2 Class.method(I)V (9 bytes) @ 0x7f`. */
function hotSpotFrame(line: string): LogFrame | undefined {
  const [, kind, text = ''] = /^([VCvjJA]) +(\S.*)$/.exec(line) ?? [];
  if (kind === undefined) return undefined;
  if (text.startsWith('0x')) return withAddress(createFrame(), text.split(' ', 1)[0]);
  if (kind === 'v') return createFrame(text.replace(/ 0x\w+$/, ''));
  const [, place, rest = ''] = /^\[([^\]]*)\] *(.*)$/.exec(text) ?? [];
  if (place === undefined) return createFrame(/^(?:\d+%? +)?(?:[cC][12] |jvmci )?([^(]*)/.exec(text)?.[1]);
  const [symbol = '', source] = rest.split('  (');
  const [module, offset] = cutOffset(place);
  return withModule(withLocation(frameOfSymbol(symbol), source?.slice(0, -1)), module, offset);
}
