// What an error means for the reply: its status, and whatever in it is meant for the client.
import type { Inspected } from '../report/error-tree.ts'
import { HTTP_ERROR } from './http-error.ts'
import { fieldErrors } from './meaning/field-errors.ts'
import { boom, elysia, fastify, h3, hono, nest } from './meaning/frameworks.ts'
import { asText, type Meaning, ownStatus, type Shape } from './meaning/shape.ts'
import { isUpstream } from './meaning/upstream.ts'

export type { Meaning }

const ours: Shape = (error) => {
  const status = error.read(HTTP_ERROR) === true && ownStatus(error)
  if (!status) return undefined
  const { read } = error
  return {
    status,
    message: asText(read('message')),
    headers: read('headers'),
    errors: fieldErrors(read('errors')),
  }
}

const upstream: Shape = (error) => (ownStatus(error) && isUpstream(error) ? { status: 500 } : undefined)

/** http-errors, and any error with a status of its own. Only `expose` makes its message public. */
const withStatus: Shape = (error) => {
  const { read } = error
  const status = ownStatus(error)
  if (!status) return undefined
  if (read('expose') !== true) return { status, headers: read('headers') }
  return {
    status,
    message: asText(read('message')),
    errors: fieldErrors(read('errors')),
    headers: read('headers'),
  }
}

const SHAPES = [ours, boom, h3, upstream, fastify, nest, hono, elysia, withStatus]

/** As zod, Valibot and Joi list them. */
const schemaIssues = ({ read }: Inspected) => (read('isJoi') === true ? read('details') : read('issues'))

export function meaningOf(error: Inspected, ruledStatus: number | undefined): Meaning | undefined {
  let meaning: Meaning | undefined
  try {
    for (const shape of SHAPES) meaning ??= shape(error)
  } catch {
    // A value too hostile to look at means nothing for the reply.
  }
  if (ruledStatus === undefined || ruledStatus === meaning?.status) return meaning
  // A schema library's error is the client's fault only once a rule says so.
  const errors = ruledStatus < 500 ? (meaning?.errors ?? fieldErrors(schemaIssues(error))) : undefined
  return { ...(ruledStatus < 500 && meaning), status: ruledStatus, errors }
}
