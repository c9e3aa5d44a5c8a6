// Prints, as JSON, what a reader other than ours finds:
//   node read.mjs duckdb SQL
//   node read.mjs arrow FILE
import { readFileSync } from "node:fs";

async function duckdb(sql) {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
  const connection = await database.connect();
  return (await connection.runAndReadAll(sql)).getRowObjectsJS();
}

async function arrow(path) {
  const { tableFromIPC, Vector } = await import("apache-arrow");
  const table = tableFromIPC(readFileSync(path));
  const plain = (value) => (value instanceof Vector ? [...value] : value);
  const fields = table.schema.fields;
  return {
    metadata: Object.fromEntries(table.schema.metadata),
    fields: fields.map((f) => ({ name: f.name, type: String(f.type), metadata: Object.fromEntries(f.metadata) })),
    rows: table.toArray().map((row) => Object.fromEntries(fields.map((f) => [f.name, plain(row[f.name])]))),
  };
}

const [reader, argument] = process.argv.slice(2);
const result = await { duckdb, arrow }[reader](argument);
console.log(JSON.stringify(result, (_, value) => (typeof value === "bigint" ? Number(value) : value)));
