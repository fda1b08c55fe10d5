import { dirname } from 'node:path'
import { Whoops } from 'ts-whoops'
import { products } from './store.js'

const root = dirname(import.meta.dirname)

export const whoops = new Whoops({
  debug: true,
  root,
  tags: { service: 'shop' },
  panels: [
    { title: 'Stock', data: () => Object.fromEntries(products.map(({ sku, stock }) => [sku, stock])) },
  ],
})

export const visitorWhoops = new Whoops({ debug: false, root })
