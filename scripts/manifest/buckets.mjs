import { toJsonSchema } from '@valibot/to-json-schema';
import { buildSync } from 'esbuild';

const SCHEMA_FILE = 'media/schemas/config.schema.json';

/** Node 20 cannot import TypeScript, so the schema's module is compiled first. */
async function teamConfigSchema() {
  const entry = { entryPoints: ['src/model/team-config.ts'], bundle: true, format: 'esm', write: false };
  const [{ text }] = buildSync(entry).outputFiles;
  const { TeamConfigSchema } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  return {
    ...toJsonSchema(TeamConfigSchema, { ignoreActions: ['check'] }),
    allowComments: true,
    allowTrailingCommas: true,
  };
}

export const files = { [SCHEMA_FILE]: await teamConfigSchema() };

const id = (name) => `crashscene.${name}`;
const LOADED = 'crashscene.buckets.state == loaded';
const EMPTY = 'crashscene.buckets.state == empty';
const FAILED = 'crashscene.buckets.state == failed';
const EDITABLE = 'crashscene.buckets.editable';
const FILTERED = 'crashscene.buckets.filtered';
const IN_VIEW = 'view == crashscene.buckets';
const IN_SOURCES = 'view == crashscene.sources';
const onRow = (pattern) => `${IN_VIEW} && viewItem =~ /^${pattern}/`;
const ON_EDITABLE = onRow('bucket triage');
const IS_TABLE = 'resourceScheme == file && resourceExtname =~ /^\\.[ct]sv$/i';
const IS_CRASH_FOLDER =
  'resourceScheme == file && explorerResourceIsFolder && resourceFilename =~ /crash|du?mp|cores|reports|logs/i';

/** The commands that the palette shows only under a condition. */
const IN_PALETTE = {
  [LOADED]: [
    'chooseGrouping',
    'filterBuckets',
    'filterBucketsByRange',
    'showOverview',
    'showBucket',
    'copyBucketSummary',
    'writeCrashReport',
    'exportBuckets',
  ],
  [`${LOADED} || ${FAILED}`]: ['refreshBuckets'],
  [EDITABLE]: [
    'setBucketStatus',
    'assignBucket',
    'editBucketHypothesis',
    'mergeBuckets',
    'unmergeBuckets',
    'linkIssue',
    'unlinkIssue',
    'createIssue',
    'findIssues',
    'findBucketIssues',
    'refreshIssues',
  ],
  [FILTERED]: ['clearBucketFilter'],
  'crashscene.buckets.ownPaths': ['removeCrashSource'],
  'workspaceFolderCount > 0': ['importIssueLinks'],
};

const commands = [
  ['groupBySignature', 'Group Crashes by Signature'],
  ['groupBySimilarity', 'Group Crashes by Similarity'],
  ['chooseGrouping', 'Group Crashes By…', 'group-by-ref-type'],
  ['addCrashSource', 'Add Crash Source…', 'add'],
  ['addCrashFiles', 'Add CSV Export…'],
  ['addCrashFolder', 'Add Folder of Crashes…'],
  ['removeCrashSource', 'Remove Crash Source…', 'close'],
  ['refreshBuckets', 'Refresh Buckets', 'refresh'],
  ['filterBuckets', 'Filter Buckets…', 'filter'],
  ['filterBucketsByRange', 'Filter Buckets by Date Range…'],
  ['clearBucketFilter', 'Clear Bucket Filter', 'clear-all'],
  ['showOverview', 'Show Crash Overview', 'graph'],
  ['showBucket', 'Go to Bucket…'],
  ['setBucketStatus', 'Set Bucket Status…', 'tasklist'],
  ['assignBucket', 'Assign Bucket…'],
  ['editBucketHypothesis', 'Edit Bucket Hypothesis…'],
  ['mergeBuckets', 'Merge Buckets…'],
  ['unmergeBuckets', 'Undo Merges into Bucket…'],
  ['linkIssue', 'Link Issue…', 'link'],
  ['unlinkIssue', 'Unlink Issue…', 'close'],
  ['createIssue', 'Create Issue…'],
  ['findIssues', 'Find Issues'],
  ['findBucketIssues', 'Find Issues for Bucket'],
  ['refreshIssues', 'Refresh Issue States'],
  ['importIssueLinks', 'Import Issue Links from Report…'],
  ['copyBucketSummary', 'Copy Bucket Summary'],
  ['writeCrashReport', 'Write Crash Report…'],
  ['exportBuckets', 'Export Buckets as CSV…'],
];

/** Entries of one menu group, in the order given. */
const group = (name, when, ...names) =>
  names.map((command, index) => ({ command: id(command), when, group: `${name}@${index + 1}` }));

const setting = (description) => ({ type: 'boolean', default: true, markdownDescription: description });

export default {
  activationEvents: ['onStartupFinished', 'onWebviewPanel:crashscene.bucketPage'],
  contributes: {
    commands: [
      // Without a category, so that the palette shows exactly this title.
      { command: id('groupByTopFrame'), title: 'Group crashes by top frame', icon: '$(group-by-ref-type)' },
      ...commands.map(([name, title, icon]) => ({
        command: id(name),
        category: 'Crashscene',
        title,
        icon: icon && `$(${icon})`,
      })),
    ],
    viewsContainers: { activitybar: [{ id: 'crashscene', title: 'Crashes', icon: 'media/buckets.svg' }] },
    views: {
      crashscene: [
        { id: id('buckets'), name: 'Buckets', icon: 'media/buckets.svg', initialSize: 6 },
        {
          id: id('sources'),
          name: 'Crash Sources',
          icon: 'media/buckets.svg',
          initialSize: 1,
          when: `${LOADED} || crashscene.buckets.ownPaths || crashscene.remote.connected`,
        },
      ],
    },
    viewsWelcome: [
      { view: id('buckets'), when: 'crashscene.buckets.state != empty', contents: 'Loading crashes…' },
      { view: id('buckets'), when: LOADED, contents: 'To stop, remove the source under Crash Sources.' },
      {
        view: id('buckets'),
        when: `${EMPTY} && crashscene.buckets.needsTrust`,
        contents: [
          "This workspace lists its team's crash sources. They load once you trust it.",
          '[Manage Workspace Trust](command:workbench.trust.manage)',
        ].join('\n'),
      },
      {
        view: id('buckets'),
        when: EMPTY,
        contents: [
          'See which crashes to fix first, and which are already known.',
          'An export needs only a column of stacks.',
          `[Add CSV Export](command:${id('addCrashFiles')})`,
          'A folder may hold dumps, logs and bundles, or be a Crashpad database. New files are picked up as they arrive.',
          `[Add Folder of Crashes](command:${id('addCrashFolder')})`,
        ].join('\n'),
      },
    ],
    menus: {
      commandPalette: Object.entries(IN_PALETTE).flatMap(([when, names]) =>
        names.map((name) => ({ command: id(name), when })),
      ),
      'view/title': [
        ...group(
          'navigation',
          `${IN_VIEW} && ${LOADED}`,
          'chooseGrouping',
          'filterBuckets',
          'refreshBuckets',
        ),
        { command: id('clearBucketFilter'), when: `${IN_VIEW} && ${FILTERED}`, group: 'navigation@2' },
        ...group('1_sources', IN_VIEW, 'addCrashSource'),
        ...group('2_issues', `${IN_VIEW} && ${EDITABLE}`, 'findIssues', 'refreshIssues', 'importIssueLinks'),
        ...group('3_reports', `${IN_VIEW} && ${LOADED}`, 'showOverview', 'writeCrashReport', 'exportBuckets'),
        ...group('navigation', IN_SOURCES, 'addCrashSource'),
      ],
      'view/item/context': [
        ...group('inline', ON_EDITABLE, 'setBucketStatus', 'linkIssue'),
        ...group('1_triage', ON_EDITABLE, 'setBucketStatus', 'assignBucket', 'editBucketHypothesis'),
        ...group('2_issues', ON_EDITABLE, 'linkIssue'),
        { command: id('findBucketIssues'), when: onRow('bucket triage named'), group: '2_issues@2' },
        { command: id('createIssue'), when: `${ON_EDITABLE} && !listMultiSelection`, group: '2_issues@3' },
        {
          command: id('unlinkIssue'),
          when: `${onRow('bucket triage.* linked')} && !listMultiSelection`,
          group: '2_issues@4',
        },
        ...group('3_merge', ON_EDITABLE, 'mergeBuckets'),
        ...group('4_copy', onRow('bucket'), 'copyBucketSummary'),
        ...group('2_issues', onRow('feed triage'), 'findIssues', 'refreshIssues'),
        ...group('3_reports', onRow('feed'), 'writeCrashReport', 'exportBuckets'),
        ...['inline', '1_remove'].flatMap((name) => [
          ...group(name, onRow('issue'), 'unlinkIssue'),
          ...group(name, onRow('filter'), 'clearBucketFilter'),
          ...group(name, `${IN_SOURCES} && viewItem == source`, 'removeCrashSource'),
        ]),
      ],
      'explorer/context': group('crashscene', `${IS_TABLE} || ${IS_CRASH_FOLDER}`, 'groupByTopFrame'),
      'editor/title': group('crashscene', IS_TABLE, 'groupByTopFrame'),
    },
    jsonValidation: [{ fileMatch: '**/.crashscene/config.json', url: `./${SCHEMA_FILE}` }],
    configuration: {
      properties: {
        'crashscene.buckets.codeLens': {
          ...setting('Show the count of crashes and their issue above the source lines that crash.'),
          scope: 'resource',
        },
        'crashscene.buckets.notifications': setting('Tell once of each new bucket, spike and regression.'),
        'crashscene.buckets.refreshIssues': setting(
          'Refresh the states of linked issues every 15 minutes, once GitHub has been used in the workspace.',
        ),
      },
    },
  },
};
