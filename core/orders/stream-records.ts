import { isDeepStrictEqual } from 'node:util';
import { TOMBSTONE_SECONDS } from './ledger.js';
import { orderKeyOf } from './order.js';
import type { Change } from './settle.js';
import type { Item } from './tables.js';

/** The parts of a DynamoDB stream record that matter here. Any stream view type will do. */
export interface StreamRecord {
  eventName?: string;
  userIdentity?: { type?: string; principalId?: string };
  dynamodb?: {
    Keys?: Item;
    OldImage?: Item;
    NewImage?: Item;
    SequenceNumber?: string;
    /** Epoch seconds. */
    ApproximateCreationDateTime?: number;
  };
}

/** Gives the change that a stream record calls for, or none if it moves no window. */
export function changesOf({ eventName, userIdentity, dynamodb = {} }: StreamRecord): Change[] {
  const { Keys = {}, OldImage, NewImage, SequenceNumber = '0', ApproximateCreationDateTime } = dynamodb;
  const key = orderKeyOf(Keys);
  if (key.includes('')) throw new Error('The stream is not of a table whose key is the strings UserId and OrderId.');
  if (eventName !== 'REMOVE') {
    // Shops edit orders for many reasons, such as shipping them, that move no window.
    const same = (name: string): boolean => isDeepStrictEqual(OldImage?.[name], NewImage?.[name]);
    return OldImage && NewImage && same('price') && same('timestamp') ? [] : [{ key }];
  }
  const expired = userIdentity?.type === 'Service' && userIdentity.principalId === 'dynamodb.amazonaws.com';
  // The ledger remembers a deleted order only for TOMBSTONE_SECONDS. An expiry record older than that is used without
  // its copy of the order, or it could count an order that has since been written again and deleted.
  const outlived = (ApproximateCreationDateTime ?? Number.POSITIVE_INFINITY) < Date.now() / 1000 - TOMBSTONE_SECONDS;
  return [{ key, removal: { sequence: SequenceNumber, expired, item: outlived ? undefined : OldImage } }];
}
