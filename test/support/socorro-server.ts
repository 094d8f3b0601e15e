// A strict stand-in for Socorro, written from its API documentation. It refuses what that does not allow.
import { serve } from './loopback';

export const SOCORRO_TOKENS = { plain: 'a1b2', dumps: 'c3d4' };
const DAY = 86_400_000;
const FIELDS = ['uuid', 'date', 'product', 'version', 'platform', 'signature', 'install_time'];
const OPTIONS =
  /^_(?:facets|facets_size|aggs\.signature|histogram\.date|columns|sort|results_(?:number|offset))$/;

interface SocorroCrashSpec {
  signature: string;
  daysAgo?: number;
  version?: string;
  platform?: string;
  install_time?: number;
  /** Further fields of the processed crash. */
  processed?: object;
  dump?: Uint8Array;
}

type Crash = Record<string, string | number>;

/** The `json_dump` of a crash whose frames are `function|file|line`, innermost first. */
export function jsonDump(...stack: string[]) {
  const frames = stack.map((text, frame) => {
    const [name, file, line] = text.split('|');
    return {
      frame,
      function: name,
      file: file ? `hg:hg.example.org/central:${file}:0123abcd` : null,
      line: line ? Number(line) : null,
      module: 'xul.dll',
      module_offset: `0x${(0x1000 * (frame + 1)).toString(16)}`,
      trust: frame === 0 ? 'context' : 'cfi',
      inlines: null,
    };
  });
  return {
    crash_info: {
      type: 'EXCEPTION_ACCESS_VIOLATION_READ',
      address: '0x0000000000000010',
      crashing_thread: 0,
    },
    system_info: { os: 'Windows NT', cpu_arch: 'amd64' },
    threads: [{ frames }],
    modules: [],
  };
}

function facet(crashes: Crash[], field: string, size: number, nested: string[] = []) {
  if (field.startsWith('_cardinality.')) {
    const name = field.slice('_cardinality.'.length);
    return [`cardinality_${name}`, { value: new Set(crashes.map((crash) => crash[name])).size }];
  }
  const terms = [...new Set(crashes.map((crash) => crash[field]))].map((term) => {
    const own = crashes.filter((crash) => crash[field] === term);
    const facets = Object.fromEntries(nested.map((each) => facet(own, each, size)));
    return { term, count: own.length, ...(nested.length > 0 && { facets }) };
  });
  return [field, terms.sort((a, b) => b.count - a.count).slice(0, size)];
}

function search(crashes: Crash[], query: URLSearchParams): [number, object] {
  const number = (name: string, usual: number) => Number(query.get(name) ?? usual);
  const [size, count, offset] = [
    number('_facets_size', 50),
    number('_results_number', 100),
    number('_results_offset', 0),
  ];
  const bound = (sign: string) =>
    query
      .getAll('date')
      .find((date) => date.startsWith(sign))
      ?.slice(sign.length);
  const to = Date.parse(bound('<') ?? new Date().toISOString());
  const from = Date.parse(bound('>=') ?? new Date(to - 7 * DAY).toISOString());
  const unknown = [...query.keys()].find((name) => !FIELDS.includes(name) && !OPTIONS.test(name));
  if (unknown) return [400, { error: `Unknown field ${unknown}` }];
  if (!(to - from <= 365 * DAY)) return [400, { error: 'Date range is bigger than 365 days' }];
  if (size > 10_000 || count > 1000 || offset + count > 10_000) return [400, { error: 'Too many results' }];
  const passes = (crash: Crash, name: string, wanted = query.get(name)) =>
    !wanted ||
    (wanted[0] === '~'
      ? String(crash[name]).includes(wanted.slice(1))
      : crash[name] === wanted.replace(/^=/, ''));
  const found = crashes
    .filter(({ date }) => Date.parse(String(date)) >= from && Date.parse(String(date)) < to)
    .filter((crash) => ['product', 'version', 'platform', 'signature'].every((name) => passes(crash, name)));
  if (query.get('_sort') === '-date') found.sort((a, b) => (a.date < b.date ? 1 : -1));
  const facets = (query.has('_facets') ? query.getAll('_facets') : ['signature']).map((each) =>
    facet(found, each, size),
  );
  if (query.has('_aggs.signature'))
    facets.push(facet(found, 'signature', size, query.getAll('_aggs.signature')));
  if (query.has('_histogram.date')) {
    const days = found.map(({ date }) => ({ histogram_date: `${String(date).slice(0, 10)}T00:00:00+00:00` }));
    facets.push(facet(days, 'histogram_date', Infinity));
  }
  const hits = found
    .slice(offset, offset + count)
    .map((crash) => Object.fromEntries(query.getAll('_columns').map((name) => [name, crash[name]])));
  return [200, { hits, total: found.length, facets: size > 0 ? Object.fromEntries(facets) : {}, errors: [] }];
}

/** `bugs` has the signatures of each bug. */
export async function startSocorro(specs: SocorroCrashSpec[], bugs: Record<number, string[]> = {}) {
  const crashes = specs.map(
    ({ signature, daysAgo = 1, version = '120.0', platform = 'Windows NT', install_time = 1 }, at) => ({
      uuid: `${String(at).padStart(8, '0')}-0000-4000-8000-000000250314`,
      date: new Date(Date.now() - daysAgo * DAY - at).toISOString().replace('Z', '+00:00'),
      product: 'Browser',
      ...{ signature, version, platform, install_time },
    }),
  );
  const server = await serve({}, (request, response) => {
    const { pathname: path, searchParams: query } = new URL(request.url!, server.url);
    const send = (status: number, json: object) => void response.writeHead(status).end(JSON.stringify(json));
    const token = request.headers['auth-token'] as string | undefined;
    const at = crashes.findIndex(({ uuid }) => uuid === query.get('crash_id'));
    if (request.url!.length > 4094) return void response.writeHead(400).end('Request Line is too large');
    if (token && !Object.values(SOCORRO_TOKENS).includes(token))
      return send(403, { error: 'API Token not matched' });
    if (path === '/api/SuperSearch/') return send(...search(crashes, query));
    if (path === '/api/Bugs/') {
      const hits = Object.entries(bugs)
        .filter(([, signatures]) => signatures.some((each) => query.getAll('signatures').includes(each)))
        .flatMap(([id, signatures]) => signatures.map((signature) => ({ id: Number(id), signature })));
      return send(200, { hits, total: hits.length });
    }
    if (at >= 0 && path === '/api/ProcessedCrash/')
      return send(200, { ...crashes[at], ...specs[at].processed });
    if (at >= 0 && path === '/api/RawCrash/' && query.get('format') === 'raw') {
      if (token !== SOCORRO_TOKENS.dumps)
        return send(403, { error: "Binary response requires the 'View Raw Dumps' permission" });
      if (specs[at].dump && query.get('name') === 'upload_file_minidump')
        return void response.end(specs[at].dump);
    }
    send(404, { error: 'Not found' });
  });
  return { ...server, source: { kind: 'socorro', url: server.url, product: 'Browser' } as const };
}
