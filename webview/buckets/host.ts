import type { BucketPageApi, PageEvent } from '../../src/extension/buckets/pages/page-api';
import { connectToHost } from '../shared/host';

export const host = connectToHost<BucketPageApi, PageEvent>();
