export { list } from './snapshot-list.ts'
export { open, show } from './snapshot-show.ts'
