// Slips in SQL that are wrong for every database.
import type { Mistake } from './statement.ts'

export const MISTAKES: Mistake[] = [
  [
    /^/,
    /^\s*(?:update\s+set|insert\s+into\s*\(|delete\s+from\s+(?:where\b|$))/i,
    'The statement names no table',
    "With a query builder, start from the table, as in `knex('users')`, and check that its name is not undefined.",
  ],
  [
    /^-[a-z]|^-$/i,
    /\b(?:from|into|update|table|database|exists|join|use)\s+\w+-[a-z]/i,
    'A name has a hyphen in it',
    'Use an underscore, or quote the name: with backticks in MySQL, and with double quotes elsewhere.',
  ],
  [
    /^%/,
    /\blike\s+%/i,
    'The `%` signs are outside the text',
    'Put them in the value, and leave only the placeholder after `LIKE`.',
  ],
  [
    /^'(?:asc|desc)'/i,
    /\border by\b/i,
    'A placeholder can stand only for a value',
    'The sort direction must be in the text. Pick it from a fixed list.',
  ],
  [
    /^['$\d]/,
    /^\s*insert\s+into\s+\S+\s*\([^)]*\)\s*\((?!\s*select)/i,
    '`VALUES` is missing',
    'Put it between the columns and the values.',
  ],
  [
    /^\w+\s*=|^=$/,
    /^\s*(?:delete|select\b[^()]*)\s+from\s+\w+\s+\w+\s*=/i,
    '`WHERE` is missing',
    'Put it before the condition.',
  ],
  [/^[\w=]/, /^\s*update\s+\S+\s+(?!set\b)\w+\s*=/i, '`SET` is missing', 'Put it before the assignments.'],
  [/^\w/, /^\s*insert\s+(?!into\b)\w+\s*\(/i, '`INTO` is missing', 'Write `INSERT INTO`.'],
  [/^value$/i, /^\s*insert\b/i, '`VALUE` is not a keyword', 'Write `VALUES`, also for one row.'],
  [
    /^if\b/i,
    /\b(?:table|database|index)\s+\S+\s+if\s+(?:not\s+)?exists/i,
    '`IF EXISTS` and `IF NOT EXISTS` go before the name',
    'Write, for instance, `DROP TABLE IF EXISTS name`.',
  ],
  [
    /^,|^ ?\w+\s*=/,
    /\bwhere\s+[\w."]+\s*=\s*[^\s,()]+\s*,\s*[\w."]+\s*=/i,
    'The conditions are joined with a comma',
    'After `WHERE`, join them with `AND`.',
  ],
  [
    /^(?:returning|where|order|limit|values)\b/i,
    /;\s*(?:returning|where|order by|limit|values)\b/i,
    'A semicolon ends the statement too early',
    'Remove the one before this clause.',
  ],
  [
    /^(?:create|insert|drop|alter)\b/i,
    /^\s*(?:create|insert|drop)\b.*\)\s*(?:create|insert|drop|alter)\s/is,
    'Two statements have no semicolon between them',
    'End each with one, or send each by itself.',
  ],
  [/^['\d]/, /\bin\s+(?:''|\d)/i, 'The list for `IN` has no brackets', 'Write `IN (?)`.'],
  [
    /^/,
    /^\s*update\s+\S+\s*\([^)]*\)\s*values/i,
    '`UPDATE` does not take `VALUES`',
    'Write `UPDATE table SET column = value, … WHERE …`.',
  ],
  [
    /^where/i,
    /^\s*insert\b(?!.*\b(?:select|conflict)\b).*\bwhere\b/is,
    '`INSERT` does not take `WHERE`',
    'To change a row that exists, use `UPDATE`.',
  ],
  [
    /^,/,
    /^\s*select\s*,|,\s*,/i,
    'The statement has a comma with nothing before it',
    'Remove it, or check the part that was built for that place.',
  ],
  [/^\*/, /^\s*delete\s+\*/i, '`DELETE` takes no columns', 'Write `DELETE FROM …`.'],
  [
    /^where\b/i,
    /\bwhere\b(?:(?!select\b)[^;])+\bwhere\b/i,
    'The statement has `WHERE` twice',
    'Join the conditions with `AND`.',
  ],
  [
    /^(?:where|order|group|(?:inner |left )?join|inner|left)\b/i,
    /\b(?:limit\b[^();]*\b(?:order by|where)|order by\b[^();]*\b(?:where|group by)|group by\b[^();]*\bwhere|where\b[^();]*\bjoin)\b/i,
    'The clauses are in the wrong order',
    'They go `FROM`, `JOIN`, `WHERE`, `GROUP BY`, `HAVING`, `ORDER BY`, `LIMIT`.',
  ],
  [
    /^[$'{]/,
    /\$\{[\w.]+\}/,
    'The statement has an interpolation in it as plain text',
    'Only a template literal fills that in. Use a placeholder, and pass the value separately.',
  ],
  [
    /^null\b/i,
    /\b(?:limit|offset) (?:\d+, ?)?null\b/i,
    'The value for `LIMIT` or `OFFSET` is missing',
    '`undefined` is sent as `NULL`. Give it a default.',
  ],
  [
    /^\./,
    /(?<!["\w.])(?:user|order|group)\.\w/i,
    'A reserved word is used as a name without quotes',
    'Use another alias, or put it in double quotes. TypeORM quotes `alias.property` only when the entity has that property, so check its spelling too.',
  ],
  [
    /^delimiter\b/i,
    /^/,
    '`DELIMITER` belongs to the `mysql` command line',
    'Leave it out, and send the body as one query.',
  ],
]
