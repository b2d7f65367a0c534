/**
 * Saves small tables as Parquet, into exports/, with two writers that share no code with the reader. Run it in this
 * folder, and name a folder in which @duckdb/node-api, parquet-wasm and apache-arrow are installed.
 */
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const require = createRequire(resolve(process.argv[2], 'index.js'));
const duckdb = await (await require('@duckdb/node-api').DuckDBInstance.create()).connect();
const save = (name, query, options = '') =>
  duckdb.run(`COPY (${query}) TO 'exports/${name}.parquet' (FORMAT parquet${options})`);

const people = `FROM (VALUES (1.5::DOUBLE, 12000000::BIGINT, 'Köln', {a: 1}), (NULL, -2, 'NA', NULL)) t(price, id, city, extra)`;
const matrix = `(VALUES (1.5, -2, 3), (0.25, NULL, 1.2e7), (7, 8, 9), (NULL, NULL, NULL)) t(a, b, c)`;
for (const codec of ['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'])
  await save(`people-${codec}`, people, `, COMPRESSION ${codec}`);
await save('people-v2', people, ', PARQUET_VERSION v2');
await save('matrix-columns', `FROM ${matrix}`);
await save(
  'matrix-lists',
  `SELECT 'r' AS id, CASE WHEN a IS NOT NULL THEN [a, b, c]::FLOAT[] END AS x FROM ${matrix}`,
);
await save(
  'types',
  `SELECT 9007199254740993::BIGINT AS big, 18446744073709551615::UBIGINT AS unsigned, -9007199254740993::DECIMAL(38, 0) AS wide,
    -0.05::DECIMAL(9, 2) AS cents, DATE '2024-03-09' AS day, true AS flag, [[1, 2, 3], [4, 5, 6]] AS grid, NULL::VARCHAR AS nothing`,
);
await save(
  'groups',
  `SELECT i % 7 AS n, 'c' || i % 3 AS city FROM range(5000) t(i)`,
  ', ROW_GROUP_SIZE 2048, COMPRESSION zstd',
);
await save('empty', `SELECT [1.5, 2, 3] AS x WHERE false`);

const arrow = require('apache-arrow');
const wasm = require('parquet-wasm/node');
function saveArrow(name, columns) {
  const table = wasm.Table.fromIPCStream(arrow.tableToIPC(new arrow.Table(columns), 'stream'));
  const properties = new wasm.WriterPropertiesBuilder().setCompression(wasm.Compression.ZSTD).build();
  writeFileSync(`exports/${name}.parquet`, wasm.writeParquet(table, properties));
}
saveArrow('people-arrow', {
  price: arrow.vectorFromArray([1.5, null], new arrow.Float32()),
  id: arrow.vectorFromArray([12000000n, -2n]),
  city: arrow.vectorFromArray(['Köln', 'NA']),
});
// One row group that is longer than the reader decodes at a time.
const counts = Array.from({ length: 140_000 }, (_, i) => Math.floor(i / 1000));
const pairs = new arrow.List(new arrow.Field('item', new arrow.Int32(), true));
saveArrow('long-group', {
  n: arrow.vectorFromArray(counts, new arrow.Int32()),
  x: arrow.vectorFromArray(
    counts.map((n) => [n, n]),
    pairs,
  ),
});
