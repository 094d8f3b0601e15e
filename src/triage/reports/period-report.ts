// The report of a period and its index page. They hold no time of writing, so the same input gives the same text.
import { InputError } from '../../io/errors';
import { withFileLock } from '../../io/file-lock';
import { joinPath, pathInfo, readTextFile, writeFileAtomically } from '../../io/files';
import { isClosed, type BucketDetail, type BucketQuery, type Issue } from '../../model/bucket';
import { countOf } from '../grouping/tally';
import { counted, dayText, GROUPING_NAMES, impactText } from '../wording';
import { impactOf, triageFacts } from './bucket-report';
import { crashFacts, factList, issueLinks, paragraphs, stackBlock, titleCode } from './markdown';
import { markdownText } from './markdown-text';
import { isReportName } from './report-name';

const INDEX_START = '<!-- crashscene:index:v1 -->';
const INDEX_END = '<!-- /crashscene:index -->';
const INDEX_HEAD =
  '| Report | Period | Crashes | Open buckets | Closed buckets |\n| --- | --- | --: | --: | --: |';
const SUMMARIZED_BUCKETS = 20;

export interface PeriodData {
  query: BucketQuery;
  buckets: BucketDetail[];
  users?: number;
  skippedCount: number;
  /** Issues that a search found, by bucket id. */
  proposals?: ReadonlyMap<string, Issue[]>;
}

/** The report's file name without `.md`: the period's last day. */
function reportName(data: PeriodData): string {
  return periodOf(data)?.[1] ?? 'undated';
}

export function periodReport(data: PeriodData, name = reportName(data)): string {
  const { buckets, query, users, skippedCount, proposals } = data;
  const closed = buckets.filter(isClosed);
  const section = (bucket: BucketDetail): string => bucketSection(bucket, proposals?.get(bucket.id) ?? []);
  const filters = (['text', 'version', 'product', 'os'] as const).flatMap((field) =>
    query.filter[field] ? `${field} ${markdownText(query.filter[field])}` : [],
  );
  const open = buckets.filter((bucket) => !isClosed(bucket)).map(section);
  return paragraphs(
    `# Crash report ${markdownText(name)}`,
    factList({
      Impact: impactText({ count: countOf(buckets), users }),
      Period: periodOf(data)?.join(' to '),
      Buckets: `${open.length} open and ${closed.length} closed, by ${GROUPING_NAMES[query.grouping]}`,
      Filter: filters.join(', '),
      'Left out': skippedCount > 0 && `${counted(skippedCount, 'row')} or files, unusable or of old versions`,
    }),
    summaryTable(buckets.filter((bucket) => !isClosed(bucket))),
    open.length > 0 && `## Open\n\n${open.join('\n\n')}`,
    closed.length > 0 && `## Closed issues\n\n${closed.map(section).join('\n\n')}`,
  );
}

function summaryTable(open: BucketDetail[]): string | undefined {
  if (open.length < 2) return undefined;
  const rows = open.slice(0, SUMMARIZED_BUCKETS).map(({ count, title, trend = '', spike, issues }) => {
    // Even in a code span, a bar would end the cell.
    const name = titleCode(title.replaceAll('|', '¦'));
    return `| ${count} | ${name} | ${spike ? 'spike' : trend} | ${issueLinks(issues)} |`;
  });
  const heading = open.length > rows.length ? `The first ${rows.length} open buckets` : 'Open bucket';
  return [`| Crashes | ${heading} | Trend | Issue |`, '| --: | --- | --- | --- |', ...rows].join('\n');
}

function bucketSection(bucket: BucketDetail, proposals: Issue[]): string {
  return paragraphs(
    `### ${counted(bucket.count, 'crash')}: ${titleCode(bucket.title)}`,
    factList({ Impact: impactOf(bucket), ...triageFacts(bucket), ...crashFacts(bucket) }),
    stackBlock(bucket.variants[0]?.frames ?? [], 'telling'),
    `**Issue:** ${issueLinks(bucket.issues)}`,
    proposals.length > 0 && `**Possible issues:** ${issueLinks(proposals)}`,
  ).trimEnd();
}

function periodOf({ buckets, query: { filter } }: PeriodData): [string, string] | undefined {
  const days = [...new Set(buckets.flatMap((bucket) => bucket.days.map(({ day }) => day)))].sort(
    (a, b) => a - b,
  );
  const [first, last] = [filter.from ?? days[0], filter.to === undefined ? days.at(-1) : filter.to - 1];
  return first === undefined || last === undefined ? undefined : [dayText(first), dayText(last)];
}

/** Writes `folder/NAME.md` and its row in `folder/index.md`. Returns the report's path. */
export async function writePeriodReport(
  folder: string,
  data: PeriodData,
  name = reportName(data),
): Promise<string> {
  if (!isReportName(name)) throw new Error(`A report cannot be named "${name}".`);
  const [path, indexPath] = [joinPath(folder, `${name}.md`), joinPath(folder, 'index.md')];
  // Folders of reports are named by date elsewhere too.
  if (pathInfo(path) && !readTextFile(path).startsWith('# Crash report ')) {
    throw new InputError(
      path,
      'wrong-kind',
      'it is not a report that Crashscene wrote, so it is not replaced',
    );
  }
  writeFileAtomically(path, periodReport(data, name));
  const closed = data.buckets.filter(isClosed).length;
  const cells = [
    periodOf(data)?.join(' to ') ?? '',
    countOf(data.buckets),
    data.buckets.length - closed,
    closed,
  ];
  await withFileLock(indexPath, () => {
    const old = pathInfo(indexPath) ? readTextFile(indexPath) : '# Crash reports\n';
    writeFileAtomically(indexPath, withRow(old, `[${name}](${name}.md)`, cells.join(' | ')));
  });
  return path;
}

/** The table between the markers is Crashscene's, and the rest of the page is left to people. */
function withRow(page: string, link: string, cells: string): string {
  const start = page.indexOf(INDEX_START);
  const end = page.indexOf(INDEX_END, start);
  const [before, table, after] =
    start < 0 || end < 0
      ? [`${page.trimEnd()}\n\n`, '', '\n']
      : [page.slice(0, start), page.slice(start, end), page.slice(end + INDEX_END.length)];
  const others = table.split(/\r?\n/).filter((line) => /^\| *\[/.test(line) && !line.includes(link));
  const rows = [...others, `| ${link} | ${cells} |`].sort().reverse();
  const block = [INDEX_START, '', INDEX_HEAD, ...rows, '', INDEX_END].join('\n');
  return before + (page.includes('\r\n') ? block.replaceAll('\n', '\r\n') : block) + after;
}
