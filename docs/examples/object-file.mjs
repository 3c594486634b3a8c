// Saves objects as an object file and pairs as a SequenceFile, and reads both back.
import { objectFile, parallelize, sequenceFile } from 'partfile/dataset';

const orders = parallelize(
  [
    { id: 9007199254740993n, placed: new Date('2026-07-28T09:30:00Z'), items: new Map([['tea', 2]]) },
    { id: 9007199254740994n, placed: new Date('2026-07-29T14:00:00Z'), items: new Map([['rice', 5]]) },
  ],
  2,
);

await orders.saveAsObjectFile('order-objects', { codec: 'snappy', mode: 'overwrite' });
for await (const { id, placed, items } of objectFile('order-objects')) console.log(id, placed, items);

await orders.flatMap(({ items }) => items).saveAsSequenceFile('order-items', { valueType: 'int', mode: 'overwrite' });
console.log(await sequenceFile('order-items').collect());
