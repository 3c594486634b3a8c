// One file, so that one Spark session and one cluster serve every case.
import { afterAll, beforeAll, describe } from 'vitest';
import { startHdfs, type Hdfs } from '../support/hdfs.js';
import { helperTests } from './helper-cases.js';
import { sparkReadsTests } from './spark-reads-cases.js';
import { sparkWritesTests } from './spark-writes-cases.js';
import { tableTests } from './table-cases.js';
import { startSpark, type Spark } from './session.js';

const running = {} as { spark: Spark; hdfs: Hdfs };

beforeAll(async () => {
  await Promise.all([startSpark().then((it) => (running.spark = it)), startHdfs().then((it) => (running.hdfs = it))]);
});
afterAll(() => Promise.all([running.spark?.stop(), running.hdfs?.stop()]));

describe('the PySpark helper', () => helperTests(running));
describe('Spark reads what partfile writes', () => sparkReadsTests(running));
describe('Spark reads a table that jobs share', () => tableTests(running));
describe('partfile reads what Spark writes', () => sparkWritesTests(running));
