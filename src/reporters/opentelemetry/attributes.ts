import type { Report } from '../../report/types.ts'
import { type LoggedError, logRecord } from '../record.ts'

export type Attributes = Record<string, string | number>

/** OpenTelemetry's own names where it has them. A span's attributes cannot nest, so the rest is JSON. */
export function attributesOf(report: Report): Attributes {
  const { id, fingerprint, category, status, error, request, tags, context, breadcrumbs, failures } =
    logRecord(report)
  const json = (value: unknown) => JSON.stringify(value) as string | undefined
  const attributes = {
    'exception.type': error.name,
    'exception.message': error.message,
    'exception.stacktrace': stackWithCauses(error),
    'http.request.method': request?.method,
    'http.route': request?.route,
    'url.full': request?.url.startsWith('/') ? undefined : request?.url,
    'client.address': request?.remoteAddress,
    'whoops.id': id,
    'whoops.fingerprint': fingerprint,
    'whoops.category': category,
    'whoops.status': status,
    'whoops.error': json(withoutStacks(error)),
    'whoops.request': json(request),
    'whoops.context': json(context),
    'whoops.breadcrumbs': json(breadcrumbs),
    'whoops.failures': json(failures),
    ...Object.fromEntries(Object.entries(tags ?? {}).map(([name, value]) => [`whoops.tag.${name}`, value])),
  }
  return Object.fromEntries(
    Object.entries(attributes).filter((entry): entry is [string, string | number] => entry[1] !== undefined),
  )
}

function stackWithCauses({ name, message, stack, errors = [], cause }: LoggedError): string {
  return [
    stack ?? `${name}: ${message}`,
    ...errors.map((member) => `Contains: ${stackWithCauses(member)}`),
    ...(cause ? [`Caused by: ${stackWithCauses(cause)}`] : []),
  ].join('\n')
}

const withoutStacks = ({ stack, cause, errors, ...error }: LoggedError): LoggedError => ({
  ...error,
  cause: cause && withoutStacks(cause),
  errors: errors?.map(withoutStacks),
})
