import { findProduct } from './store.js'

class OutOfStockError extends Error {
  name = 'OutOfStockError'
  code = 'OUT_OF_STOCK'

  constructor(product, wanted) {
    super(`${product.name}: ${wanted} wanted, ${product.stock} left`)
    this.meta = { sku: product.sku, wanted, checkedAt: new Date() }
  }
}

async function reserve({ sku, quantity }) {
  const product = findProduct(sku)
  if (product.stock < quantity) throw new OutOfStockError(product, quantity)
  return { sku, quantity }
}

export async function reserveAll(items) {
  const results = await Promise.allSettled(items.map(reserve))
  const errors = results.flatMap((result) => result.reason ?? [])
  if (errors.length > 0) {
    throw new AggregateError(errors, `${errors.length} of ${items.length} items could not be reserved`)
  }
  return results.map((result) => result.value)
}
