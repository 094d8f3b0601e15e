// One bucket in Markdown: its summary, and the draft of an issue for it.
import type { IssueDraft } from '../../github/client';
import type { BucketDetail } from '../../model/bucket';
import { markdownBlock, markdownCode, printableLine } from '../../model/printable';
import { withoutIdentities } from '../privacy';
import { counted, impactText, statusText } from '../wording';
import { crashFacts, factList, issueLinks, paragraphs, stackBlock, titleCode } from './markdown';
import { markdownText, withoutMentions } from './markdown-text';

const LONGEST_TITLE = 200;
const MOST_VARIANTS = 10;

export function bucketSummary(bucket: BucketDetail): string {
  const variants = bucket.variants
    .slice(0, MOST_VARIANTS)
    .map(({ title, count }) => `- ${counted(count, 'crash')}: ${titleCode(title)}`);
  const stack = stackBlock(bucket.variants[0]?.frames ?? [], 'all');
  return paragraphs(
    `# ${titleCode(bucket.title)}`,
    factList({
      Impact: impactOf(bucket),
      ...triageFacts(bucket),
      ...crashFacts(bucket),
      Bucket: markdownCode(bucket.id),
    }),
    stack,
    `**Issue:** ${issueLinks(bucket.issues)}`,
    variants.length > 1 && `## ${counted(bucket.variantCount, 'variant')}\n\n${variants.join('\n')}`,
  );
}

export function issueDraft(bucket: BucketDetail): IssueDraft {
  const [variant] = bucket.variants;
  const stack = stackBlock(variant?.frames ?? [], 'all');
  const name = withoutMentions(printableLine(withoutIdentities(bucket.title))).slice(0, LONGEST_TITLE);
  return {
    title: bucket.signature.length > 0 ? `Crash in ${name}` : `Crash: ${name}`,
    body: paragraphs(
      factList({ Impact: impactOf(bucket), ...crashFacts(bucket) }),
      `## Signature\n\n${markdownCode(variant?.id ?? bucket.id)}`,
      bucket.signature.length > 0 && markdownBlock(bucket.signature.map(withoutIdentities)),
      stack && `## Stack\n\n${stack}`,
      '## Notes',
      bucket.triage.hypothesis
        ? markdownText(bucket.triage.hypothesis)
        : '<!-- Steps to reproduce, and what you suspect. -->',
    ),
  };
}

export function impactOf(bucket: BucketDetail): string {
  const spike = bucket.spike === undefined ? undefined : `a spike of ${bucket.spike} in the last day`;
  return [impactText(bucket), bucket.trend, spike].filter(Boolean).join(', ');
}

export function triageFacts(bucket: BucketDetail): Record<string, string | undefined> {
  const { status, reason, assignee, hypothesis } = bucket.triage;
  return {
    Status: status === 'new' ? undefined : markdownText(statusText(bucket) + (reason ? `: ${reason}` : '')),
    Assignee: assignee && markdownText(assignee),
    Hypothesis: hypothesis && markdownText(hypothesis),
  };
}
