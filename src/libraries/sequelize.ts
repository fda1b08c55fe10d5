import {
  dataField,
  field,
  isArray,
  isError,
  isObject,
  isProxy,
  ownField,
  textField,
} from '../report/reflect.ts'
import { setOwn } from '../report/text.ts'
import type { ErrorDetails, ErrorReader, Library } from './library.ts'
import { failedQuery, shortReason } from './shared/query.ts'
import { asText } from './shared/read.ts'

const isSequelizeError = ({ read }: ErrorReader): boolean =>
  asText(read('name'))?.startsWith('Sequelize') === true

function invalidFields(items: unknown): ErrorDetails['invalidFields'] {
  if (!isArray(items) || items.length === 0) return undefined
  const fields = items.flatMap((item) => {
    const message = textField(item, 'message')
    return message ? { field: textField(item, 'path'), message, value: field(item, 'value') } : []
  })
  return fields.length === items.length ? fields : undefined
}

/** Sequelize adds `sql` and `parameters` to its driver's error. TypeORM's error may have both names too. */
function describeDriverError({ read, thrown }: ErrorReader): ErrorDetails | undefined {
  const statement = asText(read('sql'))
  if (!statement || !read('code') || !Object.hasOwn(thrown as object, 'parameters') || read('driverError'))
    return undefined
  return {
    query: failedQuery(statement, read('parameters'), thrown),
    hiddenProperties: ['sql', 'parameters'],
  }
}

/** A record's values as the app reads them. A class field hides the attribute of the same name. */
function asRead(record: object, values: object): object {
  if (isProxy(values)) return values
  const isHidden = (key: string) => Object.hasOwn(record, key) && ownField(record, key) === undefined
  const keys = Object.keys(values)
  if (!keys.some(isHidden)) return values
  const copy: Record<string, unknown> = {}
  for (const key of keys) setOwn(copy, key, isHidden(key) ? undefined : ownField(values, key))
  return copy
}

/** Sequelize 6, which keeps the driver's error in `parent`. */
export const sequelize: Library = {
  describe(error) {
    const { read } = error
    if (!isSequelizeError(error)) return describeDriverError(error)
    // `bulkCreate` wraps each record's validation error in another.
    const isForRecord = read('name') === 'SequelizeBulkRecordError'
    const parent = isError(read('parent')) ? read('parent') : undefined
    const statement = textField(parent, 'sql')
    const fields = invalidFields(isForRecord ? field(read('errors'), 'errors') : read('errors'))
    return {
      headline: fields?.map(({ message }) => message).join('; ') ?? shortReason(textField(parent, 'message')),
      query: statement ? failedQuery(statement, field(parent, 'parameters'), parent) : undefined,
      invalidFields: fields,
      hiddenProperties: [
        ...(parent ? ['parent', 'original'] : []),
        ...(statement ? ['sql', 'parameters'] : []),
        ...(fields ? ['errors', 'fields'] : []),
      ],
    }
  },
  cause: (error) =>
    isSequelizeError(error) && isError(error.read('parent')) ? { value: error.read('parent') } : undefined,
  record(value, classes) {
    const fields = classes.includes('Model') && ownField(value, 'dataValues')
    if (!isObject(fields) || typeof dataField(value, 'isNewRecord') !== 'boolean') return undefined
    return { name: classes[0] ?? 'Model', fields: asRead(value, fields) }
  },
}
