// Searches GitHub for the issues of buckets, and links those that the user ticks.
import * as vscode from 'vscode';
import type { Issue } from '../../../model/bucket';
import type { Proposal } from '../../../triage/issue-sync';
import { counted, issueText } from '../../../triage/wording';
import { inertText } from '../../inert-text';
import type { BucketTarget } from '../bucket-ref';
import type { BucketService } from '../bucket-service';
import type { IssueService } from '../issue-service';

const MOST_MATCHES = 5;

type MatchPick = vscode.QuickPickItem & { proposal?: Proposal; issue?: Issue };

/** Without `targets`, for all open buckets that have no issue. Resolves with whether any was linked. */
export async function findAndLink(
  service: BucketService,
  issues: IssueService,
  feedId: string,
  targets?: BucketTarget[],
): Promise<boolean> {
  const grouping = targets?.[0]?.ref.grouping ?? service.query.grouping;
  // A bucket that the user names is searched for even if it has an issue.
  const buckets = targets?.map(({ bucket }) => ({
    ...bucket,
    issues: [],
    triage: { status: 'new' as const },
  }));
  const result = await issues.find(feedId, buckets);
  if (!result) return false;
  if (result.failure)
    void vscode.window.showWarningMessage(inertText(`The search stopped early. ${result.failure}`, 600));
  const found = result.items.filter(({ matches }) => matches.length > 0);
  const searched = counted(result.items.length, 'top frame');
  if (found.length === 0) {
    const text =
      result.items.length > 0
        ? `Searched for ${searched}, and found no issue. "Create Issue" drafts one for a bucket.`
        : 'There is no function to search for. "Link Issue" takes a number or a URL.';
    if (!result.failure && !result.isCancelled) void vscode.window.showInformationMessage(text);
    return false;
  }
  const chosen = await vscode.window.showQuickPick(found.flatMap(picksOf), {
    title: `Issues found for ${found.length} of ${searched}`,
    placeHolder: 'Tick the issues to link',
    canPickMany: true,
    matchOnDescription: true,
    matchOnDetail: true,
    ignoreFocusOut: true,
  });
  if (!chosen?.length) return false;
  let closed = 0;
  await service.batch(async () => {
    for (const proposal of found) {
      const own = chosen.flatMap((pick) => (pick.proposal === proposal && pick.issue) || []);
      const [bucket] = proposal.buckets;
      if (!bucket || own.length === 0) continue;
      await issues.link({ feedId, grouping, id: bucket.id }, own);
      if (own.every(({ state }) => state === 'closed')) closed++;
    }
  });
  const moved = ` Buckets whose issues are all closed are under "Closed and won't fix".`;
  void vscode.window.showInformationMessage(
    `Linked ${counted(chosen.length, 'issue')}.${closed > 0 ? moved : ''}`,
  );
  return true;
}

/** Only a match that names the function in its title is ticked beforehand. */
function picksOf(proposal: Proposal): MatchPick[] {
  const { topFrame, buckets, matches, incomplete } = proposal;
  const crashes = buckets.reduce((sum, { count }) => sum + count, 0);
  return [
    { label: incomplete ? 'there may be more' : '', kind: vscode.QuickPickItemKind.Separator },
    ...matches.slice(0, MOST_MATCHES).map((issue, index) => ({
      label: inertText(issue.title ?? issue.label),
      description: inertText(issueText(issue)),
      detail: inertText(`for ${topFrame}, ${counted(crashes, 'crash')}`),
      picked: index === 0 && issue.title?.includes(topFrame),
      proposal,
      issue,
    })),
  ];
}
