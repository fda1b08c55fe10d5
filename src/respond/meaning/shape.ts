import type { FieldError } from '../../render/public/public-error.ts'
import type { Inspected } from '../../report/error-tree.ts'

export interface Meaning {
  status: number
  /** Meant for the client, but not masked yet. */
  message?: string
  errors?: FieldError[]
  /** As the error holds them; not checked yet. */
  headers?: unknown
}

export type Readable = Pick<Inspected, 'read' | 'thrown'>

/** Knows one kind of error, and gives nothing for any other. */
export type Shape = (error: Readable) => Meaning | undefined

export const errorStatus = (value: unknown): number | undefined =>
  Number.isInteger(value) && (value as number) >= 400 && (value as number) <= 599
    ? (value as number)
    : undefined

export const ownStatus = ({ read }: Readable): number | undefined =>
  errorStatus(read('status')) ?? errorStatus(read('statusCode'))

export const asText = (value: unknown): string | undefined =>
  typeof value === 'string' && value ? value : undefined
