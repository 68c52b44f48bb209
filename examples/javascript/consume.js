// Prints the rows of a table's topic as JSON lines, from its beginning to its current end.
//
//   npm install
//   node consume.js BROKERS TABLE
import { randomUUID } from 'node:crypto';
import { DataType, tableFromIPC } from 'apache-arrow';
import kafkajs from 'kafkajs';
import lz4 from 'lz4js';

const [brokers, table] = process.argv.slice(2);
if (!table) {
  console.error('usage: node consume.js BROKERS TABLE');
  process.exit(2);
}

// X2Stream compresses with LZ4 by default, and KafkaJS brings only gzip.
kafkajs.CompressionCodecs[kafkajs.CompressionTypes.LZ4] = () => ({
  decompress: async (bytes) => Buffer.from(lz4.decompress(bytes)),
});

// Arrow gives a time as milliseconds with a fraction, a 64-bit integer as a BigInt and a list as a vector.
function plain(value, type) {
  if (value === null) return null;
  if (DataType.isTimestamp(type)) return new Date(value);
  if (DataType.isList(type)) return [...value];
  return typeof value === 'bigint' ? Number(value) : value;
}

function print(record) {
  const version = String(record.headers['x2stream.version']);
  if (version !== '1') throw new Error(`This example knows version 1 of ${table}, not ${version}.`);
  const rows = tableFromIPC(record.value);
  for (const row of rows) {
    const columns = rows.schema.fields.map(({ name, type }) => [name, plain(row[name], type)]);
    console.log(JSON.stringify(Object.fromEntries(columns)));
  }
}

const topic = `x2stream.${table}`;
const kafka = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });

const admin = kafka.admin();
await admin.connect();
const partitions = await admin.fetchTopicOffsets(topic);
await admin.disconnect();
const lastOffsets = new Map(partitions.filter((p) => p.high !== p.low).map((p) => [p.partition, Number(p.high) - 1]));

if (lastOffsets.size > 0) {
  // A consumer that runs for good would keep one group name, commit its offsets and upsert by the table's key.
  const consumer = kafka.consumer({
    groupId: `x2stream-example-${randomUUID()}`,
    maxWaitTimeInMs: 200,
    retry: { restartOnFailure: async () => false },
  });
  await consumer.connect();
  await consumer.subscribe({ topics: [topic], fromBeginning: true });
  await new Promise((done, fail) => {
    consumer.on(consumer.events.CRASH, (event) => fail(event.payload.error));
    consumer.run({
      autoCommit: false,
      eachMessage: async ({ partition, message }) => {
        print(message);
        if (Number(message.offset) >= lastOffsets.get(partition)) lastOffsets.delete(partition);
        if (lastOffsets.size === 0) done();
      },
    }).catch(fail);
  });
  await consumer.disconnect();
}
