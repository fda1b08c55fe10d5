import { anObject, aString } from '../../platform/check.ts'

export interface PageOptions {
  editor?: string
  page?: object
}

export const pageOptions = { editor: aString, page: anObject }
